// What a cluster costs, beside the last release: npm run build && npx tsx bench/cluster.ts [postgres|redis|now|released|idle|1|3 …]
import assert from 'node:assert/strict';
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism, cpus } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { root } from '../test/support/paths.js';
import { releasedDist } from '../test/support/released.js';
import { startPostgres, startRedis } from '../test/support/servers.js';

const COUNT = 10_000;
const IDLE_SECONDS = 60;
const BURSTS = 5;

interface Report {
  calls: number;
  cpu: number;
  slots: Record<string, { runs: number; last: number }>;
}

/** Those of `all` that the command line names, or all of them if it names none. */
function chosen<Name extends string>(...all: Name[]): Name[] {
  const named = all.filter((name) => process.argv.includes(name));
  return named.length > 0 ? named : all;
}

async function withNodes<Result>(size: number, settings: object, use: (nodes: ChildProcess[]) => Promise<Result>) {
  const text = JSON.stringify({ ...settings, count: COUNT, namespace: crypto.randomUUID() });
  const nodes = Array.from({ length: size }, () =>
    fork(path.join(root, 'bench/cases/cluster-node.js'), [text], { execArgv: [] }),
  );
  try {
    await Promise.all(nodes.map((node) => once(node, 'message')));
    await sleep(4000);
    return await use(nodes);
  } finally {
    await Promise.all(nodes.map((node) => (node.disconnect(), once(node, 'exit'))));
  }
}

function reportsOf(nodes: ChildProcess[]): Promise<Report[]> {
  return Promise.all(nodes.map(async (node) => (node.send('report'), (await once(node, 'message'))[0] as Report)));
}

function idle(settings: object): Promise<string> {
  return withNodes(1, { ...settings, cron: '@yearly' }, async (nodes) => {
    // V8 collects the garbage of the start after about half a minute.
    await sleep(IDLE_SECONDS * 1000);
    await reportsOf(nodes);
    await sleep(IDLE_SECONDS * 1000);
    const [{ calls, cpu }] = await reportsOf(nodes);
    return `${(calls / IDLE_SECONDS).toFixed(1)} calls/s, ${(cpu / IDLE_SECONDS / 10).toFixed(2)} % CPU`;
  });
}

function bursts(size: number, settings: object, seconds: number): Promise<string> {
  const period = seconds * 1000;
  return withNodes(size, { ...settings, cron: `*/${seconds} * * * * *` }, async (nodes) => {
    const first = Math.ceil((Date.now() + 2000) / period) * period;
    await sleep(first - 500 - Date.now());
    await reportsOf(nodes);
    await sleep(first + BURSTS * period - 500 - Date.now());
    const reports = await reportsOf(nodes);
    const slots = Array.from({ length: BURSTS }, (_, burst) =>
      reports.map((report) => report.slots[first + burst * period]),
    );
    const runs = slots.map((ofNodes) => ofNodes.reduce((sum, slot) => sum + (slot?.runs ?? 0), 0));
    assert(Math.max(...runs) <= COUNT, `A slot ran twice: ${runs}`);
    const lasts = slots.map((ofNodes) => Math.max(...ofNodes.map((slot) => slot?.last ?? 0)));
    const shares = nodes.map((_, node) => slots.reduce((sum, ofNodes) => sum + (ofNodes[node]?.runs ?? 0), 0));
    const total = runs.reduce((sum, count) => sum + count);
    const missed = total < BURSTS * COUNT ? `, ${BURSTS * COUNT - total} missed` : '';
    const cpu = Math.round((reports.reduce((sum, report) => sum + report.cpu, 0) * 1000) / total);
    return `last start after ${lasts.toSorted((one, other) => one - other).join(', ')} ms; busiest node ${Math.round((Math.max(...shares) / total) * 100)} %; ${cpu} µs CPU a run${missed}`;
  });
}

console.log(`${COUNT} cluster tasks. Node ${process.version}, ${availableParallelism()} × ${cpus()[0]?.model}.`);
for (const kind of chosen('postgres', 'redis')) {
  for (const build of chosen('now', 'released')) {
    for (const work of chosen('idle', '1', '3')) {
      const server = await (kind === 'redis' ? startRedis({ appendonly: true }) : startPostgres());
      const settings = { kind, url: server.url, dist: build === 'now' ? path.join(root, 'dist') : releasedDist() };
      // Long enough for a burst to end before the next.
      const period = build === 'now' ? 10 : kind === 'redis' ? 15 : 30;
      const result = await (work === 'idle' ? idle(settings) : bursts(Number(work), settings, period)).finally(() =>
        server.stop(),
      );
      console.log(`${kind}, ${build}, ${work === 'idle' ? work : `${work} node(s)`}: ${result}`);
    }
  }
}
