import type { Runtime } from 'node:inspector';

/**
 * The texts in a closure's scope, which nothing but V8's inspector can read. The session stays inside the process and
 * opens no port. Throws where there is no inspector.
 */
export function capturedTexts(closure: object): string[] {
  const KEY = 'inversify-scheduling.constraint';
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  // The inspector evaluates in the main context, which under a test runner is not this one.
  const main = process.getBuiltinModule('node:vm').runInThisContext('globalThis') as Record<symbol, unknown>;
  // A session on its own thread answers synchronously.
  const post = <Answer>(method: string, parameters: object): Answer => {
    let answer: unknown;
    session.post(method, parameters, (_error, result) => (answer = result));
    return answer as Answer;
  };
  const open = (object?: Runtime.RemoteObject): Runtime.GetPropertiesReturnType =>
    post('Runtime.getProperties', { objectId: object?.objectId, ownProperties: true });
  session.connect();
  try {
    main[Symbol.for(KEY)] = closure;
    const { result } = post<Runtime.EvaluateReturnType>('Runtime.evaluate', {
      expression: `globalThis[Symbol.for('${KEY}')]`,
    });
    const scopes = open(result).internalProperties?.find(({ name }) => name === '[[Scopes]]');
    const variables = open(open(scopes?.value).result[0]?.value).result;
    return variables.flatMap(({ value }) => (value?.type === 'string' ? [value.value as string] : []));
  } finally {
    delete main[Symbol.for(KEY)];
    session.disconnect();
  }
}
