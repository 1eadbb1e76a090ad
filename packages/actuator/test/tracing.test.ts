import { afterEach, expect, test } from '@jest/globals';
import { SpanStatusCode, trace } from '@opentelemetry/api';
import { InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { NodeTracerProvider } from '@opentelemetry/sdk-trace-node';
import { injectable } from 'inversify';
import { Bean, Configuration } from '../../context/index.js';
import { Async, EnableAsync, EnableScheduling } from '../../decorators/index.js';
import { bootstrap } from '../../application/index.js';
import { PooledTaskExecutor, TaskExecutor } from '../../execution/index.js';
import { EnableTracing, TracingTaskDecorator } from '../../otel.js';
import { PooledTaskScheduler, SimpleAsyncTaskScheduler } from '../../schedulers/index.js';
import { TaskScheduler } from '../../scheduling/index.js';
import { VirtualClock } from '../../testing/index.js';
import { readContext } from '../src/tracing/carrier.js';

const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
const spans = () => exporter.getFinishedSpans();
const logger = { debug() {}, info() {}, warn() {}, error() {} };
const cron = '10 * * * * *';
let app;
afterEach(async () => {
  await app?.close();
  exporter.reset();
});

@injectable()
class Mail {
  @Async()
  async send(address: string) {
    if (!address.includes('@')) throw new RangeError('bad address');
  }
}

async function start(scheduler = () => new PooledTaskScheduler()) {
  @EnableTracing()
  @EnableTracing()
  @EnableScheduling()
  @EnableAsync()
  @Configuration({ components: [Mail] })
  class App {
    @Bean(TaskScheduler)
    taskScheduler() {
      return scheduler();
    }
    @Bean(TaskExecutor)
    taskExecutor() {
      return new PooledTaskExecutor({ taskDecorator: new TracingTaskDecorator() });
    }
  }
  const clock = new VirtualClock('2030-01-01T00:00:00Z');
  app = await bootstrap(App, { clock, logger, signals: false });
  return clock;
}

test.each([
  ['no pool', () => new PooledTaskScheduler()],
  ['a pool', () => new PooledTaskScheduler({ poolSize: 1 })],
  ['a limit', () => new SimpleAsyncTaskScheduler({ concurrencyLimit: 2 })],
  ['a target', () => new SimpleAsyncTaskScheduler({ targetTaskExecutor: new PooledTaskExecutor() })],
])('with %s, a run is one root span and its @Async call one child', async (_, scheduler) => {
  const clock = await start(scheduler);
  trace.getTracer('test').startActiveSpan('request', () => {
    app.tasks.add(() => app.get(Mail).send('a@b'), { name: 'digest', cron });
  });
  await clock.advance('10s');
  expect(spans().map(({ name }) => name)).toEqual(['Mail.send', 'digest']);
  const [child, run] = spans();
  expect(run.parentSpanContext).toBeUndefined();
  expect(child.parentSpanContext).toEqual(run.spanContext());
  expect(run.attributes['scheduling.run.scheduled_at']).toBe('2030-01-01T00:00:10.000Z');
});

test('each attempt is a span with its error, and no argument is recorded', async () => {
  const clock = await start();
  const body = ({ attempt }) => app.get(Mail).send(attempt === 1 ? 'secret' : 'secret@b');
  app.tasks.add(body, { name: 'digest', cron, retry: { maxRetries: 1, delay: '1s' } });
  await clock.advance('15s');
  expect(spans().map(({ status, attributes }) => [attributes['scheduling.run.attempt'], status.message])).toEqual([
    [undefined, 'bad address'],
    [1, 'bad address'],
    [undefined, undefined],
    [2, undefined],
  ]);
  expect(spans()[0].events[0].attributes).toMatchObject({ 'exception.type': 'RangeError' });
  expect(JSON.stringify(spans().map(({ attributes, events }) => [attributes, events]))).not.toContain('secret');
});

test('a timeout ends the span of a body that goes on', async () => {
  const clock = await start();
  app.tasks.add(() => clock.sleep('20s'), { name: 'hangs', cron, timeout: '1s' });
  await clock.advance('12s');
  expect(spans().map(({ status }) => status.message)).toEqual([expect.stringContaining('timeout')]);
  await clock.advance('20s');
  expect(spans()).toHaveLength(1);
});

test('a traced run can await the close of its application', async () => {
  await start();
  const task = app.tasks.add(async () => void (await app.close()), { name: 'closes', cron });
  expect((await task.runNow()).outcome).toBe('success');
});

test('without a container it uses the given provider, and keeps results and whatever is thrown', async () => {
  const own = new InMemorySpanExporter();
  const tracerProvider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(own)] });
  const pool = new PooledTaskExecutor({ taskDecorator: new TracingTaskDecorator({ tracerProvider }) });
  let started = 0;
  expect(await pool.submit(() => ({ then: (resolve) => resolve(++started) }))).toBe(1);
  await expect(pool.submit(() => Promise.reject(undefined))).rejects.toBeUndefined();
  expect(own.getFinishedSpans().map(({ status }) => status.code)).toEqual([SpanStatusCode.UNSET, SpanStatusCode.ERROR]);
  expect([started, spans()]).toEqual([1, []]);
});

test('a damaged carrier starts a new trace', () => {
  expect(trace.getSpanContext(readContext({ traceparent: '00-zz' }))).toBeUndefined();
});
