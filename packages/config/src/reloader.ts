import { guard, type Logger, messageOf } from '../../support/index.js';
import { ConfigError } from './config-error.js';
import { Resolution } from './resolution.js';
import type { Snapshot } from './snapshot.js';
import type { ConfigEntry } from './source.js';

/** Checks a candidate, and throws to refuse it. What it returns applies the candidate. */
export type Participant<Candidate> = (candidate: Candidate) => (() => void) | Promise<() => void>;

/** Holds the current snapshot, and replaces it whole or not at all. */
export class Reloader {
  current: Snapshot;
  readonly #participants = new Set<Participant<Snapshot>>();
  readonly #listeners: Iterable<(keys: readonly string[]) => unknown>;
  readonly #logger: () => Logger;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(first: Snapshot, listeners: Iterable<(keys: readonly string[]) => unknown>, logger: () => Logger) {
    this.current = first;
    this.#listeners = listeners;
    this.#logger = logger;
  }

  join(participant: Participant<Snapshot>): () => void {
    this.#participants.add(participant);
    return () => void this.#participants.delete(participant);
  }

  /** Once earlier calls have ended, replaces the snapshot by what `read` gives, if anything. Gives the changed keys. */
  reload(read: () => Promise<Snapshot | undefined>): Promise<readonly string[]> {
    const result = this.#queue.then(async () => {
      const candidate = await read();
      return candidate ? this.#replace(candidate) : [];
    });
    this.#queue = result.catch(() => undefined);
    return result;
  }

  async #replace(candidate: Snapshot): Promise<readonly string[]> {
    checkProfiles(this.current.profiles, candidate.profiles);
    const keys = Object.freeze(changedKeys(this.current, candidate));
    const commits = new Map<Participant<Snapshot>, () => void>();
    const vetoes: unknown[] = [];
    // The live set, so that one who joins meanwhile is asked too.
    for (const participant of this.#participants) {
      try {
        commits.set(participant, await participant(candidate));
      } catch (error) {
        vetoes.push(error);
      }
    }
    if (vetoes.length > 0) throw refusal(vetoes);

    const known = new Set(this.current.warnings);
    this.current = candidate;
    for (const warning of candidate.warnings) if (!known.has(warning)) this.#logger().warn(warning);
    for (const [participant, commit] of commits) {
      if (this.#participants.has(participant)) guard(this.#logger(), 'Applying the reloaded configuration', commit);
    }
    for (const listener of keys.length > 0 ? [...this.#listeners] : []) {
      guard(this.#logger(), 'A listener of config.onChange()', () => listener(keys));
    }
    return keys;
  }
}

function refusal(vetoes: readonly unknown[]): ConfigError {
  const [cause] = vetoes;
  if (vetoes.length === 1 && cause instanceof ConfigError) return cause;
  return new ConfigError('ERR_CONFIG_REJECTED', vetoes.map(messageOf).join(' ').replace(/\n\s*/g, ' '), { cause });
}

// Conditions are evaluated once, so one profile's settings would meet another's services.
function checkProfiles(before: readonly string[], after: readonly string[]): void {
  if (before.join() === after.join()) return;
  throw new ConfigError(
    'ERR_CONFIG_PROFILE',
    `A reload cannot change the active profiles, here from [${before.join(', ')}] to [${after.join(', ')}]. ` +
      'Restore the keys that choose them, or restart the application.',
  );
}

/** The keys that were added, removed, or now resolve to another value. */
function changedKeys(before: Snapshot, after: Snapshot): string[] {
  const changed = after.entries('').filter((entry) => {
    const old = before.find(entry.key);
    return !old || valueOf(before, old) !== valueOf(after, entry);
  });
  const removed = before.entries('').filter(({ key }) => !after.find(key));
  return [...changed, ...removed].map(({ key }) => key).sort();
}

function valueOf(snapshot: Snapshot, entry: ConfigEntry): string {
  try {
    return `=${new Resolution(snapshot, { comparing: true }).value(entry)}`;
  } catch {
    return `?${entry.rawValue}`; // An unused value may stay unresolvable.
  }
}
