import type { IncomingMessage } from 'node:http';
import { types } from 'node:util';
import type { Settings } from '../../settings/index.js';
import {
  readBoolean,
  readInteger,
  readOptions,
  readText,
  refuse,
  type Reader,
  SchedulingError,
  unlessThrows,
} from '../../support/index.js';
import { type Duration, readDuration } from '../../time/index.js';
import type { HealthIndicator } from './health-indicator.js';
import type { MetricsOptions } from './metrics-options.js';

/** How an actuator serves. What is left out comes from the settings `task.actuator.*`. */
export interface ActuatorOptions {
  /** The bearer token that opens every endpoint. Default: none; one that listens by itself makes one up. */
  token?: string;
  /** Lets in a request that has no valid token, by returning `true`. Default: none. */
  authorize?: (request: IncomingMessage) => boolean | Promise<boolean>;
  /** What comes before `/actuator` in the request's URL. Express's mount path needs no mention. Default: nothing. */
  basePath?: string;
  /** Listens on this port; 0 picks a free one, and `false` overrides the setting. Default: it does not listen. */
  port?: number | false;
  /** The address to listen on. Default `127.0.0.1`. */
  address?: string;
  /** Health indicators by name, beside those in the container. Default: none. */
  health?: Readonly<Record<string, HealthIndicator['health']>>;
  /** How far a task may be behind before `health` is down. Default 60 s. */
  overdueAfter?: Duration;
  /** Added to the answer of `info`. Default: nothing. */
  info?: Readonly<Record<string, unknown>>;
  /** Shows values in `env`: all, or those below these keys. What looks like a secret stays masked. Default `false`. */
  showValues?: boolean | readonly string[];
  /** Where and how metrics are kept. */
  metrics?: MetricsOptions;
}

// Not `refuse`, which would show the secret.
const readToken: Reader<string> = (input) => {
  if (typeof input === 'string' && /^[\x21-\x7e]+$/.test(input.trim())) return input.trim();
  throw new SchedulingError('ERR_INVALID_OPTIONS', 'expected printable ASCII without spaces, and not empty.');
};

function readRecord<Value>(expected: string, accepts: (value: unknown) => boolean = () => true): Reader<Value> {
  return (input) => {
    const record: unknown = types.isMap(input) ? Object.fromEntries(input as Map<string, unknown>) : input;
    const isValid = typeof record === 'object' && record !== null && Object.values(record).every(accepts);
    return isValid ? (record as Value) : refuse(expected, input);
  };
}

const readers = {
  token: readToken,
  authorize: (input: unknown): NonNullable<ActuatorOptions['authorize']> =>
    typeof input === 'function' ? (input as () => boolean) : refuse('a function', input),
  basePath: (input: unknown): string =>
    typeof input === 'string' && /^(\/[\w.~%@:+-]+)*\/?$/.test(input)
      ? input.replace(/\/$/, '')
      : refuse('a path such as "/admin"', input),
  port: (input: unknown): number | false => input !== false && readInteger(0, 65_535)(input),
  address: readText,
  health: readRecord<NonNullable<ActuatorOptions['health']>>(
    'functions by name',
    (value) => typeof value === 'function',
  ),
  overdueAfter: readDuration,
  info: readRecord<Record<string, unknown>>('an object'),
  showValues: (input: unknown): boolean | string[] => {
    if (Array.isArray(input)) return input.map(readText);
    if (typeof input !== 'string') return readBoolean(input);
    return unlessThrows(() => readBoolean(input)) ?? input.split(',').map(readText);
  },
  metrics: readRecord<MetricsOptions>('an object'),
};

/** {@link ActuatorOptions}, validated. */
export type ActuatorValues = { [Name in keyof typeof readers]?: ReturnType<(typeof readers)[Name]> };

/** Validates the options, and fills them in from the settings. */
export function readActuatorOptions(options: ActuatorOptions, { values }: Settings): ActuatorValues {
  const settings = {
    token: values['task.actuator.token'],
    basePath: values['task.actuator.base-path'],
    port: values['task.actuator.port'],
    address: values['task.actuator.address'],
    overdueAfter: values['task.actuator.overdue-after'],
    showValues: values['task.actuator.show-values'],
  };
  return { ...readOptions('task.actuator', settings, readers), ...readOptions('createActuator', options, readers) };
}
