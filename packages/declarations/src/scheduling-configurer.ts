import type { BeanKind } from '../../runtime/index.js';
import type { ScheduledTaskRegistrar } from './scheduled-task-registrar.js';

/** Declares tasks in code, and can choose the scheduler. Extend or implement it in any module or component. */
export abstract class SchedulingConfigurer {
  /** Lower goes first. Default 0. */
  declare readonly order?: number;

  /** Called once, when every singleton is ready and before any task starts. A returned promise is awaited. */
  abstract configureTasks(registrar: ScheduledTaskRegistrar): unknown;
}

export const SCHEDULING_CONFIGURERS: BeanKind<SchedulingConfigurer> = {
  base: SchedulingConfigurer,
  method: 'configureTasks',
  signature: ['configureTasks'],
};
