import { afterEach } from '@jest/globals';
import { BullMqTaskExecutor } from '../../bullmq.js';
import { Bean, bootstrap, Configuration, EnableAsync, EnableScheduling, TaskExecutor, TaskStore } from '../../index.js';

const running = [];
afterEach(() => Promise.all(running.splice(0).map((app) => app.close())));

export function rootOf(components, { store, ...options }) {
  @Configuration()
  class Stored {
    @Bean(TaskStore)
    store() {
      return store;
    }
  }

  @EnableAsync()
  @EnableScheduling()
  @Configuration({ components, imports: store ? [Stored] : [] })
  class App {
    @Bean(TaskExecutor)
    queue() {
      return new BullMqTaskExecutor(options);
    }
  }
  return App;
}

/** Starts one node, with a log to look at. */
export async function startNode(components, options, env = {}) {
  const log = { debug: [], info: [], warn: [], error: [] };
  const logger = Object.fromEntries(Object.keys(log).map((level) => [level, (line) => log[level].push(line)]));
  const app = await bootstrap(rootOf(components, options), { logger, signals: false, config: { env, argv: [] } });
  running.push(app);
  return { app, log, service: app.get(components[0]), executor: app.get(TaskExecutor) };
}

/** Redis keeps real time, so tests wait for what they expect. */
export async function until(condition) {
  const deadline = Date.now() + 25_000;
  while (!(await condition())) {
    if (Date.now() > deadline) throw new Error(`Never true: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}
