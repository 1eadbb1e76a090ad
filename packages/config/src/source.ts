/**
 * What a value was given by: the `properties` option, an argument, `SPRING_APPLICATION_JSON`, the environment, a `.env`
 * file, another file, or a folder with a file for each value.
 */
export type SourceKind = 'properties' | 'argv' | 'json' | 'env' | 'dotenv' | 'file' | 'configtree';

/** One key and its value, as a source wrote them. */
export interface ConfigEntry {
  /** The key as written; nested keys are joined by dots, list items are `key[0]`. */
  readonly key: string;
  /** The value before placeholders are resolved. */
  readonly rawValue: string;
  /** Where it was written, such as `application.yml:12`. */
  readonly origin: string;
  /** The kind of source that holds it. */
  readonly source: SourceKind;
}

/** The entries of one rank, in the order written: one document of a file, the environment, the arguments. */
export type Source = readonly ConfigEntry[];
