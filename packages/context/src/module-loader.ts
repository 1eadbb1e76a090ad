import type { ContainerModule, ServiceIdentifier } from 'inversify';
import { quote, readArray } from '../../support/index.js';
import type { ContainerAdapter } from './adapter/container-adapter.js';
import type { TrackedBinding } from './adapter/tracked-binding.js';
import { Binder } from './binder.js';
import type { Class } from './common/extension-points.js';
import { type Rule, rulesOf } from './conditions/conditional.js';
import { compareStandings, type Default, type Standing, takeNext, Tier } from './conditions/defaults.js';
import { type BeanDefinition, beansOf, isIdentifier } from './decorators/bean.js';
import {
  declarationOf,
  type ImportedValue,
  type ImportSelector,
  type StarterRequest,
} from './decorators/configuration.js';
import { loadStarters, type StarterParts } from './discovery/starters.js';
import { misplacedConditionsOf } from './ignored-declarations.js';

/** What the loading of modules works with. */
export interface LoaderParts extends StarterParts {
  adapter: ContainerAdapter;
  /** The ids that no bean may take. */
  reserved: readonly ServiceIdentifier[];
}

/** A class that some module has named. */
interface Node {
  readonly type: Class;
  standing: Standing;
  readonly children: Node[];
  readonly beans: TrackedBinding[];
}

/** Turns a root module and all that it imports into bindings. */
export class ModuleLoader {
  readonly #binder: Binder;
  readonly #nodes = new Map<Class, Node>();
  readonly #visited = new Set<object>();
  /** Those whose conditions matched, each after its imports. */
  readonly #accepted: Node[] = [];
  readonly #defaults: Default[] = [];
  readonly #starters: StarterRequest[] = [];
  readonly #omittedBeans = new Set<ServiceIdentifier>();
  #builtIn = new Set<unknown>();
  #beansBound = 0;

  constructor(private readonly parts: LoaderParts) {
    this.#binder = new Binder(parts);
  }

