import { describeError, type Logger, messageOf } from '../../../support/index.js';
import type { StartupFault } from './startup-error.js';

const DEEPEST_CAUSE = 5;

/** Collects what goes wrong during start, and logs what goes wrong afterwards. */
export class Faults {
  #collected: Map<string, StartupFault> | undefined = new Map();

  constructor(private readonly logger: Logger) {}

  get any(): boolean {
    return Boolean(this.#collected?.size);
  }

  /** `key` tells faults apart: each is collected once, as is each reason why something could not be built. */
  report(message: string, cause?: unknown, key: string = message): void {
    if (!this.#collected) this.logger.error(cause === undefined ? message : `${message}\n    ${describeError(cause)}`);
    else if (!this.#collected.has(key) && !this.#collected.has(reasonOf(cause)))
      this.#collected.set(key, { message, cause });
  }

  /** Reports that `action` threw. */
  failed(action: string, error: unknown): void {
    this.report(`${action} failed: ${reasonOf(error)}`, error);
  }

  /** Awaits `act`, and reports its failure as that of `action`. */
  async during(action: string, act: () => unknown): Promise<void> {
    try {
      await act();
    } catch (error) {
      this.failed(action, error);
    }
  }

  /** Reports that a service could not be built, unless it only shares the failure of one it depends on. */
  unbuilt(label: string, error: unknown): void {
    const reason = reasonOf(error);
    this.report(`${label} could not be built: ${reason}`, error, reason);
  }

  /** Ends the collecting. */
  take(): StartupFault[] {
    const faults = [...(this.#collected?.values() ?? [])];
    this.#collected = undefined;
    return faults;
  }
}

// inversify hides what a @postConstruct method threw in `cause`.
function reasonOf(error: unknown): string {
  let reason = messageOf(error);
  for (let depth = 0; depth < DEEPEST_CAUSE; depth++) {
    error = (error as Error | undefined)?.cause;
    if (error === undefined || ((error as Error | null)?.name === 'RangeError' && reason.startsWith('Circular'))) break;
    if (!reason.includes(messageOf(error))) reason += `: ${messageOf(error)}`;
  }
  return reason;
}
