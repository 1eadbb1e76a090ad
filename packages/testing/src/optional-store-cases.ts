import type { StoreOperation } from '../../cluster/index.js';
import { AWKWARD_TEXTS } from './store-cases.js';
import { LONG_LEASE, same, StoreProbe } from './store-probe.js';

/** The most operations that a node puts in a batch. */
const FULL_BATCH = 500;
const CLAIM = { state: 'claimed', nextDue: 2000, slot: 1000, lease: LONG_LEASE };

/** The contract of the optional methods of `TaskStore`, by the name of each case. A store that lacks one passes. */
export const OPTIONAL_CASES: Record<string, (probe: StoreProbe) => Promise<void>> = {
  async 'applyBatch answers each kind of operation in order, whatever becomes of the others'({ store, other }) {
    if (!store.applyBatch) return;
    const write = { kind: 'write', state: 'written', nextDue: null } as const;
    const claim = { kind: 'claim', ...CLAIM, owner: 'second' } as const;
    const renew = { kind: 'renew', lease: 2 * LONG_LEASE } as const;
    const release = { kind: 'release', run: { entry: 'run', keep: 5 }, nextDue: 7 } as const;
    // A task at revision 0 is absent, at 1 free, and at 2 held by "first".
    const steps = [
      [1, { kind: 'read' }, false],
      [0, { kind: 'read' }, false],
      [0, { ...write, revision: 0 }, true],
      [1, { ...write, revision: 0 }, false],
      [2, { ...release, owner: 'first' }, true],
      [2, { ...release, owner: 'second' }, false],
      [1, { ...write, revision: 1 }, true],
      [1, { ...claim, revision: 1 }, true],
      [2, { ...claim, revision: 2 }, false],
      [0, { ...claim, revision: 0 }, false],
      [2, { ...renew, owner: 'first' }, true],
      [2, { ...renew, owner: 'second' }, false],
    ] as const;
    const probes = steps.map(() => new StoreProbe(store, other));
    for (const [at, [revision]] of steps.entries()) {
      if (revision > 0) await probes[at]!.create();
      if (revision > 1) await probes[at]!.applied(probes[at]!.claim());
    }
    const before = await Promise.all(probes.map((probe) => probe.current()));
    const { now, answers } = await store.applyBatch(
      steps.map(([, asked], at) => ({ ...asked, task: probes[at]!.name })),
    );
    same(Number.isInteger(now), true, 'Whether the time is a whole number');
    same(
      answers.map((answer) => answer?.applied),
      steps.map(([, , applies]) => applies),
      'Which operations applied',
    );

    for (const [at, [revision, asked, applies]] of steps.entries()) {
      const [task, what] = [await probes[at]!.current(), `operation ${at}, a ${asked.kind}`];
      if (asked.kind !== 'renew') same(answers[at]!.task, task, `The task in the answer to ${what}`);
      if (!applies) same(task, before[at], `The task after ${what}`);
      else {
        const expected = {
          read: [],
          write: [revision + 1, 'written', null, undefined, []],
          claim: [2, 'claimed', 2000, 'second', []],
          renew: [2, 'claimed', 2000, 'first', []],
          release: [3, 'claimed', 7, undefined, ['run']],
        }[asked.kind];
        const history = await other.history(probes[at]!.name);
        const found = [task?.revision, task?.state, task?.nextDue, task?.lease?.owner, history];
        same(found, expected, `The revision, state, next due time, owner and history after ${what}`);
      }
      if (!applies || !('lease' in asked)) continue;
      const began = task!.lease!.expiresAt - asked.lease;
      same(now - LONG_LEASE / 2 < began && began <= now, true, `Whether the lease of ${what} began with the batch`);
    }
  },

  async 'of racing batches in opposite orders, one claim of each task applies'({ store, other, name }) {
    if (!store.applyBatch || !other.applyBatch) return;
    const tasks = Array.from({ length: FULL_BATCH }, (_, at) => `${name}-${at}`);
    await store.applyBatch(tasks.map((task) => ({ kind: 'write', task, revision: 0, state: '', nextDue: 1000 })));
    const claims = (owner: string): StoreOperation[] =>
      tasks.map((task) => ({ kind: 'claim', task, revision: 1, ...CLAIM, owner }));
    const [first, second] = await Promise.all([
      store.applyBatch(claims('first')),
      other.applyBatch(claims('second').reverse()),
    ]);
    const { answers } = await other.applyBatch(tasks.map((task) => ({ kind: 'read', task })));
    tasks.forEach((_, at) => {
      const winners = [first.answers[at]?.applied && 'first', second.answers.at(-1 - at)?.applied && 'second'];
      const task = answers[at]?.task;
      const expected = [[task?.lease?.owner], 1];
      same([winners.filter(Boolean), task?.fencingToken], expected, `The winners and the fencing token of task ${at}`);
    });
  },

  async 'readChanges gives every task at first, and then each write, claim and release'(probe) {
    const { store, other, name } = probe;
    if (!other.readChanges) return;
    let cursor: string | undefined;
    const expectRevision = async (expected: number): Promise<void> => {
      const changes = await other.readChanges!(cursor);
      cursor = changes.cursor;
      same(new Map(changes.revisions).get(name), expected, 'The revision among the changes');
    };
    await probe.create();
    await expectRevision(1);
    const start = cursor;
    await probe.applied(probe.claim());
    await expectRevision(2);
    await probe.applied(store.release(name, 'first', {}));
    await expectRevision(3);
    await probe.applied(store.write(name, { revision: 3, state: 'written', nextDue: null }));
    await expectRevision(4);
    // Other nodes are at other cursors, so a look must use nothing up.
    for (cursor of [start, undefined]) await expectRevision(4);
  },

  async 'readChanges misses no write that is made meanwhile'({ store, other, name }) {
    if (!other.readChanges) return;
    let { cursor } = await other.readChanges(undefined);
    const heard = new Set<string>();
    const look = async (): Promise<void> => {
      const changes = await other.readChanges!(cursor);
      cursor = changes.cursor;
      for (const [task] of changes.revisions) heard.add(task);
    };
    const tasks = AWKWARD_TEXTS.map((text) => name + text);
    const create = (task: string): Promise<unknown> => store.write(task, { revision: 0, state: '', nextDue: null });
    for (let from = 0; from < tasks.length; from += 3) {
      await Promise.all([look(), ...tasks.slice(from, from + 3).map(create)]);
    }
    await look();
    same(
      tasks.filter((task) => !heard.has(task)),
      [],
      'The tasks that were missed',
    );
  },

  async 'listTasks gives each name once, as it was written'({ store, other, name }) {
    if (!other.listTasks) return;
    const tasks = AWKWARD_TEXTS.map((text) => name + text);
    for (const task of tasks) await store.write(task, { revision: 0, state: '', nextDue: null });
    await store.read(`${name}-absent`);
    same((await other.listTasks()).filter((task) => task.startsWith(name)).sort(), tasks.sort(), 'The names');
  },

  async 'removeTask needs the current revision and no live lease'(probe) {
    const { store, name } = probe;
    if (!store.removeTask) return;
    const expectKept = async (revision: number): Promise<void> => {
      const before = await probe.current();
      same(await store.removeTask!(name, revision), false, `The removal at revision ${revision}`);
      same(await probe.current(), before, 'The task after a refusal');
    };
    await expectKept(1);
    await probe.create();
    for (const revision of [0, 2]) await expectKept(revision);
    await probe.applied(probe.claim());
    await expectKept(2);
  },

  async 'removeTask deletes a task with its history, and the name starts anew'(probe) {
    const { store, other, name } = probe;
    if (!store.removeTask) return;
    await probe.expire();
    same([await store.removeTask(name, 2), await probe.current()], [true, null], 'The removal, and the task');
    const created = await probe.create();
    await probe.applied(probe.claim());
    await probe.applied(store.release(name, 'first', { run: { entry: 'run', keep: 5 } }));
    const cursor = (await other.readChanges?.(undefined))?.cursor;
    same(await store.removeTask(name, 3), true, 'The removal');
    same([await probe.current(), await other.history(name)], [null, []], 'The task and its history');
    same((await other.listTasks?.())?.includes(name) ?? false, false, 'Whether it is still listed');
    same([created.fencingToken, await probe.create()], [0, created], 'The fencing token and the new task');
    const changes = await other.readChanges?.(cursor);
    if (changes) same(new Map(changes.revisions).get(name), 1, 'The revision among the changes');
  },
};
