import type { Container, ServiceIdentifier } from 'inversify';
import { Config } from '../../config/index.js';
import {
  type CallOptions,
  type Logger,
  messageOf,
  printable,
  refuse,
  SchedulingError,
  waitBriefly,
  warnOfIgnored,
} from '../../support/index.js';
import { Clock } from '../../time/index.js';
import { ContainerAdapter } from './adapter/container-adapter.js';
import { isBoundHere } from './adapter/internals.js';
import { nameOf } from './adapter/tracked-binding.js';
import type { Class, ManagedBinding } from './common/extension-points.js';
import { Faults } from './common/faults.js';
import { StartDecisions } from './common/start-decisions.js';
import { StartupError } from './common/startup-error.js';
import { type ConditionRecord, ConditionReport } from './conditions/condition-report.js';
import { valueSupplier } from './decorators/value.js';
import { describeIgnoredDeclarations } from './ignored-declarations.js';
import { PostProcessing } from './post-processing.js';
import { PropertiesBinder } from './properties/properties-binder.js';
import { closeOnSignals } from './signals.js';
import { Startup } from './startup.js';

/** Chooses among the bindings of one id. */
export interface GetOptions {
  /** A `@Bean` name, or a `whenNamed` one. */
  name?: string | number | symbol;
  /** A `whenTagged` tag. */
  tag?: { key: string | number | symbol; value: unknown };
  /** Gives `undefined` instead of throwing if there is no such binding. Default `false`. */
  optional?: boolean;
}

/** `ownsContainer`: the container was made for this application, rather than passed in. */
type ContextParts = Pick<ApplicationContext, 'container' | 'config' | 'clock' | 'logger'> & { ownsContainer: boolean };

/** @internal What a start does in place of building services and starting lifecycles. It may report faults. */
export type PassiveStart = (context: ApplicationContext) => Promise<void>;

type CloseHook = (signal: AbortSignal) => unknown;

const CLOSE: CallOptions = {
  method: 'app.close()',
  known: [],
  example: 'none: the grace period is shutdown.await-termination-period, under task.scheduling and task.execution',
};

/** A running application. It is bound in its own container, so services can inject it. */
export class ApplicationContext implements AsyncDisposable {
  /** The inversify container. What is bound in it later is post-processed too. */
  readonly container: Container;
  /** The application's settings. */
  readonly config: Config;
  /** The application's source of time. */
  readonly clock: Clock;
  /** The application's log. Its methods never throw. */
  readonly logger: Logger;
  /** @internal What a reload of the config does not change. */
  readonly decisions: StartDecisions;
  /** @internal Every call of `close()` goes through this, which can so tell who awaits it. */
  wrapClose = (close: () => Promise<void>): Promise<void> => close();

  /** @internal The name of the class that it was started from. */
  rootName: string | undefined;
  readonly #adapter: ContainerAdapter;
  readonly #conditions: ConditionReport;
  readonly #faults: Faults;
  readonly #processing: PostProcessing;
  readonly #properties: PropertiesBinder;
  readonly #startup: Startup;
  readonly #closedHooks: (() => Promise<void>)[] = [];
  readonly #closeHooks = new Set<{ readonly hook: CloseHook }>();
  #runCloseHook: ((hook: CloseHook) => void) | undefined;
  #starting: Promise<boolean> | undefined;
  #closing: Promise<void> | undefined;
  #closed = false;
  #startAbandoned = false;
  #releaseSignals: (() => void) | undefined;
  #releaseConfig: (() => void) | undefined;

