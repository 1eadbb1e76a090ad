import type { ActiveDocuments } from './active-documents.js';
import type { ConfigFiles } from './config-files.js';
import type { Warnings } from './warnings.js';

/** What the steps of one load share. */
export interface LoadContext {
  readonly files: ConfigFiles;
  readonly active: ActiveDocuments;
  readonly warnings: Warnings;
  /** The environment's variables, by their exact names. */
  readonly variables: ReadonlyMap<string, string>;
}
