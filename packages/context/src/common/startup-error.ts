import { SchedulingError } from '../../../support/index.js';

/** One reason why an application could not start. */
export interface StartupFault {
  /** What is wrong, and where. */
  readonly message: string;
  /** What was thrown, if anything. */
  readonly cause?: unknown;
}

/** A failed start, with every fault that was found. Its code is `ERR_STARTUP`. */
export class StartupError extends SchedulingError {
  /** The faults, in the order they were found. */
  readonly faults: readonly StartupFault[];

  constructor(faults: readonly StartupFault[]) {
    const list = faults.map(({ message }) => `\n  - ${message.replace(/\n+/g, '\n    ')}`).join('');
    const cause = faults.find((fault) => fault.cause !== undefined)?.cause;
    super(
      'ERR_STARTUP',
      `The application could not start (${faults.length} ${faults.length === 1 ? 'fault' : 'faults'}):${list}`,
      cause === undefined ? undefined : { cause },
    );
    this.faults = faults;
  }
}
