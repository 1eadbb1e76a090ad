import { describe, expect, test } from '@jest/globals';
import { MemoryTaskStore } from '../../stores/index.js';
import type { TaskStore } from '../../cluster/index.js';
import { taskStoreContract } from '../index.js';

describe('MemoryTaskStore', () => {
  const store = new MemoryTaskStore();
  for (const { name, run } of taskStoreContract(() => store)) test(name, run);
});

function sixMethodsOf(store: TaskStore) {
  const methods = ['read', 'write', 'claim', 'renew', 'release', 'history'] as const;
  return Object.fromEntries(methods.map((name) => [name, store[name].bind(store)])) as object as TaskStore;
}

describe('a store with six methods', () => {
  const store = sixMethodsOf(new MemoryTaskStore());
  for (const { name, run } of taskStoreContract(() => store)) test(name, run);
});

const faults: [string, RegExp, (sound: MemoryTaskStore) => Partial<TaskStore>][] = [
  [
    'checks and then claims in two steps',
    /racing claims/,
    (sound) => ({
      async claim(name, claim) {
        const { now, task } = await sound.read(name);
        const free = task?.revision === claim.revision && claim.slot <= now && (task.lease?.expiresAt ?? 0) <= now;
        return { ...(await sound.claim(name, claim)), applied: free };
      },
    }),
  ],
  [
    'gives a loser the row from before the race',
    /racing creations/,
    (sound) => ({
      async write(name, write) {
        const before = await sound.read(name);
        const result = await sound.write(name, write);
        return result.applied ? result : { ...before, applied: false };
      },
    }),
  ],
  [
    'lets anyone release',
    /successor/,
    (sound) => ({
      release: async (name, owner, release) =>
        sound.release(name, (await sound.read(name)).task?.lease?.owner ?? owner, release),
    }),
  ],
  [
    'claims future slots',
    /future slot/,
    (sound) => ({ claim: (name, claim) => sound.claim(name, { ...claim, slot: Math.min(claim.slot, Date.now()) }) }),
  ],
  ['only pretends to renew', /renews/, () => ({ renew: async () => true })],
  [
    'keeps leases in 32 bits',
    /long leases/,
    (sound) => ({ claim: (name, claim) => sound.claim(name, { ...claim, lease: claim.lease | 0 }) }),
  ],
  [
    'never trims the history',
    /history/,
    (sound) => ({
      release: (name, owner, { run, nextDue }) =>
        sound.release(name, owner, { nextDue, run: run && { ...run, keep: Infinity } }),
    }),
  ],
  [
    'drops NUL',
    /any text/,
    (sound) => ({ write: (name, write) => sound.write(name, { ...write, state: write.state.replaceAll('\0', '') }) }),
  ],
  [
    'answers a batch out of order',
    /each kind/,
    (sound) => ({ applyBatch: (operations) => sound.applyBatch([...operations].reverse()) }),
  ],
  [
    'leaves out what is not locked',
    /each kind/,
    () => ({ applyBatch: async (operations) => ({ now: Date.now(), answers: operations.map(() => null) }) }),
  ],
  [
    'cuts a batch short',
    /racing batches/,
    (sound) => ({ applyBatch: (operations) => sound.applyBatch(operations.slice(0, 100)) }),
  ],
  [
    'judges a batch before it applies it',
    /racing batches/,
    (sound) => ({
      async applyBatch(operations) {
        const before = await sound.applyBatch(operations.map(({ task }) => ({ kind: 'read', task })));
        const { now, answers } = await sound.applyBatch(operations);
        return {
          now,
          answers: answers.map((answer, at) => ({ ...answer!, applied: !before.answers[at]!.task?.lease })),
        };
      },
    }),
  ],
  [
    'tells only of new tasks',
    /readChanges gives/,
    (sound) => ({
      async readChanges(cursor) {
        const changes = await sound.readChanges(cursor);
        return { ...changes, revisions: changes.revisions.filter(([, revision]) => revision === 1) };
      },
    }),
  ],
  [
    'takes its cursor after the changes',
    /readChanges misses/,
    (sound) => ({
      async readChanges(cursor) {
        const { revisions } = await sound.readChanges(cursor);
        await new Promise((resolve) => setTimeout(resolve, 1));
        return { revisions, cursor: (await sound.readChanges(cursor)).cursor };
      },
    }),
  ],
  [
    'lists encoded names',
    /listTasks/,
    (sound) => ({ listTasks: async () => (await sound.listTasks()).map((name) => name.replaceAll(':', '%3A')) }),
  ],
  [
    'removes at any revision',
    /removeTask needs/,
    (sound) => ({ removeTask: async (name) => sound.removeTask(name, (await sound.read(name)).task?.revision ?? 0) }),
  ],
  ['only pretends to remove', /removeTask deletes/, () => ({ removeTask: async () => true })],
];

test.each(faults)('the contract fails a store that %s', async (_, expected, override) => {
  const sound = new MemoryTaskStore();
  const broken = { ...sixMethodsOf(sound), ...override(sound) };
  const { run } = taskStoreContract(() => broken as TaskStore).find(({ name }) => expected.test(name))!;
  await expect(run()).rejects.toThrow(/expected .*, received/);
});
