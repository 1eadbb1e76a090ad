import { describe, expect, test } from '@jest/globals';
import { MemoryTaskStore } from '../../stores/index.js';
import type { TaskStore } from '../../cluster/index.js';
import { taskStoreContract } from '../index.js';

describe('MemoryTaskStore', () => {
  const store = new MemoryTaskStore();
  for (const { name, run } of taskStoreContract(() => store)) test(name, run);
});

const faults: [string, RegExp, (sound: TaskStore) => Partial<TaskStore>][] = [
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
];

test.each(faults)('the contract fails a store that %s', async (_, expected, override) => {
  const sound = new MemoryTaskStore();
  const methods = ['read', 'write', 'claim', 'renew', 'release', 'history'] as const;
  const broken = { ...Object.fromEntries(methods.map((name) => [name, sound[name].bind(sound)])), ...override(sound) };
  const { run } = taskStoreContract(() => broken as TaskStore).find(({ name }) => expected.test(name))!;
  await expect(run()).rejects.toThrow(/expected .*, received/);
});
