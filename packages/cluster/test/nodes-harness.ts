import { ClusterAdmin, MemoryTaskStore, PooledTaskScheduler, TaskStore } from '../../index.js';
import { VirtualClock } from '../../testing/index.js';

export const START = '2030-01-01T00:00:00Z';
export const never = () => new Promise(() => {});
export const everyTen = { cron: '*/10 * * * * *', zone: 'UTC' };

const SIX = ['read', 'write', 'claim', 'renew', 'release', 'history'];
const OPTIONAL = ['applyBatch', 'readChanges', 'listTasks', 'removeTask'];

/**
 * Nodes with any number of tasks, on one store and one virtual clock. A node's `wire` gets each call to the store and
 * the function that makes it. With `batches: false` the store has only the six required methods.
 */
export function setUpNodes({ batches = true } = {}) {
  const clock = new VirtualClock(START);
  const store = new MemoryTaskStore({ clock });
  const runs = [];

  function start(name, options = {}) {
    const node = { name, calls: [], lines: [], events: [], dead: false, wire: (_call, send) => send() };
    const connection = Object.create(TaskStore.prototype);
    for (const method of [...SIX, ...(batches ? OPTIONAL : [])]) {
      connection[method] = async (...args) => {
        const kinds = method === 'applyBatch' ? args[0].map(({ kind }) => kind) : [method];
        node.calls.push(kinds);
        return node.dead ? never() : node.wire({ kinds }, () => store[method](...args));
      };
    }
    const own = Object.assign(Object.create(clock), {
      now: () => clock.now(),
      monotonic: () => clock.monotonic(),
      setTimer: (callback, delay) => clock.setTimer(() => node.dead || callback(), delay),
    });
    const log = (line) => void node.lines.push(line);
    const logger = { debug() {}, info: log, warn: log, error: log };
    const scheduler = new PooledTaskScheduler({ clock: own, store: connection, logger, ...options });
    scheduler.tasks.on('*', (event) => node.events.push(event.run?.reason ?? event.type));
    const add = (task, definition, body = () => {}) =>
      scheduler.tasks.add(
        (context) => {
          const slot = (context.scheduledAt - Date.parse(START)) / 1000;
          runs.push({ task, node: name, slot, at: clock.monotonic() / 1000, attempt: context.attempt });
          return body(context);
        },
        { name: task, cluster: true, ...definition },
      );
    return Object.assign(node, { connection, scheduler, tasks: scheduler.tasks, add });
  }

  const of = (member, task?) => runs.filter((run) => !task || run.task === task).map((run) => run[member]);
  return { clock, store, admin: new ClusterAdmin(store), runs, of, start };
}

export const names = (count) => Array.from({ length: count }, (_, index) => `task-${index}`);
export const countOf = (list, value) => list.filter((item) => item === value).length;
