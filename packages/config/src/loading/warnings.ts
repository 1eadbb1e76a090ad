import { printable } from '../../../support/index.js';
import { ConfigError } from '../config-error.js';

const MOST_SHOWN = 50;

/**
 * What one load has to say without failing. That includes the faults of files in `config/`, where another program may
 * keep an `application.yml` of its own.
 */
export class Warnings {
  readonly #messages = new Set<string>();
  readonly #trusted: ReadonlySet<string>;
  readonly #excused = new Set<string>();

  /** `trusted` are the files in `config/` that have loaded without a fault before. A broken edit of one is refused. */
  constructor(trusted: ReadonlySet<string>) {
    this.#trusted = trusted;
  }

  add(messages: string | readonly string[]): void {
    for (const message of [messages].flat()) this.#messages.add(printable(message));
  }

  /** Throws `error`, unless it is the fault of a `foreign` file. */
  excuse(foreign: string | undefined, error: unknown): void {
    if (foreign === undefined || this.#trusted.has(foreign) || !(error instanceof ConfigError)) throw error;
    this.#excused.add(foreign);
    this.add(`${error.message} This is left out, since ${foreign} may belong to another program.`);
  }

  /** What `read` gives, or nothing if its fault is excused. */
  unlessExcused<Value>(foreign: string | undefined, read: () => Value): Value | undefined {
    try {
      return read();
    } catch (error) {
      return void this.excuse(foreign, error);
    }
  }

  hasExcused(foreign: string): boolean {
    return this.#excused.has(foreign);
  }

  list(): string[] {
    const more = this.#messages.size - MOST_SHOWN;
    return [...this.#messages].slice(0, MOST_SHOWN).concat(more > 0 ? `The config has ${more} more warnings.` : []);
  }
}