  /**
   * Gives the bindings of all components and beans, in the order in which they are to be built.
   * The last root is the application's, and the others are the library's.
   */
  async load(roots: readonly Class[]): Promise<TrackedBinding[]> {
    this.#builtIn = new Set(roots.slice(0, -1).flatMap((root) => declarationOf(root).components));
    for (const root of roots) await this.#visit(root, { tier: Tier.application, depth: 0 });
    for (;;) {
      while (this.#starters.length > 0)
        await this.parts.faults.during('@EnableAutoConfiguration', () => this.#visitStarters());
      for (const node of this.#accepted.slice(this.#beansBound)) await this.#bindBeans(node);
      this.#beansBound = this.#accepted.length;
      const next = takeNext(this.#defaults);
      if (!next) break;
      await next.decide();
    }
    // Components last, so that one that a bean provides counts as bound.
    return [...new Set(this.#accepted.flatMap(({ type, beans }) => [...this.#binder.component(type), ...beans]))];
  }

  /** The modules and components whose conditions matched. */
  listed(): Set<Class> {
    return new Set(this.#accepted.map(({ type }) => type));
  }

  /** The classes that would have been bound but for a condition, as far as they are known without loading them. */
  leftOut(): Set<Class> {
    const accepted = new Set(this.#accepted);
    const found = new Set<unknown>(
      [...this.#nodes.values()].filter((node) => !accepted.has(node)).map(({ type }) => type),
    );
    const beanIdsOf = (type: Class): unknown[] => beansOf(type).map(({ id }) => id);
    for (const type of found) {
      if (typeof type !== 'function') continue;
      const { components, imports } = declarationOf(type as Class);
      for (const part of [...components, ...imports, ...beanIdsOf(type as Class)]) found.add(part);
    }
    for (const id of this.#omittedBeans) found.add(id);
    return new Set([...found].filter((type) => typeof type === 'function') as Class[]);
  }

  async #visitStarters(): Promise<void> {
    const starters = await loadStarters(this.#starters.splice(0), this.parts);
    for (const starter of starters) await this.#visit(starter, { tier: Tier.starter, depth: 0 });
  }

  async #visit(type: Class, standing: Standing, parent?: Node): Promise<void> {
    const known = this.#nodes.get(type);
    const node = known ?? { type, standing, children: [], beans: [] };
    parent?.children.push(node);
    if (known) return promote(known, standing);
    this.#nodes.set(type, node);
    await this.#when(node, undefined, () => this.#accept(node));
  }

  async #accept(node: Node): Promise<void> {
    const { imports, components, starters } = declarationOf(node.type);
    this.#starters.push(...starters);
    await this.#visitAll(node, 'imports', imports);
    await this.#visitAll(node, 'components', components);
    this.#accepted.push(node);
  }

  async #visitAll(node: Node, list: 'imports' | 'components' | 'selected', entries: readonly unknown[]): Promise<void> {
    for (const [index, entry] of entries.entries()) {
      if (typeof entry === 'function') await this.#visit(entry as Class, below(node.standing), node);
      else if (list === 'components' || !(await this.#visitObject(node, entry))) {
        const hint = entry === undefined ? ' Is there a circular import?' : '';
        const found = typeof entry === 'object' && entry !== null ? 'an object' : quote(entry);
        const others = list === 'components' ? '' : ', a ContainerModule, { select } or { id, value }';
        this.parts.faults.report(
          `${node.type.name}: ${list}[${index}] must be a class${others}, but is ${found}.${hint}`,
        );
      }
    }
  }

  /** Tells whether `entry` is a module. */
  async #visitObject(node: Node, entry: unknown): Promise<boolean> {
    const { adapter, config, faults, logger } = this.parts;
    const module = Object(entry) as Partial<ImportSelector & ImportedValue>;
    if (this.#visited.has(module)) return true;
    if (isContainerModule(entry)) {
      this.#visited.add(entry);
      await adapter.load(entry).catch((error) => faults.failed('Loading a ContainerModule', error));
    } else if (typeof module.select === 'function') {
      // Only while it runs, against a cycle: for another importer it may choose differently.
      this.#visited.add(module);
      await faults.during(`Selecting the imports of ${node.type.name}`, async () => {
        await this.#visitAll(
          node,
          'selected',
          readArray(await module.select!({ config, logger, importer: node.type })),
        );
      });
      this.#visited.delete(module);
    } else if (isIdentifier(module.id) && 'value' in module) this.#binder.value(module as ImportedValue, node.type);
    else return false;
    return true;
  }

  async #bindBeans(node: Node): Promise<void> {
    const { type } = node;
    for (const method of misplacedConditionsOf(type)) {
      this.parts.faults.report(
        `${type.name}.${String(method)} has a condition, but is not a @Bean. Put the condition on the class.`,
      );
    }
    for (const bean of beansOf(type)) {
      this.#omittedBeans.add(bean.id);
      await this.#when(node, bean, () => {
        this.#omittedBeans.delete(bean.id);
        node.beans.push(...this.#binder.bean(type, bean));
      });
    }
  }

  /** Calls `include` if the conditions of a class, or of its `bean`, match: later, if they ask about bindings. */
  async #when(node: Node, bean: BeanDefinition | undefined, include: () => void | Promise<void>): Promise<void> {
    const { conditions } = this.parts;
    const { type } = node;
    const target = bean ? `${type.name}.${String(bean.method)}` : type.name;
    const rules = rulesOf(type, bean);
    const early = rules.filter((rule) => !rule.awaits);
    const late = rules.filter((rule) => rule.awaits);
    if (!(await conditions.passes(target, early))) return;
    if (late.length === 0) return include();
    const idsOf = (rule: Rule): readonly ServiceIdentifier[] => rule.awaits!(bean?.id ?? type);
    const bound = (rule: Rule): string[] => idsOf(rule).flatMap((id) => this.#providersOf(id, bean && type));
    // Only the library's own beans can name its built-in components, which are not exported.
    const ofLibrary = bean?.inject.some((id) => this.#builtIn.has(id));
    this.#defaults.push({
      module: type.name,
      provides: bean ? [bean.id] : [type, ...declarationOf(type).components, ...beansOf(type).map(({ id }) => id)],
      awaits: late.flatMap(idsOf),
      standing: () => (ofLibrary ? { ...node.standing, tier: Tier.library } : node.standing),
      decide: async () => ((await conditions.passes(target, late, bound)) ? include() : undefined),
    });
  }

  #providersOf(id: ServiceIdentifier, except: Class | undefined): string[] {
    const labels = this.#binder.bound(id).map(({ label }) => label);
    if (labels.length > 0) return labels;
    return this.#accepted.filter(({ type }) => type === id && type !== except).map(({ type }) => type.name);
  }
}

function below({ tier, depth }: Standing): Standing {
  return { tier, depth: depth + 1 };
}

// A module stands where its shortest chain of imports puts it, whichever chain was followed first.
function promote(node: Node, standing: Standing): void {
  if (compareStandings(standing, node.standing) >= 0) return;
  node.standing = standing;
  for (const child of node.children) promote(child, below(standing));
}

function isContainerModule(value: unknown): value is ContainerModule {
  const module = value as Partial<ContainerModule> | undefined;
  return typeof module?.load === 'function' && typeof module.id === 'number';
}
