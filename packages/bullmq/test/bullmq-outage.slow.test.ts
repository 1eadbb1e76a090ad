import { expect, test } from '@jest/globals';
import { describeWith } from '../../../test/support/describe-with.js';
import { startRedis } from '../../../test/support/servers.js';
import { Async } from '../../index.js';
import { VirtualClock } from '../../testing/index.js';
import { startNode, until } from './bullmq-application.js';

class Work {
  @Async('queue')
  async echo(value) {
    return value;
  }
}

describeWith('redis')('BullMqTaskExecutor', () => {
  test('is stalled while Redis has been out of reach for 30 s', async () => {
    const server = await startRedis();
    const clock = new VirtualClock('2030-01-01T00:00:00Z');
    try {
      const { app, service, executor, log } = await startNode([Work], { connection: server.url, clock });
      await service.echo(0);
      clock.block('1h');
      await server.kill();
      await until(() => log.warn.length > 0);
      // The warning may come from another connection, before this one is known to be closed.
      let seconds = 0;
      await until(() => (clock.block('10s'), (seconds += 10), executor.stats.stalled));
      expect(seconds).toBeGreaterThanOrEqual(30);
      await server.restart();
      await service.echo(1);
      expect(executor.stats.stalled).toBe(false);
      // As with a connection that is open but gets no answer.
      const unanswered = service.echo(2);
      clock.block('30s');
      expect(executor.stats).toMatchObject({ queued: 1, stalled: true });
      await unanswered;
      await app.close();
    } finally {
      await server.stop();
    }
  }, 60_000);

  test('warns of a backoff without attempts', async () => {
    const server = await startRedis();
    try {
      const { app, service, log } = await startNode([Work], { connection: server.url, jobOptions: { backoff: '1s' } });
      await service.echo(0);
      expect(log.warn).toEqual([expect.stringContaining('jobOptions.attempts')]);
      await app.close();
    } finally {
      await server.stop();
    }
  }, 60_000);
});
