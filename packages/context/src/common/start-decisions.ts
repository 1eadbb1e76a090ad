import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../../../config/index.js';
import { unlessThrows } from '../../../support/index.js';

/** What an application has decided from its config once and for all, so that a reload can tell what it does not apply. */
export class StartDecisions {
  readonly #decisions: { subject: string; read: (config: Config) => unknown; value: unknown }[] = [];

  constructor(private readonly config: Config) {}

  /** `subject` depends on what `read` gives now. It is called again for each reload, and must have no effects. */
  note(subject: string, read: (config: Config) => unknown): void {
    this.#decisions.push({ subject, read, value: unlessThrows(() => read(this.config.forComparing())) });
  }

  /** The subjects that would be decided otherwise under `config`. */
  outdatedBy(config: Config): string[] {
    const compared = config.forComparing();
    const outdated = this.#decisions.filter(
      ({ read, value }) =>
        !isDeepStrictEqual(
          unlessThrows(() => read(compared)),
          value,
        ),
    );
    return [...new Set(outdated.map(({ subject }) => subject))];
  }
}
