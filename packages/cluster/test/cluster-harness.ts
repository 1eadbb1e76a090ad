import {
  Clock,
  MemoryTaskStore,
  PooledTaskScheduler,
  type TaskContext,
  type TaskDefinition,
  type TaskStore,
} from '../../index.js';
import { VirtualClock } from '../../testing/index.js';
import { START } from '../../scheduling/test/harness.js';

/** One machine's view of virtual time: its wall clock may be off, and it can stand still. */
class NodeClock extends Clock {
  #held: (() => void)[] | undefined;

  constructor(
    private readonly base: VirtualClock,
    private readonly offset: number,
  ) {
    super();
  }

  now = () => this.base.now() + this.offset;
  monotonic = () => this.base.monotonic();

  setTimer(callback: () => void, delay: number) {
    let cancelled = false;
    const fire = () => (this.#held ? this.#held.push(fire) : cancelled || callback());
    const timer = this.base.setTimer(fire, delay);
    return { cancel: () => ((cancelled = true), timer.cancel()) };
  }

  freeze() {
    this.#held ??= [];
  }

  thaw() {
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const fire of held) fire();
  }
}

/** Nodes that share a store and virtual time. `runs` holds the second, node and slot's second of each start. */
export function setUpCluster() {
  const clock = new VirtualClock(START);
  const store = new MemoryTaskStore({ clock });
  const runs: { at: number; node: string; slot: number; token: number; signal: AbortSignal; ended?: number }[] = [];
  const lines: string[] = [];
  const events: string[] = [];
  const log = (line: string) => void lines.push(line);

  function start(node: string, definition: object, { takes = 0, offset = 0, deaf = false, poolSize = Infinity } = {}) {
    const own = new NodeClock(clock, offset);
    const wire = { mode: 'up' as 'up' | 'down' | 'hung', latency: 0, resends: false };
    const connection = new Proxy(store, {
      get: (target, method: keyof TaskStore) =>
        target[method] &&
        (async (...args: unknown[]) => {
          if (wire.mode === 'down') throw new Error('connection refused');
          if (wire.mode === 'hung') await new Promise(() => {});
          if (wire.resends) await Reflect.apply(target[method]!, target, args);
          const result = await Reflect.apply(target[method]!, target, args);
          if (wire.latency > 0) await own.sleep(wire.latency);
          return result;
        }),
    });
    const scheduler = new PooledTaskScheduler({
      clock: own,
      store: connection,
      poolSize,
      logger: { debug() {}, info: log, warn: log, error: log },
    });
    scheduler.tasks.on('*', (event) => events.push('run' in event && event.run.reason ? event.run.reason : event.type));
    const body = async ({ scheduledAt, fencingToken, signal }: TaskContext) => {
      const slot = (scheduledAt.getTime() - Date.parse(START)) / 1000;
      const run: (typeof runs)[number] = { at: clock.monotonic() / 1000, node, slot, token: fencingToken!, signal };
      runs.push(run);
      if (takes > 0) await own.sleep(takes, deaf ? undefined : signal);
      run.ended = clock.monotonic() / 1000;
    };
    const task = scheduler.tasks.add(body, { name: 'job', cluster: true, ...definition } as TaskDefinition);
    return {
      scheduler,
      task,
      wire,
      freeze: () => own.freeze(),
      thaw: () => own.thaw(),
      close: () => scheduler.close(),
    };
  }

  return { clock, store, runs, lines, events, start, starts: () => runs.map(({ at }) => at) };
}
