import path from 'node:path';
import { limitError } from '../config-error.js';
import { Directives } from '../directives.js';
import { LIMITS } from '../limits.js';
import type { Source } from '../source.js';
import { type Activation, applies } from './activation.js';
import type { Rank } from './document.js';
import { checkCycles, type ImportLink } from './import-cycles.js';
import type { LoadContext } from './load-context.js';
import { type LocationGroup, locationsOf } from './location.js';
import { readResource } from './read-resource.js';
import { isImported, type Resource, type ResourceFinder } from './resource-finder.js';

interface Content {
  readonly resource: Resource;
  readonly entries: Source;
  readonly directives: Directives;
}

/** A document that has been read, or a root: a list of locations that nothing imports. */
interface Node {
  readonly rank: Rank;
  readonly depth: number;
  readonly parent?: Node;
  /** Highest first. */
  readonly children: Node[];
  readonly content?: Content;
  readonly foreign?: string | undefined;
  /** Whether it was read before the profiles were chosen. */
  readonly early: boolean;
  state: 'read' | 'active' | 'imported';
  /** What it imports, once it is active. */
  groups: readonly LocationGroup[];
}

/** The step in a rank that orders the children of one node. All of them override the node itself. */
const STAGE = { beforeProfiles: 0, withProfiles: 1, lifted: 2 };

/**
 * Follows locations and imports as Boot's `ConfigDataEnvironment` does. It is walked again each time more is known of
 * which documents apply. Higher documents go first, because a file is read once, for the first that asks for it.
 */
export class ImportTree {
  readonly #roots: { node: Node; finder: ResourceFinder }[] = [];
  readonly #read = new Set<string>();
  readonly #links: ImportLink[] = [];

  constructor(private readonly context: LoadContext) {}

  /** Adds locations below those added so far. */
  addRoot(rank: Rank, groups: readonly LocationGroup[], finder: ResourceFinder): void {
    this.#roots.push({ node: { rank, depth: 0, children: [], early: true, state: 'active', groups }, finder });
  }

  /** Reads all that is within reach under `activation`. */
  async walk(activation: Activation): Promise<void> {
    for (const { node, finder } of this.#roots) await this.#visit(node, activation, finder);
    if (activation.profiles) checkCycles(this.#links, this.context);
  }

  async #visit(node: Node, activation: Activation, finder: ResourceFinder): Promise<void> {
    for (const child of node.children) await this.#visit(child, activation, finder);
    if (node.state === 'read') this.#activate(node, activation);
    const { profiles } = activation;
    if (node.state === 'active' && node.content) node.groups = this.#importsOf(node.content, node.foreign);
    const variants = [...(node.state === 'active' ? [undefined] : []), ...(profiles ?? [])];
    if (node.state === 'read') return;
    node.state = 'imported';
    if (node.groups.length === 0) return;
    const resources = await this.#find(node, variants, finder);
    const children: Node[][] = [];
    for (const [position, resource] of [...resources.entries()].reverse()) {
      children.push(await this.#import(node, resource, { position, early: !profiles }));
    }
    const added = children.flat();
    // All first, so that the import of one may use a value of another.
    for (const child of added) this.#activate(child, activation);
    for (const child of added) {
      node.children.push(child);
      await this.#visit(child, activation, finder);
    }
  }

  #activate(node: Node, activation: Activation): void {
    const { content, rank, foreign } = node;
    const { entries, directives } = content!;
    const { active, warnings } = this.context;
    if (!warnings.unlessExcused(foreign, () => applies(directives, activation, this.context))) return;
    node.state = 'active';
    active.add({ entries, directives, rank, foreign, belongsToProfile: activation.profiles !== undefined });
  }

  #importsOf({ resource, directives }: Content, foreign: string | undefined): LocationGroup[] {
    // A .env file stands for the environment, whose imports are roots.
    if (resource.kind === 'file' && resource.format === '.env' && !isImported(resource.location)) return [];
    const base = resource.kind === 'file' ? path.dirname(resource.name) : '';
    const read = (): LocationGroup[] => locationsOf(directives.get('spring.config.import'), base, this.context);
    return this.context.warnings.unlessExcused(foreign, read) ?? [];
  }

  /** Lowest rank first. `undefined` among the `variants` stands for the plain files. */
  async #find(node: Node, variants: readonly (string | undefined)[], finder: ResourceFinder): Promise<Resource[]> {
    const found: Resource[][] = [];
    for (const group of node.groups) {
      for (const profile of variants) {
        for (const location of group) {
          const foreign = location.shared ? location.name : node.foreign;
          const excuse = (error: unknown): [] => (this.context.warnings.excuse(foreign, error), []);
          found.push(await finder.find(location, profile).catch(excuse));
        }
      }
    }
    return found.flat();
  }

  /** The documents of `resource`, highest first; none if it has been read. */
  async #import(parent: Node, resource: Resource, place: { position: number; early: boolean }): Promise<Node[]> {
    const { files, warnings } = this.context;
    const { kind, name, location } = resource;
    const foreign = location.shared ? name : parent.foreign;
    this.#link(parent, resource);
    const id = `${kind} ${kind === 'variable' ? name : files.pathOf(name)}`;
    if (this.#read.has(id)) return [];
    this.#read.add(id);
    try {
      if (parent.depth > LIMITS.importDepth) {
        throw limitError(location.origin ?? name, `imports nest more than ${LIMITS.importDepth} deep. Nest fewer.`);
      }
      const documents = (await readResource(resource, this.context)).filter((entries) => entries.length > 0);
      const rank = [...stageOf(parent, resource, place.early), place.position];
      const common = { parent, depth: parent.depth + 1, foreign, early: place.early, state: 'read' } as const;
      const nodes = documents.map((entries, index) => {
        const content = { resource, entries, directives: new Directives(entries) };
        return { ...common, rank: [...rank, index], content, children: [], groups: [] };
      });
      return nodes.reverse();
    } catch (error) {
      warnings.excuse(foreign, error);
      return [];
    }
  }

  // A folder or wildcard that happens to hold the importing file is no cycle.
  #link({ content, foreign }: Node, { name, location, profile }: Resource): void {
    const { kind, origin, optional, inSubfolders } = location;
    if (!content || kind !== 'file' || profile !== undefined || inSubfolders !== undefined) return;
    this.#links.push({ from: content.resource.name, to: name, origin: origin!, optional, foreign });
  }
}

/** As in Boot, the variant of an import also overrides the variants of the importing file. */
function stageOf(importer: Node, { profile }: Resource, early: boolean): Rank {
  const { rank, parent } = importer;
  if (profile !== undefined && parent && importer.early) return [...parent.rank, STAGE.lifted, ...rank.slice(-2)];
  return [...rank, early ? STAGE.beforeProfiles : STAGE.withProfiles];
}

/** A rank above the first `count` plain files of the `root`, and below its others. `order` settles a tie. */
export function rankBetween(root: Rank, count: number, order: number): Rank {
  return [...root, STAGE.beforeProfiles, count - 0.5, order];
}
