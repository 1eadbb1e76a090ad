import { expect, test } from '@jest/globals';
import { Container } from 'inversify';
import { Job } from '../../index.js';
import { appOf, faultsOf, newClock, start } from '../../decorators/test/application.js';

const jobs = (...details) =>
  class Jobs {
    configureTasks(registrar) {
      for (const detail of details) registrar.addJob(detail);
    }
  };

async function startSlow(options) {
  const clock = newClock();
  const origin = clock.now();
  const starts = [];
  class Slow extends Job {
    execute({ name, signal }) {
      starts.push([name, clock.now() - origin]);
      return clock.sleep('3s', signal);
    }
  }
  const triggers = [
    { name: 'a', initialDelay: 0 },
    { name: 'b', initialDelay: '1s' },
    { name: 'c', cron: '@yearly' },
  ];
  return { starts, ...(await start(appOf(Slow, jobs({ job: Slow, triggers, ...options })), { clock })) };
}

test('a transient job is new for each run, and gets a copy of its data with the trigger’s on top', async () => {
  const runs = [];
  const instances = new Set();
  class Report extends Job {
    execute({ jobName, name, data }) {
      instances.add(this);
      runs.push([jobName, name, { ...data }]);
      data.to = 'changed';
    }
  }
  const container = new Container();
  container.bind(Report).toSelf();
  const triggers = [{ fixedRate: '2s' }, { name: 'wide', initialDelay: '1s', data: { days: 7 } }];
  const { clock } = await start(appOf(jobs({ job: Report, data: { to: '$<to:ops>', days: 1 }, triggers })), {
    container,
  });
  await clock.advance('2s');
  expect(runs).toEqual([
    ['Report', 'Report', { to: 'ops', days: 1 }],
    ['Report', 'Report.wide', { to: 'ops', days: 7 }],
    ['Report', 'Report', { to: 'ops', days: 1 }],
  ]);
  expect(instances.size).toBe(3);
});

test('runs take turns across triggers and runNow, also after a reschedule, and waiting is no part of the timeout', async () => {
  const { app, clock, starts, log } = await startSlow({ timeout: '4s' });
  app.tasks.get('Slow.b').reschedule({ initialDelay: 500 });
  await clock.advance('2s');
  const manual = app.tasks.get('Slow.c').runNow();
  await clock.advance('10s');
  expect(starts).toEqual([
    ['Slow.a', 0],
    ['Slow.b', 3000],
    ['Slow.c', 6000],
  ]);
  expect([(await manual).outcome, log.error]).toEqual(['success', []]);
});

test('a concurrent job overlaps, and its policies reach every trigger', async () => {
  const { app, clock, starts } = await startSlow({ concurrent: '$<overlap:true>', timeout: '2s' });
  await clock.advance('10s');
  expect(starts).toEqual([
    ['Slow.a', 0],
    ['Slow.b', 1000],
  ]);
  expect(app.tasks.get('Slow.b').lastRun.outcome).toBe('timeout');
});

test('a method of any service is a job', async () => {
  const calls = [];
  class Cache {
    #region = 'eu';
    evict(...args) {
      calls.push([this.#region, ...args]);
    }
  }
  const detail = { job: Cache, method: 'evict', arguments: ['users', 5], triggers: [{ initialDelay: 1 }] };
  const { clock, names } = await start(appOf(Cache, jobs(detail)));
  await clock.advance(1);
  expect([names(), calls]).toEqual([['Cache.evict'], [['eu', 'users', 5]]]);
});

test('the faults of jobs are named together, and a disabled one has none', async () => {
  class Unbound {}
  class Plain {
    run() {}
  }
  const triggers = [{ fixedRate: 1000 }];
  const Jobs = jobs(
    { triggers },
    { job: Plain, name: 'idle', triggers: [] },
    { job: Unbound, triggers },
    { job: Plain, triggers },
    { job: Plain, triggers },
    { job: Plain, method: 'run', data: { key: '$<missing>' }, triggers: [{ name: 'bad', cron: 'often' }] },
    { job: Unbound, name: 'off', enabled: false, triggers },
  );
  expect(await faultsOf(start(appOf(Plain, Jobs)))).toEqual(
    [
      /A job of Jobs.configureTasks, job/,
      /Job idle, triggers/,
      /Two jobs/,
      /Unbound is not bound/,
      /no method .execute/,
      /Plain.run.bad, cron/,
      /data: .*missing/,
    ].map((part) => expect.stringMatching(part)),
  );
});
