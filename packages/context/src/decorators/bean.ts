import type { ServiceIdentifier } from 'inversify';
import {
  collectOptions,
  InvalidOptionsError,
  type OptionFault,
  quote,
  readArray,
  readOptions,
  readText,
  SchedulingError,
} from '../../../support/index.js';
import { assertLegacyDecorator } from './assert-legacy-decorator.js';
import type { Class } from '../common/extension-points.js';
import { prototypesOf } from '../common/lineage.js';

/** One argument of a `@Bean` method, written as for inversify's `toResolvedValue`. */
export type BeanDependency =
  | ServiceIdentifier
  | {
      serviceIdentifier: ServiceIdentifier;
      /** As `@named`. */
      name?: string | number | symbol;
      /** As `@optional`. Default `false`. */
      optional?: boolean;
      /** As `@multiInject`. Default `false`. */
      isMultiple?: boolean;
      /** As `@tagged`. */
      tags?: { key: string | number | symbol; value: unknown }[];
    };

/** How a `@Bean` is bound and built. */
export interface BeanOptions {
  /** Tells it from other beans of the same id. Default: the method's name. */
  name?: string;
  /** The method's arguments in order, leaving out those marked `@Value`. */
  inject?: readonly BeanDependency[];
}

/** One `@Bean` decorator, with its defaults filled in. */
export interface BeanDefinition extends Required<BeanOptions> {
  readonly id: ServiceIdentifier;
  readonly method: string | symbol;
  /** The prototype that declares it. */
  readonly owner: object;
}

const definitions = new WeakMap<object, BeanDefinition[]>();

/** Binds what a method returns, or resolves to, as a singleton under `id` (default: the method's name). */
export function Bean(id?: ServiceIdentifier, options?: BeanOptions): MethodDecorator;
/** Binds what a method returns, or resolves to, as a singleton under the method's name. */
export function Bean(options: BeanOptions): MethodDecorator;
export function Bean(...given: unknown[]): MethodDecorator {
  const [id, options = {}] = (typeof given[0] === 'object' ? [undefined, given[0]] : given) as [unknown, BeanOptions?];
  if (typeof given[0] === 'object' && given.length > 1) {
    throw new SchedulingError('ERR_INVALID_DECORATOR', '@Bean needs parentheses: write @Bean() or @Bean(id).');
  }
  return (...args: unknown[]) => {
    assertLegacyDecorator('Bean', args);
    const [owner, method, descriptor] = args as [object, string | symbol, PropertyDescriptor?];
    if (typeof owner === 'function' || typeof descriptor?.value !== 'function') {
      throw new SchedulingError('ERR_INVALID_DECORATOR', '@Bean belongs on a method that is not static.');
    }
    const label = `@Bean ${owner.constructor.name}.${String(method)}`;
    // A lone `undefined` is a class that a circular import has not defined yet.
    if (id === undefined ? given.length === 1 && given[0] === undefined : !isIdentifier(id)) {
      throw new InvalidOptionsError(label, [notAnIdentifier('id', id)]);
    }
    const { name = String(method), inject = [] } = readOptions(label, options, {
      name: readText,
      inject: readDependencies,
    });
    const definition = { id: (id ?? method) as ServiceIdentifier, name, inject, method, owner };
    definitions.set(owner, [...(definitions.get(owner) ?? []), definition]);
  };
}

/** The beans of a class, inherited ones included. An override that is decorated again replaces its base's. */
export function beansOf(type: Class): BeanDefinition[] {
  let beans: BeanDefinition[] = [];
  for (const link of prototypesOf(type)) {
    const own = definitions.get(link);
    if (own) beans = [...beans.filter((bean) => !own.some(({ method }) => method === bean.method)), ...own];
  }
  return beans;
}

/** Whether a value can be a service identifier. */
export function isIdentifier(value: unknown): boolean {
  return ['function', 'string', 'symbol'].includes(typeof value);
}

/** The fault of a value that cannot. */
export function notAnIdentifier(option: string, value: unknown): OptionFault {
  const hint = value === undefined ? ' A circular import leaves a class undefined.' : '';
  return { option, message: `expected a class, string or symbol, received ${quote(value)}.${hint}` };
}

const asGiven = (input: unknown): unknown => input;
const DEPENDENCY_KEYS = ['serviceIdentifier', 'name', 'optional', 'isMultiple', 'tags'];
const dependencyReaders = Object.fromEntries(DEPENDENCY_KEYS.map((key) => [key, asGiven]));

function readDependencies(input: unknown): BeanDependency[] {
  const faults = readArray(input).flatMap((dependency, index) => {
    const found: OptionFault[] = [];
    const isObject = typeof dependency === 'object' && dependency !== null;
    const id = isObject ? collectOptions(dependency, dependencyReaders, found).serviceIdentifier : dependency;
    if (!isIdentifier(id)) found.push(notAnIdentifier('', id));
    return found.map(({ message }) => ({ option: String(index), message }));
  });
  if (faults.length > 0) throw new InvalidOptionsError('inject', faults);
  return input as BeanDependency[];
}
