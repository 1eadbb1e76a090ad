import { LONG_LEASE, same, StoreProbe } from './store-probe.js';

/** Texts that an encoding may change, or make equal. */
export const AWKWARD_TEXTS = [
  ...['', ' ', 'a', 'A', 'a ', 'a:b', '{a}', '}{', `'"; --`, '\\', '$1', 'NULL', 'a,b\n', '%', '%0000', '%003a', ':'],
  ...['\0', 'a\0b', '\u00e9', 'e\u0301', '日本語🕒', '\ud800', '\udc00', '\ufffd', '\ufeffa'],
];

/** The contract of `TaskStore`, by the name of each case. */
export const STORE_CASES: Record<string, (probe: StoreProbe) => Promise<void>> = {
  async 'an unknown task is absent, and only a write at revision 0 creates it'(probe) {
    const { store, name } = probe;
    await probe.refused(() => store.write(name, { revision: 1, state: '', nextDue: null }));
    await probe.refused(() => probe.claim({ revision: 0 }));
    await probe.refused(() => store.release(name, 'first', { run: { entry: 'run', keep: 1 } }));
    same(await store.renew(name, 'first', LONG_LEASE), false, 'The renewal');
    same([await probe.current(), await store.history(name)], [null, []], 'The task and its history');
    const blank = { fencingToken: 0, lease: null, releasedAt: null, lastRun: null };
    same(await probe.create(), { ...blank, revision: 1, state: 'created', nextDue: 1000 }, 'The new task');
  },

  async 'opening again, from two nodes at once, keeps the data'(probe) {
    const task = await probe.create();
    await Promise.all([probe.store.open?.(), probe.other.open?.()]);
    same(await probe.current(), task, 'The task');
  },

  async 'a write needs the current revision and leaves the lease alone'(probe) {
    const { store, name } = probe;
    await probe.create();
    const held = await probe.applied(probe.claim());
    const values = { state: 'paused', nextDue: null };
    for (const revision of [0, 1, 3]) await probe.refused(() => store.write(name, { revision, ...values }));
    const written = await probe.applied(store.write(name, { revision: 2, ...values }));
    same(written, { ...held, ...values, revision: 3 }, 'The task');
  },

  async "a claim takes a lease by the store's clock"(probe) {
    const created = await probe.create();
    const task = await probe.applied(probe.claim({ slot: created.now }));
    const lease = { owner: 'first', slot: created.now, expiresAt: task.now + LONG_LEASE };
    same(task, { ...created, revision: 2, state: 'claimed', nextDue: 2000, fencingToken: 1, lease }, 'The task');
  },

  async 'a claim at another revision is refused'(probe) {
    await probe.create();
    for (const revision of [0, 2]) await probe.refused(() => probe.claim({ revision }));
  },

  async 'a claim of a future slot is refused'(probe) {
    const { now } = await probe.create();
    await probe.refused(() => probe.claim({ slot: now + 60_000 }));
  },

  async 'a claim under a live lease is refused, also to its owner'(probe) {
    await probe.create();
    await probe.applied(probe.claim());
    for (const owner of ['second', 'first']) await probe.refused(() => probe.claim({ owner }));
  },

  async 'only the owner renews, from now, and nothing else changes'(probe) {
    const { store, name } = probe;
    await probe.create();
    const held = await probe.applied(probe.claim());
    same(await store.renew(name, 'second', 1), false, "A stranger's renewal");
    same(await probe.current(), held, 'The task');
    same(await store.renew(name, 'first', 2 * LONG_LEASE), true, "The owner's renewal");
    const { now, task } = await store.read(name);
    const expiresAt = task?.lease?.expiresAt ?? NaN;
    const renewedAt = expiresAt - 2 * LONG_LEASE;
    same(held.now <= renewedAt && renewedAt <= now, true, 'Whether the lease counts from the renewal');
    same(task, { ...held, lease: { ...held.lease, expiresAt } }, 'The task');
  },

  async 'an expired lease stays and can be released, but not renewed'(probe) {
    const { store, name } = probe;
    await probe.expire();
    same(await store.renew(name, 'first', LONG_LEASE), false, 'The renewal');
    same((await probe.current())?.lease?.owner, 'first', 'The owner');
    same((await probe.applied(store.release(name, 'first', {}))).lease, null, 'The lease');
  },

  async 'a successor has a higher token, and the former owner cannot touch its lease'(probe) {
    const { store, name } = probe;
    await probe.expire();
    same((await probe.applied(probe.claim({ owner: 'second' }))).fencingToken, 2, 'The fencing token');
    same(await store.renew(name, 'first', 1), false, 'The renewal');
    await probe.refused(() => store.release(name, 'first', { run: { entry: 'late', keep: 5 }, nextDue: 1 }));
    same(await store.history(name), [], 'The history');
  },

  async 'a release applies once, and can hand back its slot'(probe) {
    const { store, name } = probe;
    await probe.create();
    const held = await probe.applied(probe.claim());
    const task = await probe.applied(store.release(name, 'first', {}));
    same(task, { ...held, revision: 3, lease: null, releasedAt: task.now }, 'The task');
    await probe.refused(() => store.release(name, 'first', {}));
    same(await store.renew(name, 'first', LONG_LEASE), false, 'The renewal');
    same((await probe.applied(probe.claim({ nextDue: null }))).nextDue, null, 'The next due time');
    same((await probe.applied(store.release(name, 'first', { nextDue: 0 }))).nextDue, 0, 'The next due time');
  },

  async 'the history keeps the newest entries'(probe) {
    const { store, name } = probe;
    await probe.create();
    const steps = [
      [{ entry: 'a', keep: Number.MAX_SAFE_INTEGER }, 'a', ['a']],
      [{ entry: 'b', keep: 3 }, 'b', ['b', 'a']],
      [undefined, 'b', ['b', 'a']],
      [{ entry: 'b', keep: 3 }, 'b', ['b', 'b', 'a']],
      [{ entry: 'c', keep: 2 }, 'c', ['c', 'b']],
      [{ entry: 'd', keep: 0 }, 'd', []],
      [{ entry: 'e', keep: 1 }, 'e', ['e']],
    ] as const;
    for (const [run, lastRun, history] of steps) {
      await probe.applied(probe.claim());
      same((await probe.applied(store.release(name, 'first', { run }))).lastRun, lastRun, 'The last run');
      same(await probe.other.history(name), history, 'The history');
    }
  },

  async 'long leases and distant times are exact'(probe) {
    const { store, name } = probe;
    await probe.create();
    for (const lease of [30 * 86_400_000, 123_456_789_012_345, Number.MAX_SAFE_INTEGER]) {
      const nextDue = 1_893_456_000_001 + lease;
      const task = await probe.applied(probe.claim({ lease, nextDue, slot: -1 }));
      const expected = { owner: 'first', slot: -1, expiresAt: task.now + lease };
      same([task.nextDue, task.lease], [nextDue, expected], 'The next due time and the lease');
      same(await store.renew(name, 'first', lease), true, 'The renewal');
      await probe.refused(() => probe.claim({ owner: 'second' }));
      await probe.applied(store.release(name, 'first', {}));
    }
  },

  async 'any text stays as it is, and names do not collide'({ store, other, name }) {
    const long = Array.from({ length: 300 }, () => crypto.randomUUID()).join('');
    for (const text of [...AWKWARD_TEXTS, long, `${long}.`]) {
      const probe = new StoreProbe(store, other, name + text);
      same((await probe.create(text)).state, text, 'The state');
      const held = await probe.applied(probe.claim({ owner: text, state: text }));
      same([held.state, held.lease?.owner], [text, text], 'The state and the owner');
      const { lastRun } = await probe.applied(store.release(probe.name, text, { run: { entry: text, keep: 5 } }));
      same([lastRun, await store.history(probe.name)], [text, [text]], 'The last run and the history');
    }
  },

  async 'of racing creations or writes one applies, and the losers see it'({ store, other }) {
    for (let round = 0; round < 5; round++) {
      const probe = new StoreProbe(store, other);
      for (const revision of [0, 1]) {
        const task = await probe.race((node, state) => node.write(probe.name, { revision, state, nextDue: null }));
        same(task.revision, revision + 1, 'The revision');
      }
    }
  },

  async 'of racing claims or releases one applies, and the losers see it'(probe) {
    await probe.expire();
    for (let round = 1; round <= 8; round++) {
      const { lease, fencingToken } = await probe.race((node, owner) =>
        probe.claim({ revision: 2 * round, owner }, node),
      );
      same(fencingToken, round + 1, 'The fencing token');
      await probe.race((node, entry) => node.release(probe.name, lease!.owner, { run: { entry, keep: 100 } }));
      same((await probe.store.history(probe.name)).length, round, 'The length of the history');
    }
  },

  async 'a write, a renewal and a release at once lose nothing'(probe) {
    const { store, other, name } = probe;
    await probe.create();
    for (let round = 0; round < 10; round++) {
      const { revision } = await probe.applied(probe.claim());
      const [written, , released] = await Promise.all([
        other.write(name, { revision, state: 'paused', nextDue: null }),
        other.renew(name, 'first', LONG_LEASE),
        store.release(name, 'first', {}),
      ]);
      const task = await probe.current();
      const expected = written.applied ? [revision + 2, 'paused', null] : [revision + 1, 'claimed', 2000];
      same([released.applied, task?.lease], [true, null], 'The release and the lease');
      same([task?.revision, task?.state, task?.nextDue], expected, 'The revision, state and next due time');
    }
  },
};
