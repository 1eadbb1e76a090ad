import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { describeWith } from '../../../test/support/describe-with.js';
import { root } from '../../../test/support/paths.js';
import { Child } from '../../../test/support/processes.js';
import { startRedis } from '../../../test/support/servers.js';
import { Async } from '../../index.js';
import { startNode } from './bullmq-application.js';

jest.setTimeout(120_000);
const onBullMq5 = 'BULLMQ_5' in globalThis;

class Work {
  @Async('queue')
  async where() {
    return 'here';
  }
}

describeWith('redis')('BullMqTaskExecutor in real processes', () => {
  let server;
  beforeEach(async () => void (server = await startRedis()));
  afterEach(() => server.stop());

  const fixtures = 'packages/bullmq/test/fixtures';
  const launch = (role) =>
    new Child(
      root,
      [process.execPath, '--expose-gc', '--import', 'tsx', `${fixtures}/bullmq-node.ts`, role, server.url, 'q'],
      {
        TSX_TSCONFIG_PATH: `${fixtures}/${onBullMq5 ? 'bullmq-5' : 'bullmq'}-tsconfig.json`,
      },
    );
  const endsCleanly = async (child, mostHandles = 0) => {
    child.endInput();
    expect(await child.exited).toEqual({ code: 0, signal: null });
    expect(Number(child.output.match(/closed with (\d+) handles/)[1])).toBeLessThanOrEqual(mostHandles);
  };
  const callAndKill = async () => {
    const { service } = await startNode([Work], { connection: server.url, queue: 'q', worker: false });
    const result = service.where().catch((error) => error);
    const doomed = launch('hang');
    await doomed.waitFor(/running/);
    doomed.signal('SIGKILL');
    return { result };
  };

  test('the job of a killed worker is run by another, and its caller gets the result', async () => {
    const { result } = await callAndKill();
    const worker = launch('worker');
    expect(await result).toEqual(expect.any(Number));
    await endsCleanly(worker);
    expect(worker.output.match(/running/g)).toHaveLength(1);
  });

  test('a job that has lost its worker too often fails its caller', async () => {
    const { result } = await callAndKill();
    const worker = launch('strict');
    expect((await result).message).toContain('stalled');
    await endsCleanly(worker);
    expect(worker.output).not.toContain('running');
  });

  test.each(['from the start', 'later'])('close leaves no handle when Redis is down %s', async (when) => {
    if (when !== 'later') await server.kill();
    const child = launch('call');
    await child.waitFor(/started/);
    if (when === 'later') {
      await (await startNode([Work], { connection: server.url, queue: 'q', worker: false })).service.where();
      await server.kill();
    }
    await child.waitFor(/cannot reach Redis/);
    // BullMQ 5 lets the timer of its interrupted blocking call run out.
    await endsCleanly(child, onBullMq5 && when === 'later' ? 1 : 0);
    expect(child.output).toContain('ERR_JOB_NOT_QUEUED');
  });

  test('calls that nobody awaits are not held in memory', async () => {
    const child = launch('memory');
    const [, held] = await child.waitFor(/held (\d+)\n/);
    // What the first call opened may keep that call.
    expect(Number(held)).toBeLessThan(3);
    await endsCleanly(child);
  });
});
