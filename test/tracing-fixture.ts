import { expect } from '@jest/globals';
import { root } from './support/paths.js';
import { run } from './support/processes.js';

/** Runs an application whose task makes a call that runs elsewhere, and checks its spans. */
export async function expectOneTrace(env, isMainThread) {
  const output = await run(root, ['node', 'test/fixtures/tracing/app.js'], env);
  const spans = (output.match(/^\{.*/gm) ?? []).map((line) => JSON.parse(line));
  const [scheduled, call, body] = ['scheduled', 'submitted', 'remote'].map((kind) =>
    spans.find((span) => span.kind === kind),
  );
  expect(spans).toHaveLength(3);
  expect(scheduled.parent).toBeUndefined();
  expect(call).toMatchObject({ traceId: scheduled.traceId, parent: scheduled.spanId });
  expect(body).toMatchObject({ traceId: scheduled.traceId, parent: call.spanId, error: 'no luck', isMainThread });
}
