import { afterEach } from '@jest/globals';
import { ApplicationContext, Configuration } from '../../context/index.js';
import { bootstrap } from '../../application/index.js';
import { EnableAsync, EnableScheduling } from '../../decorators/index.js';
import { TaskRuntime } from '../../runtime/index.js';
import { VirtualClock } from '../../testing/index.js';
import { metricsRoute } from '../src/metrics/metrics-route.js';

@EnableScheduling()
@EnableAsync()
@Configuration()
class App {}

export const START = '2030-01-01T00:00:00Z';
const logger = { debug() {}, info() {}, warn() {}, error() {} };
const opened = [];
afterEach(() => Promise.all(opened.splice(0).map((app) => app.close())));

export async function start() {
  const clock = new VirtualClock(START);
  const app = await bootstrap(App, { clock, logger, signals: false });
  opened.push(app);
  const subject = { context: app.get(ApplicationContext), runtime: app.get(TaskRuntime) };
  const mount = (options = {}) => {
    const route = metricsRoute(subject, options);
    return async () => (await route.handle({})).text;
  };
  return { app, clock, mount, tasks: app.tasks, runtime: subject.runtime };
}

export async function sample() {
  const { mount, tasks } = await start();
  const scrape = mount();
  for (const name of ['a"} 1\nfake{b="\\', '(other)'])
    await tasks.add(() => {}, { name, cron: '0 0 12 * * *' }).runNow();
  return scrape();
}
