import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { unlessThrows } from '../../support/index.js';
import type { LinkOwner } from './store-link.js';

/** The version of this library. A test holds it to package.json, which a bundle does not have. */
export const LIBRARY_VERSION = '0.1.0';

/** Which process a node is, and what it runs. */
export interface NodeIdentity {
  /** The host name and process id. */
  readonly name: string;
  /** `spring.application.name`, else the names of the package and the root class. */
  readonly application: string;
  /** `spring.application.version`, else the package's. */
  readonly version?: string | undefined;
  /** The version of this library. */
  readonly library: string;
}

let name: string | undefined;

/** The host name and process id, by which history and actions name a node. */
export function nodeName(): string {
  return (name ??= `${hostname()}:${process.pid}`);
}

/** The identity of the node that owns a link. Its package is the one in the working directory. */
export function identityOf({ environment: { config }, root }: LinkOwner): NodeIdentity {
  const manifest = Object(unlessThrows(() => JSON.parse(readFileSync('package.json', 'utf8')) as unknown)) as Record<
    string,
    unknown
  >;
  const setting = (key: 'name' | 'version'): string | undefined =>
    unlessThrows(() => config?.get(`spring.application.${key}`));
  const ofPackage = (key: 'name' | 'version'): string | undefined =>
    typeof manifest[key] === 'string' ? manifest[key] : undefined;
  return {
    name: nodeName(),
    application: setting('name') || [ofPackage('name'), root].filter(Boolean).join('/'),
    version: setting('version') || ofPackage('version'),
    library: LIBRARY_VERSION,
  };
}
