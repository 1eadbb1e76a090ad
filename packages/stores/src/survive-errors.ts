import type { EventEmitter } from 'node:events';

function ignore(): void {}

/** Keeps a lost idle connection from ending the process. The outage still shows, in the calls that it fails. */
export function surviveErrors(client: object): void {
  const emitter = client as Partial<EventEmitter>;
  if (!emitter.listeners?.('error').includes(ignore)) emitter.on?.('error', ignore);
}
