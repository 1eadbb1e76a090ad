import type { JobTicket } from '../../cluster/index.js';
import { rebuildError, type RemoteCall, type RemoteError, serializeError } from '../../remote/index.js';
import { quote, SchedulingError, unlessThrows } from '../../support/index.js';
import { decodeValue, encodeValue, withinLimit } from './job-value.js';

/** The version of {@link JobData}. */
export const FORMAT = 1;

/** The data of a job, whose name is `Class.method`. */
export interface JobData {
  readonly format: number;
  readonly binding?: string | undefined;
  /** Each with its `value` encoded. */
  readonly args: RemoteCall['args'];
  readonly carrier: RemoteCall['carrier'];
  /** The channel on which the calling node hears of an outcome. */
  readonly replyTo: string;
  /** The caller was waiting when the job was added. */
  readonly awaited: boolean;
  /** How long workers that could not run it have left it for others, in milliseconds. */
  readonly postponed?: number;
  /** Set if it is an attempt of a cluster run. Its first outcome then stands, and the run reports its failure. */
  readonly guarantee?: JobTicket['guarantee'] | undefined;
}

/** A job that is about to be added. */
export interface NewJob extends Pick<JobData, 'guarantee'> {
  readonly id: string;
  /** Asked first. It may change the `id`. */
  needed?(): Promise<boolean>;
}

/** How a job ended for good: with an encoded `value`, or an encoded `error`. */
export interface Outcome {
  readonly value?: unknown;
  readonly error?: unknown;
  /** The arguments whose `cancel()` the body called. */
  readonly cancelled?: readonly number[];
  /** Why the job of a cluster run will have no outcome of its own. */
  readonly lost?: string;
}

/** Stands for the outcome of a job that may not be repeated. */
export function lostOutcome(why: string): Outcome {
  return { error: encodeError(new SchedulingError('ERR_JOB_LOST', why)), lost: why };
}

/** A failure that no caller has taken. */
export interface Failure {
  readonly name: string;
  readonly data: unknown;
  readonly error: unknown;
}

/** Copies the arguments of a call for a job, or refuses them. */
export function encodeArguments({ name, args }: RemoteCall): JobData['args'] {
  const encoded = args.map((argument, index) => ({
    ...argument,
    value: encodeValue(argument.value, `Argument ${index + 1} of ${name}`),
  }));
  return withinLimit(encoded, `The call of ${name}`) as JobData['args'];
}

const KINDS: readonly unknown[] = ['value', 'signal', 'options', 'context'];

/** The call in a job, which anyone may have written. */
export function readCall(name: string, data: unknown): RemoteCall {
  const { format, binding, args, carrier } = Object(data) as JobData;
  if (typeof format === 'number' && format > FORMAT) {
    const message = `The job ${quote(name)} has format ${format}, but this worker reads ${FORMAT}. Upgrade it.`;
    throw new SchedulingError('ERR_NEWER_JOB', message);
  }
  try {
    if (format !== FORMAT || !args.every(({ kind }) => KINDS.includes(kind))) throw new TypeError('Unknown format.');
    const decoded = args.map((argument) => ({ ...argument, value: decodeValue(argument.value) }));
    return { name, binding, args: decoded as RemoteCall['args'], carrier };
  } catch (cause) {
    const message = `The job ${quote(name)} is not an @Async call. Give the executor a queue of its own.`;
    throw new SchedulingError('ERR_INVALID_JOB', message, { cause });
  }
}

const LONGEST_TEXT = 20_000;

/** Never throws: a field that cannot be stored must not cost the error itself. */
export function encodeError(error: unknown): unknown {
  const storable = (value: unknown): boolean =>
    unlessThrows(() => JSON.stringify(encodeValue(value, 'A field')).length <= LONGEST_TEXT) ?? false;
  const prune = (remote: RemoteError): RemoteError =>
    'message' in remote
      ? {
          ...remote,
          message: remote.message.slice(0, LONGEST_TEXT),
          stack: remote.stack?.slice(0, 2 * LONGEST_TEXT),
          fields: Object.fromEntries(Object.entries(remote.fields).filter(([, value]) => storable(value))),
          cause: remote.cause && prune(remote.cause),
          errors: remote.errors?.map(prune),
        }
      : { thrown: storable(remote.thrown) ? remote.thrown : quote(remote.thrown) };
  return unlessThrows(() => encodeValue(prune(serializeError(error)), 'The error')) ?? { thrown: quote(error) };
}

/** The error that {@link encodeError} was given. */
export function decodeError(encoded: unknown): unknown {
  return rebuildError(decodeValue(encoded) as RemoteError);
}
