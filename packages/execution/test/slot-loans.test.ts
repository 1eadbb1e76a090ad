import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { asCall, outcome, setUp, values } from './helpers.js';

test('calls nest 2,000 deep on one slot', async () => {
  const { pool } = setUp({ coreSize: 1, queueCapacity: 0 });
  const descend = (depth) => pool.submit(async () => (depth === 0 ? 0 : 1 + (await descend(depth - 1))), asCall);
  expect(await descend(2000)).toBe(2000);
  await pool.close();
});

test('a fan-out takes the lent slot one at a time, ahead of other callers', async () => {
  const { pool, clock, job, starts } = setUp({ coreSize: 1 });
  pool.execute(() => {
    for (const name of 'abc') job(name);
    return clock.sleep('3s');
  }, asCall);
  job('other');
  await clock.advance('4s');
  expect(starts).toEqual(['a@0', 'b@1000', 'c@2000', 'other@3000']);
  await pool.close();
});

test('a call that is not awaited keeps the slot when its caller ends', async () => {
  const { pool, clock, job, starts } = setUp({ coreSize: 1 });
  pool.execute(() => void job('child'), asCall);
  job('other');
  await clock.advance('2s');
  expect(starts).toEqual(['child@0', 'other@1000']);
  await pool.close();
});

test('a full pool without a queue takes the one call that each running call goes on to await', async () => {
  const { pool, clock } = setUp({ coreSize: 2, queueCapacity: 0 });
  const caller = async () => {
    const [first, second] = [1, 2].map(() => pool.submit(() => 'done', asCall).catch((error) => error.reason));
    await clock.sleep('1s');
    return [await first, await second];
  };
  const callers = [1, 2].map(() => outcome(pool.submit(caller, asCall)));
  await clock.advance('1s');
  expect(values(callers)).toEqual([1, 2].map(() => ['done', 'saturated']));
});

test('plain work lends its slot too, but cannot keep a closing pool going', async () => {
  const { pool, clock } = setUp({ coreSize: 1 });
  const nested = () => pool.submit(() => 'done');
  const all = [outcome(pool.submit(nested)), outcome(pool.submit(() => clock.sleep('2s').then(nested)))];
  await clock.advance('1s');
  await Promise.all([pool.close(), clock.advance('1s')]);
  expect(values(all)).toEqual(['done', 'closed']);
});

test('a slot is lent to a call that is awaited far below, whichever began to wait first', async () => {
  const { pool: first, clock } = setUp({ coreSize: 1 });
  const { pool: second } = setUp({ coreSize: 1 }, clock);
  const outer = async () => {
    const middle = second.submit(() => first.submit(() => clock.monotonic(), asCall), asCall);
    await clock.sleep('1s');
    return middle;
  };
  const result = outcome(first.submit(outer, asCall));
  await clock.advance('2s');
  expect(result.value).toBe(1000);
});

test('a slot is lent through a call on another pool', async () => {
  const [{ pool: first }, { pool: second }] = [setUp({ coreSize: 1 }), setUp({ coreSize: 1 })];
  const inner = () => first.submit(() => 'done', asCall);
  expect(await first.submit(() => second.submit(inner, asCall), asCall)).toBe('done');
  await Promise.all([first.close(), second.close()]);
});

test('a running call can still make nested calls while the pool closes', async () => {
  const { pool, clock } = setUp({ coreSize: 1 });
  const result = pool.submit(() => clock.sleep('1s').then(() => pool.submit(() => 'done', asCall)), asCall);
  const all = [outcome(result), outcome(pool.close())];
  await clock.advance('1s');
  expect(values(all)).toEqual(['done', undefined]);
});

test('any tree of calls settles under any policy, within the size of the pool, and leaves it that size', async () => {
  const { tree } = fc.letrec((tie) => ({
    tree: fc.record({
      before: fc.nat(2),
      after: fc.nat(2),
      awaits: fc.constantFrom('all', 'each', 'later', 'none'),
      children: fc.oneof({ maxDepth: 3 }, fc.constant([]), fc.array(tie('tree'), { maxLength: 3 })),
    }),
  }));
  const options = fc.record({
    coreSize: fc.integer({ min: 1, max: 3 }),
    queueCapacity: fc.constantFrom(0, 1, 3, 1000),
    rejectionPolicy: fc.constantFrom('ABORT', 'CALLER_RUNS', 'DISCARD', 'DISCARD_OLDEST'),
  });
  const property = fc.asyncProperty(options, fc.array(tree, { maxLength: 5 }), async (settings, roots) => {
    const { pool, clock } = setUp(settings);
    const calls = [];
    let [working, peak] = [0, 0];
    const work = async (duration) => {
      peak = Math.max(peak, ++working);
      if (duration) await clock.sleep(duration);
      working--;
    };
    const call = ({ before, after, awaits, children }) => {
      const body = async () => {
        await work(before);
        if (awaits === 'each') for (const child of children) await call(child);
        else if (awaits === 'all') await Promise.all(children.map(call));
        const pending = awaits === 'later' || awaits === 'none' ? children.map(call) : [];
        await work(after);
        if (awaits === 'later') for (const result of pending) await result;
        return 'done';
      };
      // Not through `outcome`, whose two handlers would count as awaiting the call.
      const seen = { value: 'pending' };
      calls.push(seen);
      return pool
        .submit(body, asCall)
        .then((value) => (seen.value = value))
        .catch((error) => (seen.value = error.reason));
    };
    roots.forEach(call);
    await clock.advance('10s');
    if (settings.rejectionPolicy !== 'CALLER_RUNS') expect(peak).toBeLessThanOrEqual(settings.coreSize);
    const allowed = settings.queueCapacity === 1000 ? ['done'] : ['done', 'saturated', 'discarded'];
    expect(values(calls).filter((value) => !allowed.includes(value))).toEqual([]);
    expect(pool.stats.completed + pool.stats.rejected).toBe(calls.length);
    const extra = Math.min(1, settings.queueCapacity);
    for (let index = 0; index < settings.coreSize + extra; index++) pool.execute(() => {});
    expect(pool.stats).toMatchObject({ active: settings.coreSize, queued: extra });
    await pool.close();
  });
  await fc.assert(property, { seed: 1, numRuns: 400 });
});
