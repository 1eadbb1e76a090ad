import 'reflect-metadata';
import type { Class } from '../common/extension-points.js';

const KEY = '@inversifyjs/core/classMetadataReflectKey';

type Member = string | symbol;
type Hook = 'postConstruct' | 'preDestroy';

interface ClassMetadata {
  constructorArguments: ({ value?: unknown } | undefined)[];
  properties: Map<Member, { value?: unknown }>;
  // Early versions of inversify 7 allow one method per hook.
  lifecycle: Partial<Record<`${Hook}MethodName`, Member> & Record<`${Hook}MethodNames`, Set<Member>>>;
}

function metadataOf(type: object): ClassMetadata | undefined {
  return Reflect.getOwnMetadata(KEY, type) as ClassMetadata | undefined;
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

/** The identifiers that a class injects. */
export function injectionsOf(type: Class): unknown[] {
  const metadata = metadataOf(type);
  return metadata ? [...metadata.constructorArguments, ...metadata.properties.values()].map((one) => one?.value) : [];
}

/** A stand-in for `type` whose instances are shown to `hook` after injection and before `@postConstruct`. */
export function beforePostConstruct(type: Class, hook: (instance: object) => void): Class {
  const [first] = hookMethodsOf(type, 'postConstruct');
  if (first === undefined) return type;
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
