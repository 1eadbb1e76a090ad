import { isDeepStrictEqual } from 'node:util';
import { type Config, ConfigError } from '../../config/index.js';
import type { ApplicationContext, ManagedBinding } from '../../context/index.js';
import type { TaskRuntime } from '../../runtime/index.js';
import { ManagedTaskScheduler } from '../../schedulers/index.js';
import { definitionReaders, DisabledSchedule, type TaskPlan } from '../../scheduling/index.js';
import { idOf, readLiveSettings } from '../../settings/index.js';
import { guard, messageOf, printable, quote } from '../../support/index.js';
import { BindingsByName, type ConfigTask, readConfigTask } from './config-tasks.js';
import { DeclarationReader, type Report } from './declaration-reader.js';
import type { Declaration, Declarations, Declared } from './declarations.js';
import { warnOfOverrides } from './warn-of-overrides.js';

type Step = () => void;

/** The reader of a reload's candidate, and the two whose results tell whether the reload concerns a task. */
type Readers = Record<'reader' | 'old' | 'edited', DeclarationReader>;

/** Keeps the tasks in step with the config: those it declares, and on a reload all that it has a say in. */
export class ConfigSync {
  #leave: (() => void) | undefined;
  /** Config tasks whose service was unbound, and may be bound again. */
  readonly #orphans = new Set<string>();

  constructor(
    private readonly context: ApplicationContext,
    private readonly runtime: TaskRuntime,
    private readonly declarations: Declarations,
  ) {}

