import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { names, never, setUpNodes } from './nodes-harness.js';

const numRuns = Number(process.env.MODEL_RUNS ?? 60);
const seed = Number(process.env.MODEL_SEED ?? 1);
const oneOf = fc.constantFrom;
const failure = () => Promise.reject(new Error('connection reset'));

/** What a wire does to each call, for less than a lease. */
const wires = {
  slow: (clock) => (_, send) =>
    clock
      .sleep(150)
      .then(send)
      .then((answer) => clock.sleep(150).then(() => answer)),
  refused: () => failure,
  'answer lost': () => (_, send) => send().then(failure),
  'commits late': (clock) => (_, send) => (void clock.sleep(700).then(send), failure()),
  'sent twice': () => (_, send) => send().then(send),
  hangs: () => never,
};

const scenario = fc.record({
  batches: fc.boolean(),
  poolSizes: fc.array(oneOf(undefined, undefined, 2, 4), { minLength: 1, maxLength: 3 }),
  tasks: fc.array(
    fc.record({
      takes: oneOf(0, 40, 900),
      guarantee: oneOf('at-least-once', 'at-most-once'),
      jitter: oneOf(0, 0, 1500),
    }),
    { minLength: 1, maxLength: 5 },
  ),
  steps: fc.array(
    fc.record({ node: fc.nat(2), what: oneOf(...Object.keys(wires), 'deploy'), after: fc.nat(60), lasts: fc.nat(20) }),
    { maxLength: 10, size: 'max' },
  ),
});

test(
  'through short faults of the wire and deploys, every slot runs exactly once, and one at a time',
  async () => {
    const property = fc.asyncProperty(scenario, async ({ batches, poolSizes, tasks, steps }) => {
      const { clock, start, of, admin } = setUpNodes({ batches });
      const [running, overlapped, all] = [new Set(), [], []];
      const startNode = (poolSize) => {
        const node = start(`n${all.length}`, { poolSize });
        for (const [index, name] of names(tasks.length).entries()) {
          const { takes, guarantee, jitter } = tasks[index];
          const policies = { misfire: { policy: 'catch-up', limit: 100 }, overlap: { policy: 'queue', limit: 100 } };
          const cluster = { guarantee, lease: '30s' };
          node.add(name, { cron: '*/3 * * * * *', ...policies, jitter, cluster }, async () => {
            if (running.has(name)) overlapped.push(name);
            running.add(name);
            await clock.sleep(takes);
            running.delete(name);
          });
        }
        return all[all.push(node) - 1];
      };
      const nodes = poolSizes.map(startNode);
      await clock.advance(100);
      for (const { node, what, after, lasts } of steps) {
        const seat = node % nodes.length;
        await clock.advance(after * 100);
        if (what === 'deploy') {
          void nodes[seat].scheduler.close();
          nodes[seat] = startNode(poolSizes[seat]);
          continue;
        }
        const { wire } = nodes[seat];
        nodes[seat].wire = wires[what](clock);
        await clock.advance(lasts * 100);
        nodes[seat].wire = wire;
        // Faults that follow each other without a break are an outage, which may cost a lease.
        await clock.advance(what === 'hangs' ? '12s' : '2s');
      }
      const last = clock.monotonic() / 1000;
      await clock.advance('1m');
      await Promise.all([...nodes.map(({ scheduler }) => scheduler.close()), clock.advance('5s')]);

      const expected = Array.from({ length: Math.floor(last / 3) }, (_, index) => 3 * (index + 1));
      for (const name of names(tasks.length)) expect(of('slot', name).filter((slot) => slot <= last)).toEqual(expected);
      const harm = all
        .flatMap(({ events }) => events)
        .filter((type) => ['lost', 'lease-lost', 'aborted'].includes(type));
      expect({ overlapped, harm, running: await admin.running() }).toEqual({
        overlapped: [],
        harm: [],
        running: [],
      });
    });
    await fc.assert(property, { seed, numRuns });
  },
  30_000 + numRuns * 300,
);
