import { Deadline } from './connection-limits.js';
import { isRefusal } from './redis-client.js';

/** How long an answer is waited for, once there is an earlier one. A `SELECT` that is held up has no effect yet either. */
const PATIENCE = 100;

interface AskedClient {
  readonly isReady: boolean;
  sendCommand(command: string[]): Promise<unknown>;
}

/** The database that a node-redis client is on. The client keeps that to itself, so the server is asked. */
export class SelectedDatabase {
  #known: number | 'untold' | undefined;
  /** The one question under way: its answer, and the same within {@link PATIENCE}. */
  #question: { readonly answered: Promise<void>; readonly brief: Promise<void> } | undefined;

  constructor(private readonly client: AskedClient) {}

  /** Gives nothing if the server does not tell: it is older than 6.2, or the user may not ask. */
  async read(): Promise<number | undefined> {
    if (this.#known === undefined) await this.#ask().answered;
    else if (this.#known !== 'untold' && this.client.isReady) await this.#ask().brief;
    return this.#known === 'untold' ? undefined : this.#known;
  }

  #ask(): { readonly answered: Promise<void>; readonly brief: Promise<void> } {
    if (this.#question) return this.#question;
    const answered = this.#fetch().finally(() => (this.#question = undefined));
    return (this.#question = { answered, brief: new Deadline(PATIENCE).meet(answered).catch(() => {}) });
  }

  async #fetch(): Promise<void> {
    try {
      const [, database] = / db=(\d+)/.exec(String(await this.client.sendCommand(['CLIENT', 'INFO']))) ?? [];
      this.#known = database === undefined ? 'untold' : Number(database);
    } catch (error) {
      // The client's own error for a command that has waited in vain has no message.
      if (!this.client.isReady) throw new Error('The Redis client is not connected.', { cause: error });
      // Neither lasts: the application may be about to log in, and the server may have room again.
      if (!isRefusal(error) || /^NOAUTH|max number/.test((error as Error).message)) throw error;
      this.#known = 'untold';
    }
  }
}
