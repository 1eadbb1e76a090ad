import { hash } from 'node:crypto';
import type { Task } from '../../scheduling/index.js';
import { type Logger, quote } from '../../support/index.js';
import type { Clock } from '../../time/index.js';
import { agreesWith, parseState, type SharedState } from './shared-state.js';
import { taskOrigins } from './task-origin.js';
import type { StoreBatchResult, StoreOperation } from './task-store.js';

/** One of several tasks that differ only by the number behind their name, such as those of two classes called `Cleanup`. */
export interface Twin {
  readonly task: Task;
  /** It is to use the entry `key`, and to mark that with `identity`. */
  settle(key: string, identity: string | undefined): void;
}

/** What the pairing of twins needs of its node. */
interface TwinsOwner {
  readonly clock: Clock;
  readonly logger: Logger;
  apply(operations: readonly StoreOperation[]): Promise<StoreBatchResult>;
}

const RETRY_AFTER = 1000;

/** Gives each task its entry. Twins are numbered in the order of their bindings, which may differ from node to node. */
export class Twins {
  #arrived: Twin[] = [];
  /** The entries that tasks have been given in place of their own names, by those names. */
  readonly #keys = new Map<string, string>();

  constructor(private readonly owner: TwinsOwner) {}

  /** Calls `settle`, once the tasks that start with this one have come too. */
  add(twin: Twin): void {
    if (this.#arrived.push(twin) === 1) void Promise.resolve().then(() => this.#sort(this.#arrived.splice(0)));
  }

  #sort(arrived: readonly Twin[]): void {
    const groups = new Map<unknown, Twin[]>();
    for (const twin of arrived) {
      const name = taskOrigins.get(twin.task)?.defaultName ?? twin;
      if (groups.has(name)) groups.get(name)!.push(twin);
      else groups.set(name, [twin]);
    }
    for (const group of groups.values()) {
      // Repeated decorators of one method have the same order everywhere.
      if (group.every(({ task }) => task.component === group[0]!.task.component)) {
        for (const twin of group) twin.settle(this.#keyOf(twin), undefined);
        continue;
      }
      this.owner.logger.warn(
        `The cluster tasks ${group.map(({ task }) => quote(task.name)).join(' and ')} belong to different classes or ` +
          'instances of one name, so nodes can tell them apart only by their code and schedules. Give each a name.',
      );
      void this.#pair(group);
    }
  }

  #keyOf({ task }: Twin): string {
    return this.#keys.get(task.name) ?? task.name;
  }

  async #pair(group: readonly Twin[]): Promise<void> {
    const keys = group.map((twin) => this.#keyOf(twin));
    const result = await this.owner.apply(keys.map((task) => ({ kind: 'read', task }))).catch(() => undefined);
    if (!result) {
      const again = (): void => void (group.some(({ task }) => !task.cancelled) && this.#pair(group));
      return void this.owner.clock.setTimer(again, RETRY_AFTER, { daemon: true });
    }
    const entries = new Map(keys.map((key, at) => [key, parseState(result.answers[at]?.task)]));
    const unpaired = new Map(group.map((twin) => [twin, hash('sha1', taskOrigins.get(twin.task)!.fingerprint())]));
    // Entries without a mark are those of a release that went by the order of the bindings.
    const byOrder = [...entries.values()].some((state) => state && state.identity === undefined);
    const order = byOrder ? [...unpaired] : [...unpaired].sort(([, a], [, b]) => (a < b ? -1 : +(a > b)));
    const tests: ((state: SharedState | undefined, twin: Twin, identity: string) => boolean)[] = [
      (state, _, identity) => state?.identity === identity,
      (state, { task }) => state !== undefined && agreesWith(task, state),
      () => true,
    ];
    for (const fits of tests) {
      for (const [twin, identity] of order) {
        const [key] = (unpaired.has(twin) && [...entries].find(([, state]) => fits(state, twin, identity))) || [];
        if (key === undefined) continue;
        entries.delete(key);
        unpaired.delete(twin);
        this.#keys.set(twin.task.name, key);
        twin.settle(key, identity);
      }
    }
  }
}
