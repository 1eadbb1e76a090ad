import { describe, expect, test } from '@jest/globals';
import { describeWith } from '../../../test/support/describe-with.js';
import { startRedis } from '../../../test/support/servers.js';
import { TaskDecorator } from '../../index.js';
import { until } from './bullmq-application.js';
import { type QueueCluster, useQueueClusters } from './cluster-harness.js';

type Node = Awaited<ReturnType<QueueCluster['node']>>;

const atMostOnce = { cluster: { guarantee: 'at-most-once' } };
const outcomes = (history: { outcome: string }[]): string[] => history.map(({ outcome }) => outcome);

/** Takes the place of each attempt on its node. */
function decorator(instead: (run: () => unknown) => unknown) {
  return class extends TaskDecorator {
    decorate(run, { kind }) {
      return kind === 'scheduled' ? () => instead(run) : run;
    }
  };
}

describeWith('redis')('a cluster task whose method is @Async on BullMQ', () => {
  const { setUp, redis } = useQueueClusters();
  const keys = (cluster: QueueCluster, pattern: string) => redis().keys(`bull:${cluster.queue}:${pattern}`);
  const queued = (cluster: QueueCluster) => until(async () => (await keys(cluster, 'wait')).length > 0);

  /** One node has the first run, and a worker its job. */
  async function running(options: object = {}) {
    const cluster = setUp(options);
    const [worker, first] = [await cluster.worker(), await cluster.node()];
    return { cluster, worker, first, body: await cluster.body(1) };
  }

  describe.each([
    ['is closed', (node: Node) => node.app.close()],
    ['loses its lease', (node: Node) => (node.cutOff(), until(() => node.task.activeRuns === 0))],
  ])('when its node %s', (_, leave) => {
    test.each(['at-least-once', 'at-most-once'])('%s: the next run waits for the job', async (guarantee) => {
      const { cluster, first, body } = await running({ fixedDelay: 50, maxRuns: 2, cluster: { guarantee } });
      const second = await cluster.node();
      await leave(first);
      await cluster.heldUnder(2);
      expect([cluster.bodies.length, body.context.signal.aborted]).toEqual([1, false]);
      body.succeed();
      (await cluster.body(2)).succeed();
      const history = await cluster.settled(2);
      expect(outcomes(history)).toEqual(['success', 'success']);
      expect(history[0].scheduledAt).toEqual(body.context.scheduledAt);
      const ofTask = first.log.error.filter((line) => !line.startsWith('The task store failed'));
      expect([first.task.counts.failure, ofTask, second.log.error, second.log.warn]).toEqual([0, [], [], []]);
    });

    test('a failure that no node saw is recorded, and reported once', async () => {
      const { cluster, worker, first, body } = await running();
      await leave(first);
      body.fail(new RangeError('no paper'));
      await until(async () => (await keys(cluster, 'failed')).length > 0);
      expect(await keys(cluster, 'unclaimed:*')).toEqual([]);
      const second = await cluster.node();
      expect(await cluster.settled()).toMatchObject([{ outcome: 'failure', error: { message: 'no paper' } }]);
      expect([second.log.error, worker.log.error]).toEqual([[expect.stringContaining('no paper')], []]);
      expect(cluster.bodies).toHaveLength(1);
    });

    test.each(['at-least-once', 'at-most-once'])('%s: retries count on', async (guarantee) => {
      const { cluster, first, body } = await running({ retry: { maxRetries: 2, delay: 1 }, cluster: { guarantee } });
      body.fail(new Error('first'));
      const retry = await cluster.body(2);
      await leave(first);
      await cluster.node();
      await cluster.heldUnder(2);
      retry.fail(new Error('second'));
      (await cluster.body(3)).fail(new Error('third'));
      expect(await cluster.settled()).toMatchObject([{ outcome: 'failure', attempts: 3, error: { message: 'third' } }]);
      expect(cluster.bodies.map(({ context }) => context.attempt)).toEqual([1, 2, 3]);
    });

    test('a job past its timeout keeps the task stuck, and is one timeout however it ends', async () => {
      const { cluster, first, body } = await running({ timeout: 500 });
      await until(async () => (await cluster.admin.running())[0].stuck && body.context.signal.aborted);
      await leave(first);
      const second = await cluster.node();
      await cluster.heldUnder(2);
      expect([second.task.stuck, outcomes(await cluster.admin.history('report'))]).toEqual([true, ['timeout']]);
      body.succeed();
      expect(outcomes(await cluster.settled())).toEqual(['timeout']);
    });
  });

  test('a node that closes hands the run over without waiting for the job or the lease', async () => {
    const { cluster, first, body } = await running({ cluster: { lease: '1h' } });
    const second = await cluster.node();
    await first.app.close();
    await until(() => second.task.activeRuns === 1);
    body.succeed();
    expect(await cluster.settled()).toMatchObject([{ outcome: 'success', attempts: 1, manual: false }]);
    expect([first.log.warn, second.log.info]).toEqual([[], [expect.stringContaining('is taken over from')]]);
  });

  test('a node that closes finishes the run whose job it has itself', async () => {
    const cluster = setUp();
    const node = await cluster.node({ worker: true });
    const body = await cluster.body(1);
    const closed = node.app.close();
    await cluster.heldUnder(1);
    body.succeed();
    await closed;
    expect(await cluster.settled()).toMatchObject([{ outcome: 'success', fencingToken: 1 }]);
  });

  test('a job survives more nodes than maxRecoveries', async () => {
    const { cluster, first, body } = await running({ cluster: { maxRecoveries: 1 } });
    await first.app.close();
    for (const token of [2, 3]) {
      const node = await cluster.node();
      await cluster.heldUnder(token);
      await node.app.close();
    }
    await cluster.node();
    body.succeed();
    expect([outcomes(await cluster.settled()), cluster.bodies.length]).toEqual([['success'], 1]);
  });

  test('an outcome waits for a node much longer than keepResults, and no longer once it is seen', async () => {
    const { cluster, first, body } = await running();
    const lives = async () => {
      const kept = [...(await keys(cluster, 'outcome:*')), ...(await keys(cluster, 'run:*'))];
      return Promise.all(kept.map(async (key) => Math.round((await redis().ttl(key)) / 3600)));
    };
    await first.app.close();
    body.succeed();
    await until(async () => (await lives()).length === 2);
    expect(await lives()).toEqual([720, 720]);
    await cluster.node();
    expect(outcomes(await cluster.settled())).toEqual(['success']);
    await until(async () => String(await lives()) === '1,1');
  });

  test('a node that dies between two attempts leaves the retry to the next', async () => {
    const { cluster, first, body } = await running({ retry: { maxRetries: 1, delay: 1500 } });
    body.fail(new Error('first'));
    await new Promise((resolve) => first.app.tasks.on('retry', resolve));
    first.cutOff();
    await cluster.node();
    (await cluster.body(2)).succeed();
    expect(await cluster.settled()).toMatchObject([{ outcome: 'success', attempts: 2, fencingToken: 2 }]);
  });

  test.each([
    ['at-least-once', 'success', 1, 'is repeated here'],
    ['at-most-once', 'lost', 0, 'is recorded as lost'],
  ])('%s: a node that dies before it has added the job', async (guarantee, outcome, starts, warning) => {
    const cluster = setUp({ cluster: { guarantee } });
    await cluster.worker();
    let goOn: (() => void) | undefined;
    const first = await cluster.node({}, [decorator((run) => new Promise<void>((go) => (goOn = go)).then(run))]);
    await until(() => goOn);
    first.cutOff();
    const second = await cluster.node();
    if (starts > 0) (await cluster.body(1)).succeed();
    expect(outcomes(await cluster.settled())).toEqual([outcome]);
    expect(second.log.warn).toEqual([expect.stringContaining(warning)]);
    goOn!();
    await until(() => first.task.activeRuns === 0);
    expect([cluster.bodies.length, await keys(cluster, 'wait')]).toEqual([starts, []]);
  });

  test.each([
    ['at-least-once', {}, 'success', 2],
    ['at-most-once', atMostOnce, 'lost', 1],
  ])('%s: a worker that is closed in mid-job', async (_, options, outcome, starts) => {
    const { cluster, worker, body } = await running({ ...options, retry: { maxRetries: 1, delay: 1 } });
    body.context.signal.addEventListener('abort', () => body.fail(body.context.signal.reason));
    await worker.app.close();
    await cluster.worker();
    if (starts > 1) (await cluster.body(2)).succeed();
    expect([outcomes(await cluster.settled()), cluster.bodies.length]).toEqual([[outcome], starts]);
  });

  test("at-most-once leaves the job's own attempts alone", async () => {
    const cluster = setUp(atMostOnce);
    await cluster.node({ worker: true, jobOptions: { attempts: 2 } });
    (await cluster.body(1)).fail(new Error('first'));
    (await cluster.body(2)).succeed();
    expect(outcomes(await cluster.settled())).toEqual(['success']);
  });

  test('a worker that has lost the job to another does not end the run', async () => {
    const cluster = setUp();
    await Promise.all([cluster.node(), cluster.worker({ lockDuration: 500 })]);
    const body = await cluster.body(1);
    await redis().del(await keys(cluster, '*:lock'));
    const again = await cluster.body(2);
    body.succeed();
    await cluster.heldUnder(1);
    again.succeed();
    expect(outcomes(await cluster.settled())).toEqual(['success']);
  });

  test('timeout and abandonAfter count from the start of the job, not of the takeover', async () => {
    const { cluster, first, body } = await running({ timeout: '1h', abandonAfter: '2h' });
    await first.app.close();
    await redis().hincrby((await keys(cluster, 'run:*'))[0], 'since', -7_200_000);
    const second = await cluster.node();
    expect(outcomes(await cluster.settled())).toEqual(['timeout']);
    expect(second.log.warn).toContainEqual(expect.stringContaining('was abandoned'));
    await until(() => body.context.signal.aborted);
  });

  test.each([
    ['timeout', { timeout: 500 }, () => {}],
    ['aborted', { retry: 2 }, (node: Node) => node.task.cancel({ abort: true })],
  ])(
    'a job that was told to stop, and ends while no node watches, is recorded as %s',
    async (outcome, options, stop) => {
      const { cluster, first, body } = await running(options);
      stop(first);
      await until(() => body.context.signal.aborted);
      await first.app.close();
      body.fail(body.context.signal.reason);
      await until(async () => (await keys(cluster, 'failed')).length > 0);
      await cluster.node();
      expect([outcomes(await cluster.settled()), cluster.bodies.length]).toEqual([[outcome], 1]);
    },
  );

  test('a job that times out in the queue ends the run, and never starts', async () => {
    const cluster = setUp({ timeout: 500 });
    await cluster.node();
    expect(outcomes(await cluster.settled())).toEqual(['timeout']);
    await cluster.worker();
    await until(async () => (await keys(cluster, 'failed')).length > 0);
    expect(cluster.bodies).toEqual([]);
  });

  test('runs that were abandoned while Redis was away add no jobs when it is back', async () => {
    const server = await startRedis();
    try {
      await server.kill();
      const cluster = setUp({ fixedDelay: 1, abandonAfter: 50, maxRuns: 3 }, server.url);
      const { executor, app } = await cluster.node({ worker: true });
      expect(outcomes(await cluster.settled(3))).toEqual(['timeout', 'timeout', 'timeout']);
      await server.restart();
      await until(() => executor.stats.queued === 0);
      await app.close();
      expect([executor.stats.completed, cluster.bodies]).toEqual([3, []]);
    } finally {
      await server.stop();
    }
  });

  test('a manual run is taken over too, and its caller is told so', async () => {
    const cluster = setUp({ initialDelay: '1h' });
    const first = await cluster.node();
    const answer = first.task.runNow();
    await queued(cluster);
    await first.app.close();
    expect(await answer).toMatchObject({ outcome: 'aborted', error: { message: expect.stringContaining('goes on') } });
    await Promise.all([cluster.node(), cluster.worker()]);
    (await cluster.body(1)).succeed();
    expect(await cluster.settled()).toMatchObject([{ outcome: 'success', manual: true }]);
  });

  test('runNow() on a paused task neither starts beside the old job nor passes it off as its own', async () => {
    const { cluster, first, body } = await running({ overlap: 'queue' });
    first.task.pause();
    await first.app.close();
    const second = await cluster.node();
    await until(() => second.task.state === 'paused');
    const answer = second.task.runNow();
    await cluster.heldUnder(2);
    expect(cluster.bodies).toHaveLength(1);
    body.succeed();
    (await cluster.body(2)).fail(new Error('its own'));
    expect(await answer).toMatchObject({ outcome: 'failure' });
    expect((await cluster.settled(2)).map(({ manual }) => manual)).toEqual([false, true]);
  });

  test('a takeover that fails before it has asked the queue does not free the task', async () => {
    const { cluster, first, body } = await running({ retry: { maxRetries: 1, delay: 1 } });
    await first.app.close();
    let refusals = 3;
    await cluster.node({}, [decorator((run) => (refusals-- > 0 ? Promise.reject(new Error('not ready')) : run()))]);
    await cluster.heldUnder(3);
    body.succeed();
    expect([outcomes(await cluster.settled()), cluster.bodies.length]).toEqual([['success'], 1]);
  });

  test('a decorator that skips the slot on every node does not hold the task up for ever', async () => {
    const { cluster, first } = await running({ cluster: { maxRecoveries: 1 } });
    await first.app.close();
    await cluster.node({}, [decorator(() => {})]);
    expect(outcomes(await cluster.settled())).toEqual(['skipped']);
  });

  test('a node whose executor was closed leaves the run to another', async () => {
    const { cluster, first, body } = await running();
    await first.executor.close();
    await until(async () => (await cluster.store.read('report')).task!.fencingToken > 2);
    expect(first.log.warn).toContainEqual(expect.stringContaining('cannot wait for its job'));
    await first.app.close();
    await cluster.node();
    body.succeed();
    expect([outcomes(await cluster.settled()), cluster.bodies.length]).toEqual([['success'], 1]);
  });
});