  async declare(options: { build: boolean }): Promise<void> {
    for (const task of await this.#read(this.declarations.reader, options)) this.declarations.declare(task);
    warnOfOverrides(this.declarations, this.context.logger);
  }

  start(): void {
    this.#leave = this.context.config.joinReload((candidate) => this.#prepare(candidate));
  }

  stop(): void {
    this.#leave?.();
  }

  bindingRemoved(binding: ManagedBinding): void {
    if (this.declarations.reader.sections.size === 0) return;
    for (const { declaration, task } of this.declarations.list()) {
      if ((declaration as ConfigTask).binding !== binding) continue;
      this.declarations.withdraw(declaration);
      this.#orphans.add(task.name);
    }
  }

  bindingAdded(): void {
    if (this.#orphans.size === 0) return;
    guard(this.context.logger, 'Scheduling the tasks from config again', async () => {
      for (const task of await this.#read(this.declarations.reader)) {
        if (task.binding && this.#orphans.delete(task.section.name)) this.declarations.declare(task);
      }
    });
  }

  async #read({ config, sections }: DeclarationReader, { build } = { build: true }): Promise<ConfigTask[]> {
    const { context, runtime } = this;
    const surroundings = { context, runtime, config, build, bindings: new BindingsByName(context) };
    const tasks: ConfigTask[] = [];
    for (const section of sections.values()) {
      if (section.declares) tasks.push(await readConfigTask(section, surroundings));
    }
    return tasks;
  }

  /** Validates every task against `candidate`, and changes nothing until the returned function is called. */
  async #prepare(candidate: Config): Promise<Step> {
    const faults: string[] = [];
    const report: Report = (message) => void faults.push(message);
    const reader = new DeclarationReader(candidate, readLiveSettings(candidate), report);
    const readers = { reader, old: comparing(this.declarations.reader), edited: comparing(reader) };
    const configTasks = new Map<string, ConfigTask>();
    for (const task of await this.#read(reader)) {
      if (task.binding || !this.#orphans.has(task.section.name)) configTasks.set(idOf(task.section.name), task);
    }
    const steps: Step[] = [];
    const vacated = new Set<string>();
    for (const declared of this.declarations.list()) {
      const { declaration, task } = declared;
      const next = declaration.section ? configTasks.get(idOf(task.name)) : declaration;
      if (declaration.section) configTasks.delete(idOf(task.name));
      if (!next || reader.disables(next, task.name)) vacated.add(task.name);
      const clash = next && !vacated.has(task.name) && reader.clashOf(next, task.name);
      if (clash) report(clash);
      if (next) steps.push(...this.#update(declared, next, readers));
      else steps.push(() => this.declarations.withdraw(declaration));
    }
    const added = [...configTasks.values()].map((task): [Declaration, string] => [task, task.section.name]);
    for (const [declaration, name] of this.declarations.unlisted) {
      if (declaration.section) steps.push(() => this.declarations.withdraw(declaration));
      else if (!reader.disables(declaration, name)) added.push([declaration, name]);
    }
    for (const [declaration, name] of added) steps.push(this.#add(name, declaration, reader, vacated));
    if (faults.length > 0) throw new ConfigError('ERR_CONFIG_REJECTED', faults.join('\n    '));
    return () => this.#commit(reader, steps);
  }

  #commit({ switches }: DeclarationReader, steps: readonly Step[]): void {
    if (this.runtime.pools.stopped) return;
    const tasks = new Set(this.declarations.list().map(({ task }) => task));
    const { context } = this;
    this.declarations.reader = new DeclarationReader(context.config, switches, context.reportFault.bind(context));
    this.runtime.applySwitches(switches, { tasks, steps });
    warnOfOverrides(this.declarations, context.logger);
  }

  #update(declared: Declared, next: Declaration, { reader, old, edited }: Readers): Step[] {
    const { declaration, task } = declared;
    const before = old.resolved(declaration, task.name);
    const after = edited.resolved(next, task.name);
    const replace = (): void => this.declarations.replace(declared, next);
    if (task.state === 'cancelled' || isDeepStrictEqual(before, after)) return next === declaration ? [] : [replace];
    const plan = this.#validate(task.name, next, reader);
    if (!plan) return [];
    let change: Step;
    try {
      change = this.runtime.tasks.prepareChange(task, plan, reader.definitionOf(next, task.name));
    } catch (error) {
      return (reader.report(messageOf(error)), []);
    }
    const apply = (): void => {
      const { logger } = this.context;
      replace();
      if (task.state === 'cancelled') return;
      const stateBefore = task.state;
      change();
      const staysCompleted = stateBefore === 'completed' && task.state === 'completed';
      const effect = staysCompleted
        ? 'has completed, and the change of the config does not run it again'
        : 'was rescheduled from the config';
      logger.info(`${printable(task.name)} ${effect}.`);
      for (const option of ['name', 'scheduler'].filter((fixed) => before[fixed] !== after[fixed])) {
        logger.warn(`${printable(task.name)} keeps its ${option} until the application is restarted.`);
      }
    };
    return [apply];
  }

  #add(name: string, declaration: Declaration, reader: DeclarationReader, vacated: ReadonlySet<string>): Step {
    this.#validate(name, declaration, reader);
    const holder = vacated.has(name) ? undefined : this.runtime.tasks.find(name);
    const held = holder && holder.state !== 'cancelled' && holder.state !== 'disabled';
    const taken = held && `${declaration.label}: another task is named ${quote(name)}. Rename one.`;
    const clash = !reader.disables(declaration, name) && (taken || reader.clashOf(declaration, name));
    if (clash) reader.report(clash);
    return () => {
      this.#orphans.delete(name);
      this.declarations.declare(declaration);
    };
  }

  #validate(name: string, declaration: Declaration, reader: DeclarationReader): TaskPlan | undefined {
    const plan = reader.plan(declaration, name);
    if (plan?.trigger instanceof DisabledSchedule) return plan;
    if (declaration.problem) reader.report(`${declaration.label}: ${declaration.problem}`);
    try {
      const scheduler = plan && this.runtime.tasks.schedulerFor(plan.scheduler);
      const clustered = definitionReaders.cluster(plan?.options.cluster ?? false);
      if (clustered && scheduler instanceof ManagedTaskScheduler) scheduler.storeFor(name);
    } catch (error) {
      reader.report(`${declaration.label}: ${messageOf(error)}`);
    }
    return plan;
  }
}

/** A random value is drawn anew at each reading, and must not pass for an edit. */
function comparing({ config, switches }: DeclarationReader): DeclarationReader {
  return new DeclarationReader(config.forComparing(), switches, () => {});
}
