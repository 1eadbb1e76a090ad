import { setTimeout as sleep } from 'node:timers/promises';
import { type Cluster, type Seat, seatOf } from './cluster.js';
import type { Entry } from './ledger.js';

/** Starts a fault, and gives the way to end it. */
type Fault = (cluster: Cluster, seat: Seat) => Promise<() => unknown>;

export const faults = {
  async SIGKILL(cluster, seat) {
    await seat.node.kill();
    cluster.relaunch(seat);
    return () => {};
  },
  async SIGSTOP(_, { node }) {
    node.signal!('SIGSTOP');
    return () => node.signal!('SIGCONT');
  },
  async 'store crash'({ server }) {
    await server!.kill!();
    return () => server!.restart!();
  },
  async reset(_, { proxy }) {
    // Whatever the node sends first is carried out, and it never learns so.
    proxy.set('deaf');
    await sleep(100);
    proxy.set('reset');
    return () => proxy.set('open');
  },
  async 'black hole'(_, { proxy }) {
    proxy.set('black-hole');
    return () => proxy.set('open');
  },
} satisfies Record<string, Fault>;

export type FaultKind = keyof typeof faults;
const kinds = Object.keys(faults) as FaultKind[];

/** A fault, and the run that it was aimed at, if any. */
export interface Blow {
  kind: FaultKind;
  run?: Entry<'begin'>;
}

/** Hits a node in the middle of a run, and keeps the fault up until the ledger shows that the lease is gone. */
export async function aim(cluster: Cluster, kind: FaultKind, task: string): Promise<Blow> {
  const from = cluster.entries.length;
  cluster.hold(cluster.seats, task);
  const run = await cluster.next(`a run of ${task}`, from, 'begin', (each) => each.held && each.task === task);
  const victim = cluster.seats[seatOf(run)];
  const others = cluster.seats.filter((seat) => seat !== victim);
  cluster.hold(others, null);
  const abort = () =>
    cluster.next(`${kind} to abort ${task}`, from, 'end', (end) => end.task === task && end.token === run.token);
  const takeover = () =>
    cluster.next(
      `${task} to go on after ${kind}`,
      from,
      'begin',
      (each) => each.task === task && each.token > run.token,
    );

  const heal = await faults[kind](cluster, victim);
  await (kind === 'store crash' ? abort() : takeover());
  await heal();
  if (kind !== 'SIGKILL') await abort();
  await takeover();
  return { kind, run };
}

/** Hits a node at whatever it is doing, for less than a lease. */
async function graze(cluster: Cluster, kind: FaultKind, round: number): Promise<Blow> {
  const heal = await faults[kind](cluster, cluster.seats[(round + Math.floor(round / 5)) % cluster.seats.length]);
  await sleep((round * 37) % 200);
  await heal();
  return { kind };
}

/** Inflicts every fault under both guarantees, goes on until `occurrences` have run, then lets the cluster recover. */
export async function inflictFaults(cluster: Cluster, occurrences: number): Promise<Blow[]> {
  const blows: Blow[] = [];
  const enough = () => new Set(cluster.finished().map(({ task, slot }) => `${task} ${slot}`)).size >= occurrences;
  const allRan = () => new Set(cluster.finished().map(seatOf)).size === cluster.seats.length;

  for (let round = 0; round < 2 * kinds.length || !enough(); round++) {
    const guarantee = round % 2 ? 'at-most-once' : 'at-least-once';
    const targets = cluster.tasks.filter((task) => task.guarantee === guarantee && task.kind !== 'once');
    const target = targets[(Math.floor(round / 2) * 3) % targets.length];
    blows.push(await aim(cluster, kinds[round % kinds.length], target.name));
    // The short run leaves out the two that are slow to recover from.
    const brief = round < 2 * kinds.length ? (['reset', 'SIGSTOP', 'black hole'] as const) : kinds;
    blows.push(await graze(cluster, brief[(round + 2) % brief.length], round));
    if (round >= 2 * kinds.length) await sleep(2000);
  }

  await cluster.goesOn();
  await cluster.until('every node to have run something', allRan);
  return blows;
}
