import 'reflect-metadata';
import type { Class } from '../common/extension-points.js';
import type { Injection } from './internals.js';

const KEY = '@inversifyjs/core/classMetadataReflectKey';

type Member = string | symbol;
type Hook = 'postConstruct' | 'preDestroy';

interface ClassMetadata {
  constructorArguments: (Injection | undefined)[];
  properties: Map<Member, Injection>;
  // Early versions of inversify 7 allow one method per hook.
  lifecycle: Partial<Record<`${Hook}MethodName`, Member> & Record<`${Hook}MethodNames`, Set<Member>>>;
}

function metadataOf(type: object): ClassMetadata | undefined {
  return Reflect.getOwnMetadata(KEY, type) as ClassMetadata | undefined;
}

/** The class of an instance; absent for an object without one. */
export function classOf(instance: object): Class | undefined {
  const type: unknown = (Object.getPrototypeOf(instance) as object | null)?.constructor;
  return typeof type === 'function' ? (type as Class) : undefined;
}

/** Whether this very class is marked `@injectable()`. */
export function isInjectable(type: Class): boolean {
  return Reflect.getOwnMetadata('@inversifyjs/core/classIsInjectableFlagReflectKey', type) === true;
}

/** The methods of a class that are marked `@postConstruct` or `@preDestroy`. */
export function hookMethodsOf(type: object, hook: Hook): Member[] {
  const lifecycle = metadataOf(type)?.lifecycle;
  const single = lifecycle?.[`${hook}MethodName`];
  return single === undefined ? [...(lifecycle?.[`${hook}MethodNames`] ?? [])] : [single];
}

/** The methods that the container itself calls on instances of a class. */
export function lifecycleMethodsOf(type: Class): Member[] {
  return [...hookMethodsOf(type, 'postConstruct'), ...hookMethodsOf(type, 'preDestroy')];
}

/** What a class injects. */
export function injectionsOf(type: Class): Injection[] {
  const metadata = metadataOf(type);
  return metadata
    ? [...metadata.constructorArguments, ...metadata.properties.values()].flatMap((one) => one ?? [])
    : [];
}

/** A stand-in for `type` whose instances are shown to `hook` after injection and before `@postConstruct`, if any. */
export function beforePostConstruct(type: Class, hook: (instance: object) => void): Class | undefined {
  const [first] = hookMethodsOf(type, 'postConstruct');
  if (first === undefined) return undefined;
  const standIn = new Proxy(type, {
    construct(_type, args) {
      const instance = Reflect.construct(type, args) as Record<Member, () => unknown>;
      const own = Object.getOwnPropertyDescriptor(instance, first);
      const value = (): unknown => {
        if (own) Object.defineProperty(instance, first, own);
        else delete instance[first];
        hook(instance);
        return instance[first]!();
      };
      // This fails on a sealed instance, which is then seen on activation like any other.
      Reflect.defineProperty(instance, first, { value, configurable: true, writable: true });
      return instance;
    },
  });
  Reflect.defineMetadata(KEY, metadataOf(type), standIn);
  return standIn;
}
