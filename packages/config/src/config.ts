import { defaultLogger, InvalidOptionsError, type Logger, quote } from '../../support/index.js';
import { mayHavePlaceholder } from './parse-template.js';
import { canonicalKey } from './relaxed-key.js';
import { type Participant, Reloader } from './reloader.js';
import { Resolution } from './resolution.js';
import { type ChildEntry, Snapshot } from './snapshot.js';
import type { ConfigEntry, Source } from './source.js';
import { type Origin, watchConfig } from './watch-config.js';

/** An application's configuration, from `loadConfig` or `app.config`. Also its service identifier. */
export class Config {
  readonly #reloader: Reloader;
  readonly #origin: Origin;
  readonly #listeners = new Set<(keys: readonly string[]) => unknown>();
  /** Those that run on this configuration now. */
  readonly #applications = new Set<{ logger: Logger }>();
  #endWatch: (() => void) | undefined;
  #comparing = false;
  #printedWarnings = false;

  /** @internal */
  constructor(snapshot: Snapshot = new Snapshot([]), origin: Origin = { read: async () => snapshot }) {
    this.#origin = origin;
    this.#reloader = new Reloader(snapshot, this.#listeners, () => this.#logger);
  }

  /** @internal A config that holds what `layers` gave, and reads no source. */
  static of(layers: readonly Source[], profiles: readonly string[]): Config {
    return new Config(new Snapshot(layers.toReversed(), { profiles }));
  }

  get #logger(): Logger {
    return [...this.#applications].at(-1)?.logger ?? defaultLogger;
  }

  get #snapshot(): Snapshot {
    return this.#reloader.current;
  }

  /** The active profiles, or else those of `spring.profiles.default`. A later one overrides an earlier one. */
  get profiles(): readonly string[] {
    return this.#snapshot.profiles;
  }

  /**
   * The value of `key`, in any of its spellings, with its placeholders resolved; `undefined` if it is not set.
   * @throws ConfigError if a placeholder in the value cannot be resolved.
   */
  get(key: string): string | undefined {
    const entry = this.#snapshot.find(expectText(key, 'get'));
    return entry && this.textOf(entry);
  }

  /**
   * Replaces each `$<key>`, `${key}` and `$<key:default>` in `text`.
   * @throws ConfigError if a key has neither a value nor a default, or values refer to each other in a cycle.
   */
  resolve(text: string): string {
    if (!mayHavePlaceholder(expectText(text, 'resolve'))) return text;
    return new Resolution(this.#snapshot, { comparing: this.#comparing }).text(text);
  }

  /** Where the value of `key` was written, such as `application.yml:12` or `environment variable PORT`. */
  originOf(key: string): string | undefined {
    return this.#snapshot.find(expectText(key, 'originOf'))?.origin;
  }

  /**
   * Reads all sources again and applies them, whole or not at all. Calls take turns.
   * @returns The keys that were added or removed, or that resolve to another value, sorted.
   * @throws ConfigError if a file is broken or the application refuses the new values. Nothing has changed then.
   */
  reload(): Promise<readonly string[]> {
    return this.#reloader.reload(this.#origin.read);
  }

  /**
   * Calls `listener` with the changed keys after each reload that changes any. Its failure is logged.
   * @returns A function that removes the listener.
   */
  onChange(listener: (keys: readonly string[]) => unknown): () => void {
    if (typeof listener !== 'function') {
      const message = `expected a function, received ${quote(listener)}.`;
      throw new InvalidOptionsError('config.onChange()', [{ option: '', message }]);
    }
    const own = (keys: readonly string[]): unknown => listener(keys);
    this.#listeners.add(own);
    return () => void this.#listeners.delete(own);
  }

  /** Ends the watch that the `watch` option began, as `app.close()` does. `reload()` still works. */
  stopWatching(): void {
    this.#endWatch?.();
    this.#endWatch = undefined;
  }

  /** @internal Begins the watch, if the options ask for one. */
  startWatching(): void {
    const { stamps, read } = this.#origin;
    if (stamps) this.#endWatch ??= watchConfig(stamps, read, this.#reloader, () => this.#logger);
  }

  /** @internal Logs what the load has read, but probably not as it was meant. Without a logger, prints it once. */
  logWarnings(logger?: Logger): void {
    if (!logger && this.#printedWarnings) return;
    this.#printedWarnings ||= !logger;
    for (const warning of this.#snapshot.warnings) (logger ?? defaultLogger).warn(warning);
  }

  /** @internal The present values, to tell whether a text has changed: a random value in it stays a name. */
  forComparing(): Config {
    const config = new Config(this.#snapshot);
    config.#comparing = true;
    return config;
  }

  /** @internal Logs to an application until the returned function is called. The last to leave ends the watch. */
  attach(logger: Logger): () => void {
    const application = { logger };
    this.#applications.add(application);
    return () => {
      if (this.#applications.delete(application) && this.#applications.size === 0) this.stopWatching();
    };
  }

  /**
   * @internal Takes part in each reload, also one that changes no value. `prepare` checks the candidate and may throw.
   * If nobody does, the values are swapped and what each returned is called in the same tick. Returns a way to leave.
   */
  joinReload(prepare: Participant<Config>): () => void {
    return this.#reloader.join((candidate) => prepare(new Config(candidate)));
  }

  /**
   * @internal Like `entries`, each with the `rest` of its key after `prefix`, as written: `a.fixedRate`, `A_CRON`. A list
   * has only the items of its highest source.
   */
  childrenOf(prefix: string, overriddenToo = false): readonly ChildEntry[] {
    return this.#snapshot.childrenOf(prefix, { overriddenToo });
  }

  /** @internal Like `resolve`, with the origins of all values used. */
  trace(text: string): { value: string; origins: string[] } {
    if (!mayHavePlaceholder(text)) return { value: text, origins: [] };
    const resolution = new Resolution(this.#snapshot);
    return { value: resolution.text(text), origins: resolution.origins };
  }

  /** @internal The winning entries, or those strictly below a relaxed `prefix`: lowest source first, as written. */
  entries(prefix = ''): ConfigEntry[] {
    return this.#snapshot.entries(prefix);
  }

  /** @internal All entries below `prefix`, overridden ones too, with a list for each source: the lowest first. */
  layers(prefix = ''): Source[] {
    return this.#snapshot.layers(prefix);
  }

  /** @internal The value of an entry, with its placeholders resolved. */
  textOf(entry: ConfigEntry): string {
    return new Resolution(this.#snapshot).value(entry);
  }

  /** @internal Whether `get` or a placeholder has asked for this key. */
  wasAskedFor(key: string): boolean {
    return this.#snapshot.asked.has(canonicalKey(key));
  }
}

function expectText(value: unknown, method: string): string {
  if (typeof value === 'string') return value;
  throw new InvalidOptionsError(`config.${method}()`, [
    { option: '', message: `expected a string, received ${quote(value)}.` },
  ]);
}
