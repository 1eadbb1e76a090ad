import type { ServiceIdentifier } from 'inversify';
import { type ApplicationContext, isIdentifier, type ManagedBinding, nameOf } from '../../context/index.js';
import { dispatcherOf, PooledTaskExecutor } from '../../execution/index.js';
import { onlyBinding, withInstance } from '../../runtime/index.js';
import { definitionReaders, mapTexts, type TaskFunction } from '../../scheduling/index.js';
import {
  collectOptions,
  isBlank,
  isRecord,
  isThenable,
  messageOf,
  type OptionFault,
  printable,
  quote,
  readArray,
  readBoolean,
  readText,
  refuse,
  SchedulingError,
  unlessThrows,
} from '../../support/index.js';
import type { Declaration } from './declarations.js';
import type { JobData } from './job.js';

type Fields = Record<string, unknown>;

const jobNameOf = (id: ServiceIdentifier): string => nameOf(id) || (typeof id === 'symbol' ? 'job' : '');

const readers = {
  job: (input: unknown): ServiceIdentifier =>
    isIdentifier(input) ? (input as ServiceIdentifier) : refuse('a class, or another service identifier', input),
  method: readText,
  arguments: (input: unknown): unknown[] => [...readArray(input)],
  name: readText,
  triggers: (input: unknown): Fields[] =>
    Array.isArray(input) && input.length > 0 && input.every(isRecord)
      ? input
      : refuse("one or more schedules, as in [{ cron: '0 0 6 * * *' }]", input),
};

/** Turns each job into one declaration for each of its triggers. */
export class Jobs {
  readonly #names = new Set<string>();
  readonly #gates: PooledTaskExecutor[] = [];

  constructor(private readonly context: ApplicationContext) {}

