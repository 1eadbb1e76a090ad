import { inject, type ServiceIdentifier } from 'inversify';
import type { Config } from '../../../config/index.js';
import { InvalidOptionsError, messageOf, quote, SchedulingError } from '../../../support/index.js';
import type { Class } from '../common/extension-points.js';
import { assertLegacyDecorator } from './assert-legacy-decorator.js';

// Each use of @Value injects a service identifier of its own, which the running application answers.
const texts = new WeakMap<object, string>();
const methodParameters = new WeakMap<object, Map<string | symbol, Map<number, Class>>>();

/** Injects `text` with its placeholders resolved: into a constructor parameter, a property or a `@Bean` parameter. */
export function Value(text: string): ParameterDecorator & PropertyDecorator {
  if (typeof text !== 'string') {
    const message = `expected a text such as '$<key>', received ${quote(text)}.`;
    throw new InvalidOptionsError('@Value()', [{ option: '', message }]);
  }
  return (...args: unknown[]) => {
    assertLegacyDecorator('Value', args);
    const [target, member, position] = args as [object, string | symbol | undefined, (number | PropertyDescriptor)?];
    const isParameter = typeof position === 'number';
    const isMethod = typeof position === 'object' && !position.set;
    if (isMethod || (typeof target === 'function' ? member !== undefined || !isParameter : member === undefined)) {
      throw new SchedulingError(
        'ERR_INVALID_DECORATOR',
        '@Value belongs on a constructor parameter, an instance property or a parameter of a @Bean method.',
      );
    }
    const type = typeof target === 'function' ? target : target.constructor;
    const place = `${type.name}.${String(member ?? 'constructor')}${isParameter ? `, parameter ${position + 1}` : ''}`;
    const id = Object.defineProperty(class {}, 'name', { value: `@Value(${quote(text)}) on ${place}` });
    texts.set(id, text);
    if (!isParameter || member === undefined) return void (inject(id) as (...args: unknown[]) => void)(...args);

    const methods = methodParameters.get(target) ?? new Map<string | symbol, Map<number, Class>>();
    methodParameters.set(target, methods.set(member, (methods.get(member) ?? new Map()).set(position, id)));
  };
}

/** The identifiers to inject into a method's `@Value` parameters, by position. */
export function valueParametersOf(owner: object, method: string | symbol): ReadonlyMap<number, ServiceIdentifier> {
  return methodParameters.get(owner)?.get(method) ?? new Map();
}

/** The methods that a prototype declares with `@Value` parameters. The name of each identifier says where it stands. */
export function valueMethodsOf(owner: object): ReadonlyMap<string | symbol, ReadonlyMap<number, Class>> {
  return methodParameters.get(owner) ?? new Map();
}

/** Whether `id` stands for a use of `@Value` with what Spring would evaluate. */
export function holdsExpression(id: unknown): id is Class {
  return /#\{.*\}/s.test(texts.get(id as object) ?? '');
}

/** If `id` stands for a use of `@Value`, the function that gives its text. */
export function valueSupplier(id: unknown, config: Config): (() => string) | undefined {
  if (typeof id !== 'function') return undefined;
  const text = texts.get(id);
  if (text === undefined) return undefined;
  return () => {
    try {
      return config.resolve(text);
    } catch (cause) {
      throw new SchedulingError('ERR_UNRESOLVED_VALUE', `${id.name}: ${messageOf(cause)}`, { cause });
    }
  };
}
