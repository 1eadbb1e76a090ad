import { describe, expect, jest, test } from '@jest/globals';
import { type Cluster, type Seat, seatOf, withCluster } from './faults/cluster.js';
import { ofType } from './faults/ledger.js';
import { planFewTasks, planTask } from './faults/plan.js';
import { onEachStore } from './faults/shared-stores.js';

jest.setTimeout(300_000);

const HOUR = 3_600_000;
const LEASE = 2000;
const tasks = planFewTasks(LEASE);
const steered = planTask('steered', 'delay', HOUR, { lease: LEASE });

/** What is done on one node shows on the other, and in the runs. */
async function steer(cluster: Cluster, from: Seat, to: Seat, hours: number) {
  const runs = () => cluster.begins('steered').length;
  const shows = (what: string, test: (view: { state: string; nextRun?: number }) => boolean) =>
    cluster.until(`${to.name} to show the ${what}`, async () => test(await to.node.ask('view', 'steered')));

  await from.node.ask('pause', 'steered');
  await shows('pause', ({ state }) => state === 'paused');
  const before = runs();
  await from.node.ask('reschedule', 'steered', { fixedDelay: 100 });
  await cluster.goesOn({ tasks });
  expect(runs()).toBe(before);

  await from.node.ask('resume', 'steered');
  await shows('resume', ({ state }) => state !== 'paused');
  await cluster.until('runs on the new schedule', () => runs() > before + 2);

  const start = Date.now();
  await from.node.ask('reschedule', 'steered', { fixedDelay: hours * HOUR });
  await shows('new schedule', ({ nextRun = 0 }) => Math.round((nextRun - start) / HOUR) === hours);
}

/** Gives a run of `seat` that has outlasted its first lease, or nothing if a busy machine has cost it that lease. */
async function holdPastLease(cluster: Cluster, seat: Seat, task: string) {
  const from = cluster.entries.length;
  await seat.node.ask('hold', task);
  const run = await cluster.next('a run to hold', from, 'begin', ({ held }) => held);
  await cluster.until('a lease to pass', () => Date.now() > run.time + LEASE * 1.25);
  return ofType(cluster.entries, 'end').some((end) => end.task === task && end.token === run.token) ? undefined : run;
}

describe('a node of the last release beside a current one', () => {
  onEachStore((open) => {
    test.concurrent('doubles and loses no slot, and each follows what the other is told', async () => {
      const nodes = [{ build: 'current' }, { build: 'released' }] as const;
      await withCluster({ ...(await open()), nodes: [...nodes], tasks: [...tasks, steered] }, async (cluster) => {
        const [current, released] = cluster.seats;
        const together = Date.now();
        await cluster.goesOn({ tasks });
        await steer(cluster, released, current, 2);
        await steer(cluster, current, released, 3);
        const runsOn = ({ index }: Seat) =>
          cluster.finished().filter((end) => end.slot > together && seatOf(end) === index);
        await cluster.until('both to have run some', () => cluster.seats.every((seat) => runsOn(seat).length >= 5));
        expect(await cluster.violations(tasks)).toEqual([]);
      });
    });

    test.concurrent("respects the other's live lease and recovers its dead one, in both directions", async () => {
      await withCluster({ ...(await open()), nodes: [{ build: 'released' }], tasks }, async (cluster) => {
        const task = 'rate at-least-once';
        for (const build of ['current', 'released'] as const) {
          const victim = cluster.seats.at(-1)!;
          const [heir] = await cluster.add({ build });
          const { slot } = await cluster.until('a run to live on renewals', () => holdPastLease(cluster, victim, task));
          await victim.node.kill();
          const rerun = () => cluster.finished().find((end) => end.task === task && end.slot === slot);
          expect(await cluster.until('the slot to be repeated', rerun)).toMatchObject({ node: heir.name });
        }
        await cluster.goesOn();
        expect(await cluster.violations()).toEqual([]);
      });
    });
  });
});
