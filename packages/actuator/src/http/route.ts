import type { ApplicationContext } from '../../../context/index.js';
import type { TaskRuntime } from '../../../runtime/index.js';
import { SchedulingError } from '../../../support/index.js';

/** The application that an actuator serves. */
export interface Subject {
  readonly context: ApplicationContext;
  readonly runtime: TaskRuntime;
}

/** What a route is asked. */
export interface Question {
  /** The decoded path segment in the place of `:name`. */
  readonly name: string;
  readonly query: URLSearchParams;
  /** The parsed JSON of a POST, if it has a body. */
  readonly body: unknown;
  readonly authorised: boolean;
}

/** What a route answers: `json`, or a `text` of some `type`. */
export type Reply = { readonly status?: number; readonly headers?: Readonly<Record<string, string>> } & (
  { readonly json: unknown } | { readonly text: string; readonly type: string }
);

/** One endpoint. */
export interface Route {
  readonly method: 'GET' | 'POST';
  /** Below `/actuator`, as in `scheduledtasks/:name/history`. */
  readonly path: string;
  /** Also asked for strangers, and decides by itself what they get. */
  readonly open?: boolean;
  handle(question: Question): Reply | Promise<Reply>;
}

/** A refusal whose message the caller may see. */
export class HttpError extends SchedulingError {
  constructor(
    readonly status: number,
    code: string,
    message: string,
    readonly headers: Readonly<Record<string, string>> = {},
  ) {
    super(code, message);
  }
}
