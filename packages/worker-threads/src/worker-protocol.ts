import type { Source } from '../../config/index.js';
import type { WORKER_MARK } from '../../execution/index.js';
import type { RemoteCall, RemoteError } from '../../remote/index.js';
import type { Logger } from '../../support/index.js';

/** What a thread builds its container from. */
export interface WorkerSetup {
  /** An absolute path. */
  readonly module: string;
  readonly export: string | undefined;
  readonly layers: readonly Source[];
  readonly profiles: readonly string[];
}

/** The first message on the port of a call. */
export interface WorkerRequest {
  readonly call: RemoteCall;
  /** As written in `@Async`. */
  readonly executor: string | undefined;
  readonly buffers: readonly Uint8Array[];
}

/** Each further message: the signal of the argument at `index` has aborted. */
export interface WorkerAbort {
  readonly index: number;
  readonly reason: RemoteError;
}

/** How a call ended. `'aborted'`: the body threw the reason of the signal at `index`. */
export type WorkerOutcome =
  | { readonly type: 'result'; readonly value: unknown; readonly buffers: readonly Uint8Array[] }
  | { readonly type: 'error'; readonly error: RemoteError }
  | { readonly type: 'aborted'; readonly index: number };

/** What a thread sends on the port of a call. */
export type WorkerReply = WorkerOutcome | { readonly type: 'cancel'; readonly index: number };

/** A line for the application's logger. */
export interface WorkerLog {
  readonly mark: typeof WORKER_MARK;
  readonly level: keyof Logger;
  readonly message: string;
  /** It tells of an uncaught error, so the thread is to take no further call. */
  readonly faulty?: boolean;
}
