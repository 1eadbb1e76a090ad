import { cpSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { check } from './faults/check.js';
import { Cluster } from './faults/cluster.js';
import { type Blow, faults, inflictFaults } from './faults/inflict.js';
import { type Entry, ofType } from './faults/ledger.js';
import { describeWith } from './support/describe-with.js';
import { startPostgres, startRedis } from './support/servers.js';
import { temporaryFolder } from './support/temporary-folder.js';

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

const servers = { redis: () => startRedis({ appendonly: true }), postgres: startPostgres };

for (const store of ['redis', 'postgres'] as const) {
  describeWith(store)(`five nodes on ${store}`, () => {
    const scenario = async () => {
      const folder = temporaryFolder();
      const server = await servers[store]();
      const cluster = new Cluster(store, folder, server);
      const started = Date.now();
      try {
        await cluster.start();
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
      } catch (error) {
        const kept = mkdtempSync(path.join(tmpdir(), `fault-ledger-${store}-`));
        cpSync(folder, kept, { recursive: true });
        process.stderr.write(`The ledger of the failed run is in ${kept}\n`);
        throw error;
      } finally {
        await cluster.stop();
        await server.stop();
      }
    };
    test('keep the guarantee through kills, freezes, store crashes, cut wires and wrong clocks', scenario, timeout);
  });
}

test('with claims switched off, the same nodes fail the same check', async () => {
  const cluster = new Cluster('private', temporaryFolder());
  try {
    await cluster.start();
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
  } finally {
    await cluster.stop();
  }
}, 240_000);
