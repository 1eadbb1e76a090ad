import { inject, optional } from 'inversify';
import { ApplicationContext, Import, Lifecycle } from '../../../context/index.js';
import { StartCheck, TaskRuntime } from '../../../runtime/index.js';
import { SchedulingError } from '../../../support/index.js';
import { type ActuatorOptions, readActuatorOptions } from '../actuator-options.js';
import { createActuator } from './create-actuator.js';
import type { ActuatorAddress } from '../http/listen.js';

const OPTIONS = Symbol('ActuatorOptions');
const DEFAULT_PORT = 8081;

/** The server of `@EnableActuator`. Get it from the application to learn where it listens. */
export class ActuatorServer extends Lifecycle implements ActuatorAddress {
  #address: ActuatorAddress | undefined;

  /** @internal */
  constructor(
    @inject(ApplicationContext) private readonly context: ApplicationContext,
    @inject(TaskRuntime) private readonly runtime: TaskRuntime,
    @inject(OPTIONS) @optional() private readonly options: ActuatorOptions = {},
  ) {
    super();
  }

  get url(): string {
    return this.#listening.url;
  }

  get dashboardUrl(): string {
    return this.#listening.dashboardUrl;
  }

  async start(): Promise<void> {
    const port = this.options.port ?? this.runtime.settings.values['task.actuator.port'] ?? DEFAULT_PORT;
    this.#address = await createActuator(this.context, { ...this.options, port }).listening;
  }

  stop(): void {}

  get #listening(): ActuatorAddress {
    if (this.#address) return this.#address;
    throw new SchedulingError(
      'ERR_ACTUATOR_LISTEN',
      'The actuator does not listen. It does once the application has started.',
    );
  }
}

/** Makes the actuator as the start would, but without listening. */
class ActuatorCheck extends StartCheck {
  constructor(
    @inject(ApplicationContext) private readonly context: ApplicationContext,
    @inject(TaskRuntime) private readonly runtime: TaskRuntime,
    @inject(OPTIONS) private readonly options: ActuatorOptions,
  ) {
    super();
  }

  check(): void {
    readActuatorOptions({ port: this.options.port ?? undefined }, this.runtime.settings);
    createActuator(this.context, { ...this.options, port: false });
  }
}

/** Has the actuator listen from before the first task runs until the application has closed. Default port: 8081. */
export function EnableActuator(options: ActuatorOptions = {}): ClassDecorator {
  return Import(ActuatorServer, ActuatorCheck, { id: OPTIONS, value: options });
}
