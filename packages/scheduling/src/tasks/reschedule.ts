import { plainOptions, printable, SchedulingError } from '../../../support/index.js';
import { definitionFor, mergeDefinition, namesSchedule } from '../options/merge-definition.js';
import { policiesOf, readTaskOptions } from '../options/policies.js';
import {
  definitionReaders,
  type RawDefinition,
  readDefinition,
  SCHEDULE_KINDS,
  type TaskPlan,
} from '../options/read-definition.js';
import { setsInitialDelay } from '../options/resolve-definition.js';
import { shifted } from '../options/shifted-schedule.js';
import type { TaskChanges } from '../options/task-options.js';
import type { TaskRules } from '../slots/plan-slots.js';
import { scheduleOf } from '../triggers/built-in-triggers.js';
import { DisabledSchedule, isSameSchedule, type Schedule } from '../triggers/schedule.js';
import type { Task } from './task.js';
import { warnOfChanges } from './warn-of-changes.js';
import { warnOfPolicies, warnOfSchedule, warnOfTrigger } from './warn-of-schedule.js';

/** Lays `changes` over what a task has. Invalid changes throw, and change nothing. */
export function reschedule(task: Task, changes: TaskChanges): void {
  const given = definitionOf(changes);
  const rules = rulesAfter(task, given);
  const before = task.timing;
  warnOfChanges(task, changes);
  // Unchanged here, the schedule may still differ from what another process has set.
  if (namesSchedule(given)) task.pacer.share?.('reschedule');
  replaceRules(task, rules, { restart: setsInitialDelay(given, task.host.registry.settings.resolve) });
  if (task.timing !== before) warnOfTrigger(task, given.trigger);
}

/** What `changes` would make of a task. Throws if they are invalid. */
export function rulesAfter(task: Task, changes: TaskChanges): TaskRules {
  const { timing, policies, host } = task;
  const base =
    timing instanceof DisabledSchedule ? timing.definition : definitionFor(task.schedule, { ...policies.source });
  const given = definitionOf(changes);
  const enables =
    SCHEDULE_KINDS.some((kind) => given[kind] !== undefined) || setsInitialDelay(given, host.registry.settings.resolve);
  const definition = mergeDefinition(enables ? { ...base, enabled: undefined } : base, given);
  return rulesOfPlan(task, readDefinition(printable(task.name), definition, host.registry.settings));
}

/** What `plan` would make of a task. Throws if the task cannot take it. */
export function rulesOfPlan(task: Task, { trigger, options }: TaskPlan): TaskRules {
  const name = printable(task.name);
  const policies = policiesOf(readTaskOptions(name, options), options);
  const timing = shifted(scheduleOf(trigger), policies.exclude, task.host.registry.settings.zone);
  // A task's place in its schedule is either here or in the store, and moving it would repeat slots.
  if (task.enabled && timing.kind !== 'none' && Boolean(policies.cluster) !== Boolean(task.policies.cluster)) {
    const message = `${name}: cluster cannot be switched while the task is scheduled. Restart the application.`;
    throw new SchedulingError('ERR_INVALID_OPTIONS', message);
  }
  return { timing, policies };
}

/** Replaces a task's schedule and policies whole. With `restart`, the initial delay counts from now. */
export function replaceRules(task: Task, { timing, policies }: TaskRules, { restart = false } = {}): void {
  const { host, timing: previous, policies: before } = task;
  if (task.cancelled || host.phase === 'stopped') {
    throw new SchedulingError('ERR_TASK_CANCELLED', `${printable(task.name)} is cancelled. Add a new task instead.`);
  }
  const disables = timing.kind === 'none';
  const completed = task.status === 'completed';
  // This change, or the one that undoes it, would repeat a one-off task.
  if (completed && (disables || (!restart && isDelay(timing) && isDelay(previous)))) return;
  // A start date that has passed, before and after the change, moves nothing.
  const restarts =
    restart || (policies.startAt !== before.startAt && Math.max(policies.startAt, before.startAt) > host.clock.now());
  const changed = restarts || disables || !isSameSchedule(timing, previous);
  const revives = completed && (changed || policies.endAt > before.endAt || policies.maxRuns > before.maxRuns);
  // A disabled task keeps its pacer, for the run that may be under way.
  const [outgoing, incoming] = [task.pacer, disables ? task.pacer : host.pacerFor(task, policies)];
  if (revives) {
    host.registry.register(task);
    task.status = 'scheduled';
  }
  task.pacer = incoming;
  outgoing.suspend();
  // A one-off slot that still waits its turn has been moved, not added to.
  if (changed && previous.kind === 'once') task.withdraw(({ kind }) => kind === 'manual');
  task.adopt({ timing: changed ? timing : previous, policies });
  if (changed) {
    task.pacer.scheduleChanged({ previous, restarts, revives });
    warnOfSchedule(task, 'changed');
  }
  warnOfPolicies(task, { timing: previous, policies: before });
  if (disables) task.suspend();
  task.follow(revives && !changed ? 'resume' : 'start');
  task.announce('rescheduled');
}

function definitionOf(changes: TaskChanges): RawDefinition {
  return plainOptions(Object(changes) as RawDefinition, definitionReaders);
}

function isDelay({ kind, onWall }: Schedule): boolean {
  return kind === 'once' && !onWall;
}
