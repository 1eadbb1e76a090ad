import { describe, expect, jest, test } from '@jest/globals';
import { type Seat, withCluster } from './faults/cluster.js';
import { planTask } from './faults/plan.js';
import { onEachStore } from './faults/shared-stores.js';

jest.setTimeout(300_000);

const HOUR = 3_600_000;
const lease = 3000;
const yearly = { cron: '0 0 9 29 2 *', zone: 'Asia/Tokyo' };
/** Each runs once at the start, and then has a slot far ahead. */
const periodic = [
  planTask('cron', 'cron', 0, { lease, schedule: yearly, options: { runOnStart: true } }),
  planTask('rate', 'rate', HOUR, { lease }),
  planTask('delay', 'delay', HOUR, { lease }),
  planTask('trigger', 'trigger', HOUR, { lease }),
  planTask('failing', 'rate', HOUR, { lease, work: 'fails' }),
];
const waiting = [
  planTask('after a delay', 'once', HOUR, { lease }),
  planTask('at a date', 'once', 0, { lease, schedule: { at: '2099-01-01T00:00:00Z' } }),
];
const settled = [
  ...periodic,
  ...waiting,
  planTask('paused', 'rate', HOUR, { lease }),
  planTask('finished', 'once', 0, { lease }),
];
const tasks = [...settled, planTask('cut short', 'once', 0, { lease, work: 'hangs at first' })];

async function pictureOn({ node }: Seat) {
  const of = async (name: string) => {
    const { state, nextRun, lastRun } = await node.ask('view', name);
    return [name, { state, nextRun, lastRun, history: await node.ask('history', name) }] as const;
  };
  return Object.fromEntries(await Promise.all(settled.map(({ name }) => of(name))));
}

describe('what one build has stored', () => {
  onEachStore((open) => {
    test.concurrent.each([
      ['released', 'current'],
      ['current', 'released'],
    ] as const)('opens unchanged, from the %s build to the %s one', async (first, second) => {
      await withCluster({ ...(await open()), nodes: [{ build: first }], tasks }, async (cluster) => {
        const [writer] = cluster.seats;
        await cluster.until('the first runs to be stored', async () => {
          const picture = await pictureOn(writer);
          const ran = [...periodic.map(({ name }) => name), 'paused'];
          const ready = ran.every((name) => picture[name].history.length > 0 && picture[name].nextRun);
          return ready && picture.finished.state === 'completed' && cluster.begins('cut short').length > 0;
        });
        const from = cluster.entries.length;
        await writer.node.ask('pause', 'paused');
        const { id } = await cluster.next('the pause to be sent', from, 'ask', ({ task }) => task === 'paused');
        await cluster.next('the pause to be stored', from, 'answer', (answer) => answer.id === id && answer.applied);
        const stored = await pictureOn(writer);
        expect(stored.failing.history).toMatchObject([{ outcome: 'failure', error: 'RangeError: out of paper' }]);
        expect(stored.paused.state).toBe('paused');
        await writer.node.kill();

        const [reader] = await cluster.add({ build: second });
        const rerun = await cluster.until('the dead lease to be recovered', () =>
          cluster.finished().find(({ task }) => task === 'cut short'),
        );
        expect(rerun).toMatchObject({ node: reader.name, slot: cluster.begins('cut short')[0].slot, token: 2 });
        expect(await pictureOn(reader)).toEqual(stored);
        await cluster.stop();
        expect(settled.flatMap(({ name }) => cluster.begins(name)).filter(({ node }) => node === reader.name)).toEqual(
          [],
        );
        expect(cluster.logs(/^error: (?!.*No answer within)/).filter(({ node }) => node === reader.name)).toEqual([]);
      });
    });
  });
});
