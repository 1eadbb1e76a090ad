import type { Config } from '../../config/index.js';
import { type ApplicationContext, classOf, type ManagedBinding } from '../../context/index.js';
import { bindingsNamed, type Methods, type TaskRuntime, theOneNamed, withInstance } from '../../runtime/index.js';
import type { TaskContext } from '../../scheduling/index.js';
import type { TaskSection } from '../../settings/index.js';
import { didYouMean, messageOf, printable, quote, SchedulingError } from '../../support/index.js';
import type { Declaration } from './declarations.js';
import { problemOf } from './method-problem.js';

const triggers = new WeakMap<ManagedBinding, unknown>();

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
  /** Without it, no service is built whose class shows the method. */
  readonly build: boolean;
}

/** Reads a section that has a `ref`. What is wrong with it becomes its problem, so that a disabled task is not validated. */
export async function readConfigTask(section: TaskSection, surroundings: Surroundings): Promise<ConfigTask> {
  const { context, runtime, config, build } = surroundings;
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

  const binding = await attempt('ref', () => bindingNamed(context, textOf(ref)));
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
    const trigger = await attempt('trigger', () => triggerOf(bindingNamed(context, textOf(options.trigger))));
    // A stand-in, so that the one fault is not reported a second time as a missing schedule.
    definition.trigger = trigger ?? { nextExecution: () => null };
  }
  const fn = (task: TaskContext): unknown =>
    withInstance(binding!, (instance) => (instance as Methods)[method!]!(task));
  const isAsync = method !== undefined && runtime.isAsync(type, method);
  const label = `Task ${quote(section.name)} (${section.origin})`;
  return { label, definition, fn, isAsync, problem: problems.join(' ') || undefined, section, binding };
}

/** A transient trigger is built once, or each reload would find a new trigger and start the task afresh. */
async function triggerOf(binding: ManagedBinding): Promise<unknown> {
  if (!triggers.has(binding)) triggers.set(binding, await binding.resolve());
  return triggers.get(binding);
}

/** Spring names a bean after its class with a small first letter, so that spelling is found too. */
function bindingNamed(context: ApplicationContext, name: string): ManagedBinding {
  const all = context.bindings();
  const exact = bindingsNamed(all, name);
  const found = exact.length > 0 ? exact : bindingsNamed(all, name.charAt(0).toUpperCase() + name.slice(1));
  return theOneNamed(found, name, () => {
    const names = all.flatMap((binding) => binding.knownNames);
    const hint = didYouMean(name, names) || ' List its class in components, or bind it.';
    return `nothing in the container is named ${quote(name)}.${hint}`;
  });
}
