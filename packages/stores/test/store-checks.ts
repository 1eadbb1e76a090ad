import { expect, test } from '@jest/globals';
import type { TaskStore } from '../../cluster/index.js';
import { taskStoreContract } from '../../testing/index.js';

export const creation = { revision: 0, state: 'new', nextDue: 1 };
export const claim = { revision: 1, state: 'claimed', nextDue: 2, slot: 1, owner: 'me', lease: 600_000 };

/** The contract, and what all stores with a namespace add to it. */
export function testStore(connect: (namespace?: string) => TaskStore) {
  for (const { name, run } of taskStoreContract(connect)) test(name, run);

  test('namespaces do not collide', async () => {
    const namespaces = ['a', ' a', 'A', 'a:b', 'a}:task:b', '{', '}', '{}', "'", '\0', '%0000', '\ud800', '\ud801'];
    for (const namespace of namespaces) {
      for (const task of ['c', 'b:c', 'b}:task:c', '']) {
        expect((await connect(namespace).write(task, creation)).applied).toBe(true);
      }
    }
  });
}

export async function expectAllRefused(store: TaskStore, message: RegExp) {
  for (const call of [
    () => store.read('task'),
    () => store.write('other', creation),
    () => store.write('task', { ...creation, revision: 2 }),
    () => store.claim('task', { ...claim, revision: 2 }),
    () => store.renew('task', 'me', 1),
    () => store.release('task', 'me', {}),
    () => store.history('task'),
    () => store.open!(),
  ]) {
    await expect(call()).rejects.toMatchObject({ code: 'ERR_STORE_FORMAT', message: expect.stringMatching(message) });
  }
}

export const state =
  '{"schedule":{"kind":"fixedRate","period":1000},"paused":false,"runs":3,"lastSlot":1893456000000,"claimedAt":1893456000002,"skippedAt":null,"challengedAt":null}';
export const entry =
  '{"outcome":"success","scheduledAt":1893456000000,"startedAt":1893456000003,"duration":12,"attempts":1,"manual":false,"fencingToken":3,"node":"web-1:42"}';

/** Checks a store that was loaded with a fixture of version 1. */
export async function expectVersion1(store: TaskStore) {
  await store.open!();
  expect((await store.read('Reports.daily')).task).toEqual({
    revision: 7,
    state,
    nextDue: 1893456001000,
    fencingToken: 3,
    lease: null,
    releasedAt: 1893456000015,
    lastRun: entry,
  });
  expect(await store.history('Reports.daily')).toEqual([entry]);
  expect((await store.claim('Reports.daily', { ...claim, revision: 7 })).task?.fencingToken).toBe(4);
  const held = await store.read('Held:{100%}');
  expect(held.task?.lease).toEqual({ owner: 'web-2:7', slot: 1893456000000, expiresAt: 1893456030002 });
}
