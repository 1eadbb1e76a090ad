import { inject } from 'inversify';
import { ApplicationContext, Lifecycle } from '../../context/index.js';
import { TaskRuntime } from '../../runtime/index.js';
import type { Timer } from '../../time/index.js';
import { logUnusedBeans } from './unused-beans.js';
import { warnOfUnusedSettings } from './unused-settings.js';

/** `createActuator` can only be called after the start. */
const WAIT_FOR_ACTUATOR = 30_000;

/** Names the beans and settings that an application has left unused, once it has made all its choices. */
export class StartReview extends Lifecycle {
  override readonly phase = Number.MAX_SAFE_INTEGER;
  #timer: Timer | undefined;

  constructor(
    @inject(ApplicationContext) private readonly context: ApplicationContext,
    @inject(TaskRuntime) private readonly runtime: TaskRuntime,
  ) {
    super();
  }

  review(): void {
    logUnusedBeans(this.context, this.runtime);
    warnOfUnusedSettings(this.context, this.runtime);
  }

  start(): void {
    this.review();
    const { settings, enabled } = this.runtime;
    if (settings.values['task.actuator.port'] === undefined || enabled.has('Actuator')) return;
    const warn = (): void => {
      if (enabled.has('Actuator')) return;
      this.context.logger.warn(
        'Nothing listens on task.actuator.port. Add @EnableActuator(), or call createActuator(app).',
      );
    };
    this.#timer = this.context.clock.setTimer(warn, WAIT_FOR_ACTUATOR, { daemon: true });
  }

  stop(): void {
    this.#timer?.cancel();
  }
}
