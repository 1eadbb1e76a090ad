import { AsyncLocalStorage } from 'node:async_hooks';

/** Something accepted and not yet ended, which a shutdown has to wait for: a scheduled run, or work in an executor. */
export interface Work {
  readonly name: string;
  readonly started: boolean;
  /** The grace period is over: abort if started, give up if not. */
  abandon(): void;
  /** The shutdown no longer waits for it, so it gives its slot to the work that the shutdown does wait for. */
  stepAside?(): void;
}

/** The call from another thread, or the report of an uncaught failure (the nth in a row), that work stems from. */
export type Origin = Readonly<{ remoteCall?: string; reports?: number }>;

const storage = new AsyncLocalStorage<Activity>();
const resolved = Promise.resolve();
let running = 0;
let checkPending = false;

// Before Node 24 an enabled storage slows every promise in the process. A microtask later, so that a burst of
// synchronous runs switches it once.
function disableIfIdle(): void {
  checkPending = false;
  if (running === 0) storage.disable();
}

/**
 * The answer to "which run is calling?", and to "who awaits whom?". An activity stands for a piece of work, or for a
 * result that work can await, such as that of `close()`. Timers and sockets keep it, so it holds nothing once ended.
 */
export class Activity {
  previous: Activity | undefined = undefined;
  next: Activity | undefined = undefined;
  /** The one from which it was begun. */
  caller = Activity.current;
  /** What led to it, handed down to all that it begins and kept when it has ended. */
  origin: Origin | undefined = Activity.origin;
  /** Called whenever a further activity comes to await it, directly or through others. */
  onAwaited: (() => void) | undefined = undefined;
  #state: 'new' | 'running' | 'ended' = 'new';
  #awaiters: Set<Activity> | undefined = undefined;
  #awaited: Set<Activity> | undefined = undefined;

  /** `owner` is the set that holds the work. */
  constructor(
    public work?: Work,
    public owner?: object,
  ) {}

  /** The one whose code is running now, unless it has ended. */
  static get current(): Activity | undefined {
    const activity = storage.getStore();
    return activity && activity.#state !== 'ended' ? activity : undefined;
  }

  static get origin(): Origin | undefined {
    return storage.getStore()?.origin;
  }

  /** Calls `body`, in which and in whose continuations this is `current`. `end` has to follow. */
  run<Argument, Result>(body: (argument: Argument) => Result, argument: Argument): Result {
    if (this.#state === 'ended') return body(argument);
    this.#begin();
    return storage.run(this, body, argument);
  }

  /** As `run`, at half the cost, for the rest of an async scope that is this activity's alone. */
  enter(): void {
    this.#begin();
    storage.enterWith(this);
  }

  /** Calls `start` on behalf of the caller, if there is one: what `start` awaits, the caller awaits only through this. */
  forward<Result>(start: () => Result): Result {
    return this.caller ? storage.run(this, start) : start();
  }

  awaits(other: Activity): void {
    if (other.#state === 'ended' || this.#awaited?.has(other)) return;
    (this.#awaited ??= new Set()).add(other);
    (other.#awaiters ??= new Set()).add(this);
    for (const activity of other.awaited()) activity.onAwaited?.();
  }

  end(): void {
    if (this.#state === 'running' && --running === 0 && !checkPending) {
      checkPending = true;
      void resolved.then(disableIfIdle);
    }
    this.#state = 'ended';
    if (this.#awaiters) for (const awaiter of this.#awaiters) awaiter.#awaited?.delete(this);
    if (this.#awaited) for (const other of this.#awaited) other.#awaiters?.delete(this);
    this.work = this.owner = this.caller = this.onAwaited = this.#awaiters = this.#awaited = undefined;
  }

  #begin(): void {
    if (this.#state !== 'new') return;
    this.#state = 'running';
    running++;
  }

  /** This one and those it was begun from, nearest first. */
  callers(): Iterable<Activity> {
    return reach(this, ({ caller }) => caller && [caller]);
  }

  /** This one and all that await it, directly or through others. */
  awaiters(): Iterable<Activity> {
    return reach(this, (activity) => activity.#awaiters);
  }

  /** This one and all that it awaits, directly or through others. */
  awaited(): Iterable<Activity> {
    return reach(this, (activity) => activity.#awaited);
  }
}

// Lazy and without recursion: a call may await 100,000 others, or be nested as deep.
function* reach(start: Activity, edgesOf: (from: Activity) => Iterable<Activity> | undefined): Iterable<Activity> {
  const seen = new Set<Activity>();
  for (const path: Iterator<Activity, undefined>[] = [[start].values()]; path.length > 0;) {
    const { value } = path.at(-1)!.next();
    if (!value) path.pop();
    if (!value || seen.has(value)) continue;
    seen.add(value);
    yield value;
    const edges = edgesOf(value);
    if (edges) path.push(edges[Symbol.iterator]());
  }
}
