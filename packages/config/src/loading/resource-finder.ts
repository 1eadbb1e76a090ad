import path from 'node:path';
import { quote, unlessThrows } from '../../../support/index.js';
import { fileError } from '../config-error.js';
import { EXTENSIONS, type Format } from '../formats/read-format.js';
import type { LoadContext } from './load-context.js';
import type { Location } from './location.js';

/** A file, config tree or variable that exists. */
export type Resource = {
  readonly name: string;
  readonly location: Location;
  /** The profile whose variant it is. */
  readonly profile?: string | undefined;
} & ({ readonly kind: 'file' | 'variable'; readonly format: Format } | { readonly kind: 'tree' });

/** How locations are searched. */
export interface Search {
  /** What the files in a folder are called, without profile and extension. */
  readonly names: readonly string[];
  readonly ignoreMissing: boolean;
}

/** Finds what a location holds. */
export class ResourceFinder {
  constructor(
    private readonly context: LoadContext,
    private readonly search: Search,
  ) {}

  /** The plain resources of `location`, or the variants for `profile`; lowest rank first. */
  async find(location: Location, profile?: string): Promise<Resource[]> {
    const { name, kind } = location;
    if (profile !== undefined && (kind === 'tree' || kind === 'variable')) return [];
    if (location.kind === 'variable') {
      const isSet = this.context.variables.has(name);
      return isSet ? [{ kind: 'variable', name, format: location.format, location }] : this.#missing(location);
    }
    const places = await this.#placesOf(location);
    const found: Resource[] = [];
    const look = async (name: string, format: Format): Promise<void> => {
      if (await this.#isFile(name, location)) found.push({ kind: 'file', name, format, location, profile });
    };
    if (location.kind === 'file') {
      for (const file of places) await look(variantOf(file, location, profile), location.format);
      return found.length > 0 || profile !== undefined ? found : this.#missing(location);
    }
    const folders = places.filter((folder) => this.context.files.kindOf(folder) === 'folder');
    if (folders.length === 0) {
      for (const folder of places) await this.context.files.watch(folder);
      return this.#missing(location);
    }
    if (kind === 'tree') return folders.map((folder) => ({ kind, name: folder, location }));
    for (const stem of this.search.names) {
      for (const format of EXTENSIONS) {
        const file = `${stem}${profile === undefined ? '' : `-${profile}`}${format}`;
        for (const folder of folders) await look(path.join(folder, file), format);
      }
    }
    return found;
  }

  async #placesOf({ name, inSubfolders }: Location): Promise<string[]> {
    if (inSubfolders === undefined) return [name];
    const { files } = this.context;
    const children = (await files.list(name)).map((child) => path.join(name, child));
    return children
      .filter((child) => unlessThrows(() => files.kindOf(child)) === 'folder')
      .map((child) => path.join(child, inSubfolders));
  }

  async #isFile(name: string, location: Location): Promise<boolean> {
    const { files, warnings } = this.context;
    if (isImported(location)) files.spend('paths to look at', 1, location.origin ?? name);
    const kind = await files.watch(name).catch((error: unknown) => {
      warnings.excuse(location.shared ? name : undefined, error);
      return 'missing' as const;
    });
    // A password manager may serve a file through a pipe, but one that nobody asked for could block for ever.
    if (kind === 'file' || (kind === 'special' && !location.shared)) return true;
    // `.env` is also a common name for the directory of a Python environment.
    if (kind === 'missing' || (kind === 'folder' && name === '.env')) return false;
    const problem = `it is ${kind === 'special' ? 'a pipe or device' : `a ${kind}`}, not a file`;
    const fix = kind === 'folder' ? 'Docker makes one where a mounted file is missing.' : 'Point it to the file.';
    if (!location.optional && name === location.name) throw fileError(name, `${problem}. ${fix}`);
    warnings.add(`${name}: ${problem}, so nothing is read from it. ${fix}`);
    return false;
  }

  #missing(location: Location): [] {
    const { kind, name, inSubfolders, optional, origin, onClassPath } = location;
    const { files, warnings } = this.context;
    const place = path.join(files.pathOf(name), inSubfolders === undefined ? '' : `*/${inSubfolders}`);
    const lack = kind === 'variable' ? `variable ${quote(name)}` : `${kind === 'file' ? 'file' : 'folder'} at ${place}`;
    const aside = onClassPath ? ' The dir option stands in for the class path.' : '';
    if (optional || (this.search.ignoreMissing && origin !== undefined)) {
      // In Java it may well have been found.
      if (onClassPath) warnings.add(`${origin}: there is no ${lack}, so nothing is read from it.${aside}`);
      return [];
    }
    const fix = origin === undefined ? 'correct the files option' : 'put "optional:" before the location';
    throw fileError(origin ?? name, `there is no ${lack}.${aside} Create it, or ${fix}.`);
  }
}

/** Whether the limits on all imports apply: not to `application.*` and `.env` in the directory itself, or to `files`. */
export function isImported({ origin, shared }: Location): boolean {
  return origin !== undefined || shared === true;
}

function variantOf(name: string, file: { format: Format; hinted?: boolean }, profile: string | undefined): string {
  if (profile === undefined) return name;
  if (file.format === '.env') return `${name}.${profile}`;
  const extension = file.hinted ? '' : path.extname(name);
  return `${name.slice(0, name.length - extension.length)}-${profile}${extension}`;
}
