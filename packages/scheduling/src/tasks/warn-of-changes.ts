import { types } from 'node:util';
import { unlessThrows, warnOnce } from '../../../support/index.js';
import type { RawDefinition } from '../options/read-definition.js';
import type { Task } from './task.js';

/** Logs what `reschedule` was given and cannot change. To repeat what the task has is fine. */
export function warnOfChanges(task: Task, changes: unknown): void {
  const { logger, registry, work } = task.host;
  if (typeof changes === 'number' || types.isDate(changes)) {
    const [type, example] = typeof changes === 'number' ? ['number', "fixedRate: '5s'"] : ['Date', 'at: date'];
    return warnOnce(logger, `reschedule() ignores a ${type} in place of its changes. It takes { ${example} }.`);
  }
  const { name, component, scheduler } = Object(changes) as RawDefinition;
  const ignore = (option: string): void =>
    warnOnce(logger, `reschedule() ignores ${option}, which cannot change. Remove the task and add a new one.`);
  const resolved = (text: string): string => (registry.settings.resolve?.(text) ?? text).trim();
  const workOf = (named: string): unknown => Reflect.get(registry.schedulerFor(named), 'work');
  if (name && unlessThrows(() => resolved(name as string) || task.name) !== task.name) ignore('name');
  if (component && component !== task.component) ignore('component');
  if (
    scheduler &&
    unlessThrows(() => !resolved(scheduler as string) || workOf(scheduler as string) === work) !== true
  ) {
    ignore('scheduler');
  }
}
