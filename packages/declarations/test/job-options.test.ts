import { expect, test } from '@jest/globals';
import { appOf, newClock, start } from '../../decorators/test/application.js';

async function startJob(options, duration = '3s') {
  const clock = newClock();
  const starts = [];
  class Work {
    execute() {
      starts.push(clock.monotonic());
      return clock.sleep(duration);
    }
  }
  class Jobs {
    configureTasks(registrar) {
      registrar.addJob({ job: Work, triggers: [{ cron: '@daily' }, { cron: '@weekly' }], ...options });
    }
  }
  return { starts, ...(await start(appOf(Work, Jobs), { clock, properties: { region: 'eu' } })) };
}

test.each([
  [{ arguments: ['a'], data: { days: 1 } }, ['data']],
  [{ arguments: [], triggers: [{ cron: '@daily', data: { days: 1 } }] }, ['data']],
  [{ arguments: ['a', '${region}'] }, ['argument 2']],
  [{ arguments: ['$<missing>'] }, ['argument 1']],
  [{ overlap: 'allow' }, ['concurrent']],
  [{ overlap: 'allow', concurrent: true, data: { days: 1 } }, []],
  [{ arguments: ['Dear ${customer}'] }, []],
])('a job with %j warns of %j', async (options, texts) => {
  const { log } = await startJob(options);
  expect(log.warn).toEqual(texts.map((text) => expect.stringContaining(text)));
});

test('a disabled trigger that is run by hand waits for its turn', async () => {
  const { app, clock, starts } = await startJob({ triggers: [{ initialDelay: 0 }, { name: 'manual', cron: '-' }] });
  await clock.advance('1s');
  void app.tasks.get('Work.manual').runNow();
  await clock.advance('10s');
  expect(starts).toEqual([0, 3000]);
});

test('a trigger that waits minutes for its turn is no cause for a warning', async () => {
  const { app, clock, log } = await startJob({ triggers: [{ cron: '@daily' }, { cron: '@daily' }] }, '5m');
  await clock.advance('25h');
  expect([app.tasks.list().map(({ counts }) => counts.success), log.warn]).toEqual([[1, 1], []]);
});
