import type { Class } from './common/extension-points.js';
import type { ContextOptions } from './start-context.js';

/** A start that was asked for and did not happen. */
export interface InterceptedStart {
  readonly root: Class;
  readonly options: ContextOptions;
  /** The function that was called, which tells copies of this library apart. */
  readonly startContext: unknown;
}

type Interceptor = (start: InterceptedStart) => Promise<never>;

// On the global object, so that it also stops a copy of this library that a loader or a bundler made.
const KEY = Symbol.for('inversify-scheduling.start-interceptor');
const holder = globalThis as { [KEY]?: Interceptor };

/** From now on no application starts in this process: `listener` is told, and the start never settles. */
export function interceptStarts(listener: (start: InterceptedStart) => void): void {
  holder[KEY] = (start) => new Promise(() => listener(start));
}

/** What takes the place of a start. Only the process of the `check` command has one. */
export function startInterceptor(): Interceptor | undefined {
  return holder[KEY];
}
