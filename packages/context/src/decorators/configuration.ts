import type { ContainerModule, ServiceIdentifier } from 'inversify';
import type { Config } from '../../../config/index.js';
import { type Logger, readArray, readOptions, SchedulingError } from '../../../support/index.js';
import { assertLegacyDecorator } from './assert-legacy-decorator.js';
import type { Class } from '../common/extension-points.js';
import { lineage } from '../common/lineage.js';

/** What can be imported: a configuration class, a component, an inversify `ContainerModule`, a selector or a value. */
export type Module = Class | ContainerModule | ImportSelector | ImportedValue;

/** What a selector can look at. No service exists yet. */
export interface ImportContext {
  /** The application's configuration. */
  readonly config: Config;
  /** The application's logger. */
  readonly logger: Logger;
  /** The class that imports the selector. */
  readonly importer: Class;
}

/** Chooses modules at start. */
export interface ImportSelector {
  /** The modules to import. */
  select(context: ImportContext): readonly Module[] | Promise<readonly Module[]>;
}

/** Binds `value` under `id`, unless that is bound already: how an `@EnableX(options)` hands its options to beans. */
export interface ImportedValue {
  /** What the value is bound under. */
  readonly id: ServiceIdentifier;
  /** Bound as a constant. */
  readonly value: unknown;
}

/** One `@EnableAutoConfiguration`. */
export interface StarterRequest {
  readonly exclude?: readonly string[];
  readonly dir?: string;
}

/** What a configuration class brings into the application, besides its `@Bean` methods. */
export interface ConfigurationOptions {
  /** Classes built at start. Each is bound to itself as a singleton, unless it is bound already. */
  components?: readonly Class[];
  /** Other modules. Each is processed once, however often it is imported. */
  imports?: readonly Module[];
}

type Declaration = Required<ConfigurationOptions> & { starters: readonly StarterRequest[] };

const declarations = new WeakMap<object, Partial<Declaration>[]>();

/** Marks a class as a module of the application. The class is itself an injectable singleton. */
export function Configuration(options: ConfigurationOptions = {}): ClassDecorator {
  // The entries are checked at start, where all faults are named together.
  const readers = { components: readArray<Class>, imports: readArray<Module> };
  const { components = [], imports = [] } = readOptions('@Configuration()', options, readers);
  return declaring('Configuration', { components, imports });
}

/** Adds modules to a configuration class. Return it from a function to make an `@EnableX` of your own. */
export function Import(...modules: Module[]): ClassDecorator {
  return declaring('Import', { imports: modules });
}

/** What a class and its base classes declare. */
export function declarationOf(type: Class): Declaration {
  const all = lineage(type).flatMap((link) => declarations.get(link) ?? []);
  return {
    components: all.flatMap((one) => one.components ?? []),
    imports: all.flatMap((one) => one.imports ?? []),
    starters: all.flatMap((one) => one.starters ?? []),
  };
}

/** Whether this very class is marked as a module. */
export function isConfiguration(type: Class): boolean {
  return declarations.has(type);
}

/** The decorator that adds to what a class declares. */
export function declaring(name: string, added: Partial<Declaration>): ClassDecorator {
  return (...args: unknown[]) => {
    assertLegacyDecorator(name, args);
    const [target, member] = args;
    if (typeof target !== 'function' || member !== undefined) {
      throw new SchedulingError('ERR_INVALID_DECORATOR', `@${name} belongs on a class.`);
    }
    // Decorators are applied bottom up; prepending keeps the order in which they are written.
    declarations.set(target, [added, ...(declarations.get(target) ?? [])]);
  };
}
