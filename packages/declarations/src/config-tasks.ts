import type { Config } from '../../config/index.js';
import { type ApplicationContext, classOf, type ManagedBinding } from '../../context/index.js';
import { bindingsNamed, type Methods, type TaskRuntime, theOneNamed, withInstance } from '../../runtime/index.js';
import type { TaskContext } from '../../scheduling/index.js';
import type { TaskSection } from '../../settings/index.js';
import { didYouMean, messageOf, printable, quote, SchedulingError } from '../../support/index.js';
import type { Declaration } from './declarations.js';
import { problemOf } from './method-problem.js';

const triggers = new WeakMap<ManagedBinding, unknown>();
const SMALL_CONTAINER = 200;
/** After so many names that are not found, the rest get no search of a large container and no guess. */
const MOST_MISSES = 20;

/** A task that is declared in config. */
export interface ConfigTask extends Declaration {
  readonly section: TaskSection;
  /** What its `ref` names, if that was found. */
  readonly binding: ManagedBinding | undefined;
}

interface Surroundings {
  readonly context: ApplicationContext;
  readonly runtime: TaskRuntime;
  readonly config: Config;
  readonly bindings: BindingsByName;
  /** Without it, no service is built whose class shows the method. */
  readonly build: boolean;
}

/** Reads a section that has a `ref`. What is wrong with it becomes its problem, so that a disabled task is not validated. */
export async function readConfigTask(section: TaskSection, surroundings: Surroundings): Promise<ConfigTask> {
  const { context, runtime, config, bindings, build } = surroundings;
  const { ref, method: written, ...options } = section.applyTo({});
  const definition: Record<string, unknown> = { ...options, name: section.name };
  const problems: string[] = [];
  const attempt = async <Value>(option: string, read: () => Value | Promise<Value>): Promise<Value | undefined> => {
    try {
      return await read();
    } catch (error) {
      const origin = section.origins.get(option)?.at(-1);
      return void problems.push(`${option}${origin ? ` (from ${printable(origin)})` : ''}: ${messageOf(error)}`);
    }
  };
  const textOf = (value: unknown): string => config.resolve(String(value)).trim();

  const binding = await attempt('ref', () => bindings.get(textOf(ref)));
  const method = await attempt('method', () => {
    if (written !== undefined) return textOf(written);
    throw new SchedulingError('ERR_INVALID_TASK', 'it is missing. Name the method to call.');
  });
  let type = binding?.type;
  const obstacle = binding?.obstacle;
  if (obstacle) context.logger.warn(`${obstacle} Task ${quote(section.name)} fails until it is first resolved.`);
  else if (binding && method !== undefined) {
    await attempt('method', async () => {
      // A method may be an instance's field, which only an instance shows.
      const isOnClass = binding.typeIsCertain && method in (type?.prototype ?? {});
      const instance = build || !isOnClass ? (Object(await binding.resolve()) as object) : undefined;
      type = (instance && classOf(instance)) ?? type;
      definition.component = binding.singleton ? (instance ?? type) : type;
      const problem = method in Object.prototype ? 'it is not a method.' : problemOf(type, instance, method, 0);
      if (!problem) return;
      const others = Object.getOwnPropertyNames(type?.prototype ?? {}).filter((name) => name !== method);
      const hint = didYouMean(method, others);
      throw new SchedulingError('ERR_INVALID_TASK', `${quote(method)} of ${quote(ref)}: ${problem}${hint}`);
    });
  }
  if (options.trigger !== undefined && textOf(options.trigger) !== '-') {
    const trigger = await attempt('trigger', () => triggerOf(bindings.get(textOf(options.trigger))));
    // A stand-in, so that the one fault is not reported a second time as a missing schedule.
    definition.trigger = trigger ?? { nextExecution: () => null };
  }
  const fn = (task: TaskContext): unknown =>
    withInstance(binding!, (instance) => (instance as Methods)[method!]!(task));
  const async = method === undefined ? undefined : runtime.asyncOf(type, method);
  const label = `Task ${quote(section.name)} (${section.origin})`;
  return { label, definition, fn, async, problem: problems.join(' ') || undefined, section, binding };
}

/** A transient trigger is built once, or each reload would find a new trigger and start the task afresh. */
async function triggerOf(binding: ManagedBinding): Promise<unknown> {
  if (!triggers.has(binding)) triggers.set(binding, await binding.resolve());
  return triggers.get(binding);
}

/** Finds the bindings that the tasks of one config name, in time that grows with their sum and not their product. */
export class BindingsByName {
  #index: Map<string, ManagedBinding[]> | undefined;
  #misses = 0;

  constructor(private readonly context: ApplicationContext) {}

  get(name: string): ManagedBinding {
    const known = this.#index && namedEitherWay(name, (spelling) => this.#index!.get(spelling) ?? []);
    if (known?.length === 1) return known[0]!;
    // Only a binding itself can tell whether its constraint takes a name, so a small container is always asked.
    const all = known && this.#misses >= MOST_MISSES ? known : this.context.bindings();
    if (!this.#index && all.length > SMALL_CONTAINER) this.#index = indexByName(all);
    const found = namedEitherWay(name, () => all);
    if (found.length !== 1) this.#misses++;
    return theOneNamed(found, name, () => {
      const names = all.flatMap((binding) => binding.knownNames);
      const hint = didYouMean(name, names) || ' List its class in components, or bind it.';
      return `nothing in the container is named ${quote(name)}.${hint}`;
    });
  }
}

/** Spring names a bean after its class with a small first letter, so that spelling is found too. */
function namedEitherWay(name: string, candidatesFor: (spelling: string) => ManagedBinding[]): ManagedBinding[] {
  const exact = bindingsNamed(candidatesFor(name), name);
  const capitalized = name.charAt(0).toUpperCase() + name.slice(1);
  return exact.length > 0 ? exact : bindingsNamed(candidatesFor(capitalized), capitalized);
}

function indexByName(bindings: readonly ManagedBinding[]): Map<string, ManagedBinding[]> {
  const index = new Map<string, ManagedBinding[]>();
  for (const binding of bindings) {
    for (const name of binding.knownNames) {
      if (!index.has(name)) index.set(name, []);
      index.get(name)!.push(binding);
    }
  }
  return index;
}
