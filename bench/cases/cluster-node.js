// One node of bench/cluster.ts. It answers each message with what it has done since the last.
import { pathToFileURL } from 'node:url';

const { dist, kind, url, namespace, count, cron } = JSON.parse(process.argv[2]);
const load = (name) => import(pathToFileURL(`${dist}/${name}.js`));

let calls = 0;
/** Counts the calls of any client of that class, those that a store makes for itself included. */
function countCalls(prototype, method) {
  const original = prototype[method];
  prototype[method] = function (...args) {
    calls++;
    return original.apply(this, args);
  };
}

async function connect() {
  if (kind === 'postgres') {
    const { Client, Pool } = await import('pg');
    countCalls(Client.prototype, 'query');
    return new (await load('postgres')).PostgresTaskStore(new Pool({ connectionString: url }), { namespace });
  }
  const { Redis } = await import('ioredis');
  countCalls(Redis.prototype, 'sendCommand');
  return new (await load('redis')).RedisTaskStore(new Redis(url), { namespace });
}

// An overloaded node has a line for each of thousands of tasks.
let lines = 0;
const log = (line) => lines++ < 3 && console.error(line);
const logger = { debug() {}, info: log, warn: log, error: log };

const store = await connect();
await store.open();
const { tasks } = new (await load('index')).PooledTaskScheduler({ store, logger });
let slots = {};
function body({ scheduledAt }) {
  const slot = (slots[+scheduledAt] ??= { runs: 0, last: 0 });
  slot.runs++;
  slot.last = Date.now() - scheduledAt;
}
for (let index = 0; index < count; index++)
  tasks.add(body, { name: `task-${index}`, cron, zone: 'UTC', cluster: true });

let cpu = process.cpuUsage();
process.on('message', () => {
  const { user, system } = process.cpuUsage(cpu);
  process.send({ calls, cpu: (user + system) / 1000, slots });
  [calls, cpu, slots] = [0, process.cpuUsage(), {}];
});
process.on('disconnect', () => process.exit());
while (!(await store.read(`task-${count - 1}`)).task) await new Promise((resolve) => setTimeout(resolve, 500));
process.send('ready');