  /** Reports what is wrong with the job itself. The faults of its triggers show when they are declared. */
  read(detail: unknown, origin: string): Declaration[] {
    const { job = null, triggers = null, method, arguments: args, name, ...rest } = isRecord(detail) ? detail : {};
    const { data, concurrent, ...policies } = rest as Fields;
    const faults: OptionFault[] = [];
    const given = { job, triggers, method, arguments: args, name: this.#unlessEmpty(name) };
    const own = collectOptions(given, readers, faults);
    const jobName = own.name ?? (own.job && jobNameOf(own.job) + (own.method ? `.${own.method}` : ''));
    const subject = jobName ? `Job ${printable(jobName)}` : `A job of ${origin}`;
    for (const { option, message } of faults) this.context.reportFault(`${subject}, ${option}: ${message}`);
    if (!own.job || !own.triggers || !jobName) return [];
    if (this.#names.has(jobName)) {
      this.context.reportFault(`Two jobs are named ${quote(jobName)}. Rename one, or give one job all the triggers.`);
      return [];
    }
    this.#names.add(jobName);

    const complete = own.triggers.map((trigger) => ({ ...rest, ...trigger }));
    for (const doubt of this.#doubts(own.arguments, complete)) this.context.logger.warn(`${subject}: ${doubt}`);

    const id = own.job;
    const { method: key = 'execute' } = own;
    const call = (args: readonly unknown[]): unknown =>
      withInstance(this.#binding(id), (instance) => bodyOf(instance, id, key).call(instance, ...args));
    const gate = this.#gate(jobName);
    return own.triggers.map(({ data: triggerData, name: triggerName, ...schedule }) => {
      // As the declaration's problem, so that a disabled trigger is not validated.
      const problems: string[] = [];
      const attempt = <Value>(option: string, read: () => Value): Value | undefined => {
        try {
          return read();
        } catch (error) {
          return void problems.push(`${option}: ${messageOf(error)}`);
        }
      };
      attempt('job', () => this.#check(id, key));
      const merged = attempt('data', () => this.#merge(data, triggerData));
      const overlaps = attempt('concurrent', () => this.#isConcurrent(concurrent));
      const named =
        typeof triggerName === 'string' && this.#unlessEmpty(triggerName) ? `${jobName}.${triggerName.trim()}` : '';
      const definition = {
        component: typeof id === 'function' ? id : undefined,
        ...policies,
        ...Object.fromEntries(Object.entries(schedule).filter(([, value]) => value !== undefined)),
        name: named || triggerName,
        ...(overlaps ? {} : { gate }),
      };
      const fn: TaskFunction = (context) =>
        call(own.arguments ?? [Object.assign(context, { jobName, data: { ...merged } })]);
      return { label: named || jobName, definition, fn, problem: problems.join(' ') || undefined };
    });
  }

  /** No run is left. */
  dispose(): void {
    for (const gate of this.#gates) void dispatcherOf(gate)!.dispose();
  }

  // Its runs are drained and decorated by their schedulers, so it is not one of the application's executors.
  #gate(jobName: string): PooledTaskExecutor {
    const { clock, logger } = this.context;
    // Waiting for a turn is no stall. A run that waits too long makes its task overdue.
    const limits = { coreSize: 1, queueCapacity: Infinity, stallWarningAfter: Number.MAX_SAFE_INTEGER };
    const gate = new PooledTaskExecutor({ name: `Job ${jobName}`, ...limits, clock, logger });
    this.#gates.push(gate);
    return gate;
  }

  /** What is accepted, but does not do what it seems to. Each of `triggers` includes the job's own options. */
  #doubts(args: readonly unknown[] | undefined, triggers: readonly Fields[]): string[] {
    const doubts: string[] = [];
    if (args && triggers.some(({ data }) => data !== undefined)) {
      doubts.push(
        'data never reaches the method, which gets its arguments in place of a JobContext. Keep one of them.',
      );
    }
    for (const [index, argument] of args?.entries() ?? []) {
      if (typeof argument !== 'string') continue;
      // `${…}` may be a template of the method's own, unless the config has that key.
      if (!/\$<.+>/.test(argument) && (unlessThrows(() => this.#resolve(argument)) ?? argument) === argument) continue;
      doubts.push(`argument ${index + 1} is passed as it is written. Placeholders are resolved only in data.`);
    }
    const waitsInVain = ({ overlap, concurrent }: Fields): boolean =>
      overlap !== undefined &&
      !this.#isConcurrent(concurrent) &&
      definitionReaders.overlap(mapTexts(overlap, (text) => this.context.config.resolve(text))).policy === 'allow';
    if (triggers.some((trigger) => unlessThrows(() => waitsInVain(trigger)))) {
      doubts.push(
        "its runs take turns, so overlap: 'allow' only lets them pile up. Set concurrent: true, or use 'queue'.",
      );
    }
    return doubts;
  }

  #isConcurrent(option: unknown = false): boolean {
    return this.#unlessEmpty(option) !== undefined && readBoolean(this.#resolve(option));
  }

  /** An option that is empty, also through a placeholder, is not set. */
  #unlessEmpty(option: unknown): unknown {
    return isBlank(unlessThrows(() => this.#resolve(option))) ? undefined : option;
  }

  #resolve(value: unknown): unknown {
    return typeof value === 'string' ? this.context.config.resolve(value) : value;
  }

  #merge(...layers: unknown[]): JobData {
    const entries = layers.flatMap((layer = {}) =>
      Object.entries(isRecord(layer) ? layer : refuse('an object', layer)),
    );
    return Object.fromEntries([...new Map(entries)].map(([key, value]) => [key, this.#resolve(value)]));
  }

  #binding(id: ServiceIdentifier): ManagedBinding {
    const binding = onlyBinding(this.context, id);
    if (binding) return binding;
    const message = `${printable(jobNameOf(id))} is not bound. List it in components, or bind it.`;
    throw new SchedulingError('ERR_BEAN_NOT_FOUND', message);
  }

  // A method may be an instance's field, which only an instance shows.
  #check(id: ServiceIdentifier, method: string): void {
    const binding = this.#binding(id);
    if (method in ((binding.type?.prototype as object | undefined) ?? {})) return;
    const instance = binding.resolve();
    // One that is built asynchronously is checked by its first run.
    if (isThenable(instance)) instance.then(undefined, () => {});
    else bodyOf(instance, id, method);
  }
}

function bodyOf(instance: unknown, id: ServiceIdentifier, method: string): (...args: unknown[]) => unknown {
  const body = (instance as Fields | undefined)?.[method];
  if (typeof body === 'function') return body as (...args: unknown[]) => unknown;
  throw new SchedulingError(
    'ERR_INVALID_BEAN',
    `${printable(jobNameOf(id))} has no method ${quote(method)}. Add it, or name another with the option method.`,
  );
}
