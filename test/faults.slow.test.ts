import { expect, test } from '@jest/globals';
import { check } from './faults/check.js';
import { withCluster } from './faults/cluster.js';
import { type Blow, faults, inflictFaults } from './faults/inflict.js';
import { type Entry, ofType } from './faults/ledger.js';
import { planTasks } from './faults/plan.js';
import { describeWith } from './support/describe-with.js';
import { startPostgres, startRedis } from './support/servers.js';

const occurrences = Number(process.env.FAULT_OCCURRENCES ?? 0);
const timeout = 600_000 + occurrences * 200;

/** How the runs that a kind of fault was aimed at ended. */
function harmOf(kind: string, blows: Blow[], entries: Entry[]) {
  const own = blows.filter((blow) => blow.kind === kind);
  const runs = own.flatMap(({ run }) => run ?? []);
  const count = (later: Entry<'begin' | 'end'>[], test: (other: number, own: number) => boolean) =>
    runs.filter((run) => later.some((it) => it.task === run.task && it.slot === run.slot && test(it.token, run.token)))
      .length;
  const unfinished = ofType(entries, 'end').filter((end) => !end.finished);
  return {
    aimed: runs.length,
    brief: own.length - runs.length,
    rerun: count(ofType(entries, 'begin'), (other, own) => other > own),
    aborted: count(unfinished, (other, own) => other === own),
  };
}

const stores = {
  redis: { start: () => startRedis({ appendonly: true }), client: 'ioredis' },
  postgres: { start: startPostgres, client: 'pg' },
} as const;
const nodes = [
  ...[-7, -2, 0, 3].map((minutes) => ({ clockOffset: minutes * 60_000 })),
  // It takes the path of a user's store: one call for each operation, on the application's connection.
  { clockOffset: 11 * 60_000, storeBuild: 'released' as const },
];

for (const store of ['redis', 'postgres'] as const) {
  describeWith(store)(`five nodes on ${store}`, () => {
    const scenario = async () => {
      const { start, client } = stores[store];
      const server = await start();
      const started = Date.now();
      await withCluster({ client, server, nodes, tasks: planTasks(started) }, async (cluster) => {
        const blows = await inflictFaults(cluster, occurrences);
        await cluster.stop();
        const seconds = Math.round((Date.now() - started) / 1000);
        const { violations, totals } = check(cluster.tasks, cluster.entries);
        const harm = Object.keys(faults).map((kind) => ({ kind, ...harmOf(kind, blows, cluster.entries) }));
        const lines = [{ store, seconds, ...totals }, ...harm].map((line) => `${JSON.stringify(line)}\n`);
        if (occurrences > 0) process.stdout.write(lines.join(''));

        expect(violations).toEqual([]);
        expect(totals.finished).toBeGreaterThanOrEqual(occurrences);
        expect(totals.lost).toBeGreaterThan(0);
        expect(harm.filter(({ rerun }) => rerun === 0)).toEqual([]);
        expect(harm.filter(({ kind, aimed, aborted }) => kind !== 'SIGKILL' && aborted < aimed)).toEqual([]);
      });
    };
    test('keep the guarantee through kills, freezes, store crashes, cut wires and wrong clocks', scenario, timeout);
  });
}

test('with claims switched off, the same nodes fail the same check', async () => {
  await withCluster({ client: 'private', nodes, tasks: planTasks(Date.now()) }, async (cluster) => {
    const crons = cluster.tasks.filter(({ kind }) => kind === 'cron');
    const broken = () => new Set(check(crons, cluster.entries).violations.map(({ rule }) => rule));
    const expected = [
      'two live leases',
      'rerun after an acknowledged release',
      'at-most-once rerun',
      'fencing token did not grow',
    ];
    await cluster.until('the check to fail', () => expected.every((rule) => broken().has(rule)));
    expect([...broken()]).toEqual(expect.arrayContaining(expected));
  });
}, 240_000);
