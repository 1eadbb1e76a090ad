/** Bounds on input, far above real use. docs/configuration.md states them. */
export const LIMITS = {
  fileBytes: 1024 * 1024,
  /** Levels of maps and lists, of placeholders, and of brackets in a profile expression. */
  depth: 100,
  /** Values, maps and lists in one file, once YAML aliases are expanded. */
  nodes: 100_000,
  keyLength: 1000,
  /** All keys of one file, written out: each item of a list repeats the key of the list. */
  keyCharacters: 10_000_000,
  resolvedLength: 1024 * 1024,
  placeholders: 10_000,
  importDepth: 32,
  profiles: 1000,
} as const;

/** Bounds on all that one load finds through locations and imports, by what a message calls it. */
export const IMPORT_LIMITS = {
  files: 5000,
  bytes: 10 * LIMITS.fileBytes,
  values: 200_000,
  'characters of keys': LIMITS.keyCharacters,
  'paths to look at': 100_000,
} as const;
