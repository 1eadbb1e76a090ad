import { expect, test } from '@jest/globals';
import { startActuator } from './harness.js';

async function setUp(components = []) {
  const started = await startActuator(components);
  const views = async () => {
    const [health, dashboard, { text }] = await Promise.all(
      ['health', 'dashboard/tasks', 'prometheus'].map((path) => started.call(path)),
    );
    const failed = /^scheduling_task_last_run_failed\{task="t"\} 1/m.test(text);
    return { overdue: health.json.components.tasks.details?.overdue, failing: dashboard.json.counts.failing, failed };
  };
  return { ...started, views };
}

test.each([
  ['trigger', (answer) => ({ trigger: { nextExecution: ({ clock }) => answer(clock.now() + 3_600_000) } })],
  ['exclusion', (answer) => ({ fixedRate: '1h', exclude: () => answer(false) })],
])('a %s that keeps throwing shows in every view until it answers again', async (_, definition) => {
  const { app, clock, views } = await setUp();
  const events = [];
  let broken = false;
  const answer = (value) => {
    if (broken) throw new Error('no calendar');
    return value;
  };
  app.tasks.on('failure', ({ run }) => events.push([run.attempts, run.error.message]));
  const task = app.tasks.add(() => {}, { name: 't', ...definition(answer) });
  await clock.advance('90m');
  broken = true;
  await clock.advance('6h');
  expect(await views()).toEqual({ overdue: ['t'], failing: 1, failed: true });
  expect(events).toEqual([[0, 'no calendar']]);
  task.pause();
  expect((await views()).overdue).toBeUndefined();
  task.resume();
  broken = false;
  await clock.advance('2h');
  expect(await views()).toEqual({ overdue: undefined, failing: 0, failed: false });
});

test('an exclusion that throws once leaves health up', async () => {
  const { app, clock, views } = await setUp();
  app.tasks.add(() => {}, { name: 't', fixedRate: '1d', exclude: () => JSON.parse('') });
  await clock.advance('12h');
  expect(await views()).toEqual({ overdue: undefined, failing: 1, failed: true });
});

test("a run that waits far past its period for its job's turn is overdue", async () => {
  class Sync {
    execute({ data, signal }) {
      return data.slow && clock.sleep('6h', signal);
    }
  }
  class Jobs {
    configureTasks(registrar) {
      const warm = { name: 'warm', initialDelay: 1, data: { slow: true } };
      const others = [
        { name: 'often', cron: '0 * * * * *' },
        { name: 'daily', fixedRate: '1d', initialDelay: '1m' },
      ];
      registrar.addJob({ job: Sync, triggers: [warm, ...others] });
    }
  }
  const { clock, views } = await setUp([Sync, Jobs]);
  await clock.advance('3m');
  expect((await views()).overdue).toBeUndefined();
  await clock.advance('1h');
  expect((await views()).overdue).toEqual(['Sync.often']);
  await clock.advance('5h');
  expect((await views()).overdue).toBeUndefined();
});
