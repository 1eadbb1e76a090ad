import { isDeepStrictEqual } from 'node:util';
import type { BindToFluentSyntax, ServiceIdentifier } from 'inversify';
import { quote } from '../../support/index.js';
import { nameOf, type TrackedBinding } from './adapter/tracked-binding.js';
import type { BeanDefinition, BeanDependency } from './decorators/bean.js';
import type { ImportedValue } from './decorators/configuration.js';
import type { Class } from './common/extension-points.js';
import type { LoaderParts } from './module-loader.js';
import { valueParametersOf } from './decorators/value.js';

type BeanMethods = Record<string | symbol, (...args: unknown[]) => unknown>;

/** Binds the components, beans and values of modules. What cannot be bound is reported, and gives no binding. */
export class Binder {
  readonly #values = new Map<ServiceIdentifier, { value: unknown; importer: Class }>();

  constructor(private readonly parts: LoaderParts) {}

  /** The application's bindings of `id`. */
  bound(id: ServiceIdentifier): TrackedBinding[] {
    return this.parts.adapter.bindings(id).filter((binding) => binding.managed);
  }

  value({ id, value }: ImportedValue, importer: Class): void {
    const known = this.#values.get(id);
    if (!known) {
      this.#values.set(id, { value, importer });
      if (this.bound(id).length === 0) this.parts.adapter.bind(id, (to) => to.toConstantValue(value));
    } else if (!isDeepStrictEqual(known.value, value)) {
      this.parts.faults.report(
        `${known.importer.name} and ${importer.name} import different values for ${nameOf(id)}. Keep one of them.`,
      );
    }
  }

  component(type: Class): TrackedBinding[] {
    const bound = this.bound(type);
    if (bound.length > 0) return bound;
    try {
      return [this.parts.adapter.bind(type, (to) => to.toSelf().inSingletonScope())];
    } catch (error) {
      this.parts.faults.unbuilt(type.name, error);
      return [];
    }
  }

  bean(type: Class, bean: BeanDefinition): TrackedBinding[] {
    const label = `@Bean ${type.name}.${String(bean.method)}`;
    const dependencies = dependenciesOf(bean);
    const fault = this.#faultOf(bean, dependencies);
    if (fault !== undefined) {
      this.parts.faults.report(`${label} ${fault}`);
      return [];
    }
    const checked = (value: unknown): unknown => {
      if (value === undefined) throw new Error(`${label} returned nothing. Return the service.`);
      return value;
    };
    const build = (module: BeanMethods, ...args: unknown[]): unknown => {
      const result = module[bean.method]!(...args) as PromiseLike<unknown> | undefined;
      return typeof result?.then === 'function' ? Promise.resolve(result).then(checked) : checked(result);
    };
    const define = (to: BindToFluentSyntax<unknown>): unknown =>
      to
        .toResolvedValue(build as () => unknown, [type, ...dependencies] as never)
        .inSingletonScope()
        .when(({ name }) => name === undefined || name === bean.name);
    return [this.parts.adapter.bind(bean.id, define, { name: bean.name, label })];
  }

  #faultOf(bean: BeanDefinition, dependencies: (BeanDependency | undefined)[]): string | undefined {
    if (this.parts.reserved.includes(bean.id)) {
      return `cannot provide ${nameOf(bean.id)}, which the application binds. Use the options of bootstrap().`;
    }
    const missing = dependencies.indexOf(undefined);
    if (missing >= 0) {
      return `has nothing to inject into parameter ${missing + 1}. List it in { inject: [...] }, or mark it with @Value.`;
    }
    const twin = this.parts.adapter.bindings(bean.id).find((other) => other.managed && other.bean?.name === bean.name);
    return twin && `has the same id and name (${quote(bean.name)}) as ${twin.label}. Give one another name.`;
  }
}

function dependenciesOf({ owner, method, inject }: BeanDefinition): (BeanDependency | undefined)[] {
  const values = valueParametersOf(owner, method);
  const declared = (owner as BeanMethods)[method]!.length;
  const length = Math.max(declared, inject.length + values.size, ...[...values.keys()].map((index) => index + 1));
  const rest = [...inject];
  return Array.from({ length }, (_, index) => values.get(index) ?? rest.shift());
}