  /** @internal */
  constructor({ container, ownsContainer, config, clock, logger }: ContextParts) {
    this.container = container;
    this.config = config;
    this.clock = clock;
    this.logger = logger;
    this.decisions = new StartDecisions(config);
    const faults = (this.#faults = new Faults(logger));
    const properties = (this.#properties = new PropertiesBinder({ config, decisions: this.decisions, faults, logger }));
    const processing = (this.#processing = new PostProcessing(faults, properties));
    const supply = (id: unknown): (() => string) | undefined => valueSupplier(id, config);
    this.#adapter = new ContainerAdapter({ container, ownsContainer, observer: processing, supply, logger });
    const conditions = (this.#conditions = new ConditionReport(config, faults, this.decisions));
    const reserved = [ApplicationContext, Config, Clock];
    this.#startup = new Startup({
      adapter: this.#adapter,
      conditions,
      config,
      faults,
      logger,
      processing,
      properties,
      reserved,
    });
  }

  /** Why each condition matched or not, in the order of evaluation. With `debug=true` it is also logged at start. */
  get conditions(): readonly ConditionRecord[] {
    return this.#conditions.records;
  }

  /** Resolves a service that is built already, or can be built synchronously. */
  get<Service>(id: ServiceIdentifier<Service>, options: GetOptions & { optional: true }): Service | undefined;
  /** Resolves a service that is built already, or can be built synchronously. Throws if it is not bound. */
  get<Service>(id: ServiceIdentifier<Service>, options?: GetOptions): Service;
  get<Service>(id: ServiceIdentifier<Service>, options?: GetOptions): Service | undefined {
    if (this.#closed) {
      const advice = 'If a request was still being handled, have the shutdown wait for it with app.onClose().';
      throw new SchedulingError('ERR_CLOSED', `Cannot get ${nameOf(id)}: the application is closed. ${advice}`);
    }
    return this.container.get(id, options);
  }

  /** The current bindings, or those of one id, including what the container inherits from its parents. */
  bindings<Service = unknown>(id?: ServiceIdentifier<Service>): ManagedBinding<Service>[] {
    return this.#adapter.bindings(id) as ManagedBinding[] as ManagedBinding<Service>[];
  }

  /** During start, adds a fault to those that will fail it. Afterwards, logs an error. */
  reportFault(message: string, cause?: unknown): void {
    this.#faults.report(message, cause);
  }

  /** Stops the lifecycles, then destroys the services, dependents first. It can be called again, and never rejects. */
  close(): Promise<void>;
  close(...[options]: unknown[]): Promise<void> {
    warnOfIgnored(this.logger, options, CLOSE);
    return this.wrapClose(() => (this.#closing ??= this.#shutDown()));
  }

  /**
   * Has a shutdown call `hook` once triggers have stopped, and wait for it before lifecycles stop and executors close:
   * to drain an HTTP server, say. The signal aborts when the grace period ends. Gives a function that removes the hook.
   */
  onClose(hook: (signal: AbortSignal) => unknown): () => void {
    if (typeof hook !== 'function') refuse('a function for onClose', hook);
    const entry = { hook };
    if (this.#runCloseHook) this.#runCloseHook(hook);
    else this.#closeHooks.add(entry);
    return () => void this.#closeHooks.delete(entry);
  }

  /** Closes the application at the end of an `await using` block. */
  async [Symbol.asyncDispose](): Promise<void> {
    await this.close();
  }

  /** @internal Gives the result of `action`, or reports its failure as a fault of `label`. */
  async attempt<Value>(label: string, action: () => Value | Promise<Value>): Promise<Value | undefined> {
    try {
      return await action();
    } catch (error) {
      return void this.reportFault(`${label}: ${messageOf(error)}`, error);
    }
  }

  /** @internal Hands each hook of `onClose` to `run`, also those that come later. */
  runCloseHooks(run: (hook: CloseHook) => void): void {
    this.#runCloseHook = run;
    for (const { hook } of this.#closeHooks) run(hook);
    this.#closeHooks.clear();
  }

  /** @internal The classes that a condition has kept out of the application. */
  get leftOut(): ReadonlySet<Class> {
    return this.#startup.leftOut;
  }

  /** @internal The components and beans that no other binding injects or provides, each with its instance if built. */
  unreferenced(): Map<ManagedBinding, unknown> {
    return this.#startup.unreferenced();
  }

  /** @internal For a start that builds no service: checks the `@ConfigurationProperties` classes, or warns. */
  checkProperties(): void {
    const names = printable(
      this.#startup
        .tryProperties()
        .map(({ name }) => name)
        .join(', '),
    );
    if (names) this.logger.warn(`The settings of these classes are not checked, as they inject services: ${names}.`);
    this.#properties.warnOfUnknownKeys();
  }

  /** @internal A sentence for each condition, `@Bean` and `@Value` of a class that `binding` leaves without effect. */
  describeIgnored(type: Class, { id }: ManagedBinding): string[] {
    const { listed } = this.#startup;
    return describeIgnoredDeclarations(type, { listed: listed.has(type) || listed.has(id) });
  }

  /** @internal Awaits `hook`, which must not reject, as the last step of closing. */
  onClosed(hook: () => Promise<void>): void {
    this.#closedHooks.push(hook);
  }

  /** @internal */
  async start(
    roots: readonly Class[],
    { signals, passive }: { signals: boolean; passive?: PassiveStart },
  ): Promise<void> {
    this.rootName = roots.at(-1)?.name;
    if (signals) this.#releaseSignals = closeOnSignals(() => this.close());
    this.#releaseConfig = this.config.attach(this.logger);
    this.#starting = this.#run(roots, passive).catch((error: unknown) => {
      this.#faults.failed('Starting', error);
      return false;
    });
    const complete = await this.#starting;
    this.#starting = undefined;
    const faults = this.#faults.take();
    if (complete && faults.length === 0 && !this.#startAbandoned) {
      // Only now is everyone there who could refuse an edit. One made meanwhile is still noticed.
      if (!passive && !this.#closing) this.config.startWatching();
      return;
    }
    await this.close();
    // A lifecycle whose start outlasted an earlier close().
    await this.#startup.stop();
    if (faults.length > 0) throw new StartupError(faults);
    throw new SchedulingError('ERR_CLOSED', 'The application was closed before it had started.');
  }

  async #run(roots: readonly Class[], passive: PassiveStart | undefined): Promise<boolean> {
    const provided = new Map<ServiceIdentifier, unknown>([
      [ApplicationContext, this],
      [Config, this.config],
      [Clock, this.clock],
    ]);
    for (const [id, value] of provided) {
      if (!isBoundHere(this.container, id)) this.#adapter.bind(id, (to) => to.toConstantValue(value));
    }
    const complete = await this.#startup.run(roots, { passive: passive !== undefined });
    if (!passive) this.#properties.warnOfUnknownKeys();
    else if (complete) await passive(this);
    return complete;
  }

  async #shutDown(): Promise<void> {
    this.#startup.cancel();
    this.#releaseConfig?.();
    // Briefly, as the start may itself await close(). This also lets close() note its promise before it is called again.
    this.#startAbandoned = !(await (this.#starting ? waitBriefly(this.#starting) : true));
    await this.#startup.stop();
    await this.#adapter.destroySingletons();
    this.#closed = true;
    this.#processing.close();
    this.#adapter.detach();
    for (const hook of this.#closedHooks) await hook();
    this.#releaseSignals?.();
  }
}
