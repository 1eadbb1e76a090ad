import { type Cluster, seatOf } from './cluster.js';
import { aim } from './inflict.js';

/** Has two nodes with the tasks of `planFewTasks` share runs and a pause, and recover from the death of one. */
export async function doEverydayWork(cluster: Cluster) {
  await cluster.until('both nodes to run some', () => new Set(cluster.finished().map(seatOf)).size === 2);
  const [first, second] = cluster.seats;
  const task = 'delay at-least-once';
  await first.node.ask('pause', task);
  await cluster.until('the pause to cross', async () => (await second.node.ask('view', task)).state === 'paused');
  await second.node.ask('resume', task);
  await aim(cluster, 'SIGKILL', 'rate at-least-once');
  await cluster.goesOn();
}
