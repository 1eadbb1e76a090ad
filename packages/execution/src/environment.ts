import type { Config } from '../../config/index.js';
import {
  defaultLogger,
  internal,
  type Logger,
  readBoolean,
  readCallback,
  readObjectWith,
  type ReadOptions,
  readText,
  safeLogger,
} from '../../support/index.js';
import { type Clock, type Duration, readDuration, systemClock } from '../../time/index.js';
import type { TaskDecorator } from './task-decorator.js';

/** Options of every scheduler and executor. In an application, what is left out comes from the application. */
export interface EnvironmentOptions {
  /** Shown in warnings and metrics. Default: its name in the container. */
  name?: string;
  /** Default: the machine's clock. */
  clock?: Clock;
  /** Default: the console. */
  logger?: Logger;
  /** How long `close()` lets work finish. Default 30 s. */
  gracePeriod?: Duration;
  /** Wraps every run, inside the decorators bound in the container. Default: none. */
  taskDecorator?: TaskDecorator | TaskDecorator['decorate'];
  /** A shutdown drops the work that waits to start. @internal */
  dropsQueued?: boolean;
}

/** What a scheduler or an executor works with. */
export interface Environment {
  readonly name: string;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly gracePeriod: number;
  /** @internal */
  readonly dropsQueued?: boolean;
  readonly decorators: readonly TaskDecorator[];
  /** Offered by an application to the pools it adopts. @internal */
  readonly config?: Config;
}

/** Readers of {@link EnvironmentOptions}. */
export const environmentReaders = {
  name: readText,
  clock: readObjectWith<Clock>('setTimer'),
  logger: readObjectWith<Logger>('error'),
  gracePeriod: readDuration,
  dropsQueued: internal(readBoolean),
  taskDecorator: readCallback<TaskDecorator>('decorate'),
};

/** {@link EnvironmentOptions}, validated. */
export type OwnEnvironment = ReadOptions<typeof environmentReaders>;

/** An instance's own options win over what it inherits. */
export function environmentOf(own: OwnEnvironment, inherited: Partial<Environment> & { name: string }): Environment {
  return {
    name: own.name ?? inherited.name,
    clock: own.clock ?? inherited.clock ?? systemClock,
    logger: own.logger ? safeLogger(own.logger) : (inherited.logger ?? defaultLogger),
    gracePeriod: own.gracePeriod ?? inherited.gracePeriod ?? 30_000,
    dropsQueued: own.dropsQueued ?? inherited.dropsQueued,
    config: inherited.config,
    decorators: [...(inherited.decorators ?? []), ...(own.taskDecorator ? [own.taskDecorator] : [])],
  };
}
