import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { createActuator } from '../packages/actuator/index.js';
import { bootstrap, Configuration, EnableAsync, EnableScheduling } from '../packages/index.js';
import { VirtualClock } from '../packages/testing/index.js';
import { root } from './support/paths.js';
import { Child, run } from './support/processes.js';
import { temporaryFolder } from './support/temporary-folder.js';

export const TOKEN = 'dashboard-test+token/0123456789';

/** An application on a virtual clock, with its actuator on loopback. */
export async function serveDashboard(options: Parameters<typeof createActuator>[1] = { token: TOKEN }) {
  @EnableScheduling()
  @EnableAsync()
  @Configuration()
  class App {}

  const clock = new VirtualClock('2030-03-04T09:00:00Z');
  const logger = { debug() {}, info() {}, warn() {}, error() {} };
  const config = { properties: { 'task.scheduling.pool.size': 8 } };
  const app = await bootstrap(App, { clock, logger, config, signals: false });
  const server = createServer(createActuator(app, options));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const origin = `http://127.0.0.1:${port}`;
  const disconnect = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return {
    app,
    clock,
    origin,
    url: `${origin}${options?.basePath ?? ''}/actuator/dashboard`,
    disconnect,
    reconnect: () => once(server.listen(port, '127.0.0.1'), 'listening'),
    async close() {
      await disconnect();
      await Promise.all([app.close(), clock.advance('5m')]);
    },
  };
}

export type Served = Awaited<ReturnType<typeof serveDashboard>>;

/** An application that esbuild has bundled with the built package, in a process of its own. */
export async function serveBundledDashboard() {
  const folder = temporaryFolder({ withModules: true });
  await run(root, [
    ...['node_modules/.bin/esbuild', 'test/fixtures/bundled-dashboard.ts', '--bundle', '--minify', '--keep-names'],
    // prom-client is CommonJS, and could not require Node's modules from within an ES module.
    ...['--platform=node', '--format=esm', '--external:prom-client', `--outfile=${path.join(folder, 'app.mjs')}`],
  ]);
  const child = new Child(folder, ['node', 'app.mjs'], { TOKEN });
  const [, base] = await child.waitFor(/listens at (\S+)\n/);
  return {
    url: `${base}/dashboard`,
    async close() {
      child.signal('SIGTERM');
      await child.exited;
    },
  };
}

/** Twenty minutes in the life of a shop. */
export async function addShopTasks({ app: { tasks }, clock }: Served) {
  let runs = 0;
  const work = (typical: number) => () => clock.sleep(Math.round(typical * (0.6 + ((++runs * 7) % 11) / 12)));
  const failFrom = Date.parse('2030-03-04T09:15:00Z');
  const charge = async () => {
    await work(1800)();
    if (clock.now() >= failFrom) throw new Error('The payment gateway answered 502 Bad Gateway');
  };
  tasks.add(charge, { name: 'Billing.chargeDue', cron: '0 */2 * * * *', zone: 'UTC' });
  tasks.add(work(240), { name: 'Carts.expire', fixedRate: '1m' });
  tasks.add(work(95_000), { name: 'Catalog.reindex', fixedRate: '5m' });
  tasks.add(work(4000), { name: 'Mail.sendDigest', cron: '0 30 7 * * MON-FRI', zone: 'Europe/Paris' });
  tasks.add(work(700), { name: 'Orders.export', fixedDelay: '90s' });
  tasks.add(work(60), { name: 'Rates.refresh', cron: '0 */3 * * * *', zone: 'UTC' });
  tasks.add(work(3000), { name: 'Stock.sync', fixedRate: '2m' });
  await clock.advance('13m');
  tasks.get('Stock.sync').pause();
  await clock.advance('445s');
}
