import { closeSync, openSync, readdirSync, readSync, statSync, writeSync } from 'node:fs';
import path from 'node:path';

interface OfRun {
  task: string;
  slot: number;
  token: number;
}

/** A call to the store, noted before it is sent. */
export interface Ask {
  type: 'ask';
  id: string;
  task: string;
  op: 'write' | 'claim' | 'renew' | 'release';
  owner?: string;
  slot?: number;
  /** The fencing token that a claim gets, if it is granted. */
  token?: number;
  /** The revision that a write or claim replaces. */
  revision?: number;
  /** The slots that it moves past: from the first, up to but not including the second. */
  passes?: [number, number];
  /** What a release records of its run. Without one, it hands the slot back. */
  outcome?: string;
}

export type Note =
  | Ask
  /** `locked`: the store left the operation out of its batch. A claim may be answered by a later reading. */
  | { type: 'answer'; id: string; applied: boolean; locked?: true; token?: number; revision?: number }
  /** The scheduler has had its turn to emit the events that follow from an applied write. */
  | { type: 'heard'; id: string }
  | ({ type: 'begin'; held: boolean; attempt: number } & OfRun)
  | ({ type: 'end'; finished: boolean } & OfRun)
  | { type: 'skipped'; task: string; slot: number; through: number }
  | { type: 'lost' | 'aborted'; task: string; slot: number }
  | { type: 'ready' }
  | { type: 'log'; level: 'info' | 'warn' | 'error'; text: string };

/** A note with the machine's true time and the process that made it. */
export type Entry<Type extends Note['type'] = Note['type']> = Note & { type: Type; time: number; node: string };

/** Each note is one synchronous write, so SIGKILL loses nothing that was noted. */
export function openLedger(file: string) {
  const descriptor = openSync(file, 'a');
  const node = path.basename(file);
  return (note: Note, time = Date.now()) => void writeSync(descriptor, `${JSON.stringify({ ...note, time, node })}\n`);
}

/** Follows the ledgers of all processes in a folder. */
export class LedgerReader {
  readonly entries: Entry[] = [];
  readonly #offsets = new Map<string, number>();

  constructor(private readonly folder: string) {}

  refresh() {
    for (const name of readdirSync(this.folder)) {
      const file = path.join(this.folder, name);
      const offset = this.#offsets.get(name) ?? 0;
      const buffer = Buffer.alloc(statSync(file).size - offset);
      if (buffer.length === 0) continue;
      const descriptor = openSync(file, 'r');
      readSync(descriptor, buffer, { position: offset });
      closeSync(descriptor);
      const whole = buffer.lastIndexOf('\n') + 1;
      this.#offsets.set(name, offset + whole);
      for (const line of buffer.toString('utf8', 0, whole).split('\n')) if (line) this.entries.push(JSON.parse(line));
    }
  }
}

export function ofType<Type extends Note['type']>(entries: Entry[], type: Type) {
  return entries.filter((entry) => entry.type === type) as Entry<Type>[];
}
