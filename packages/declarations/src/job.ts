import type { ServiceIdentifier } from 'inversify';
import type { TaskContext, TaskDefinition, TaskOptions } from '../../scheduling/index.js';

/** The values that a job is run with. */
export type JobData = Record<string, unknown>;

/** What one run of a job is told. */
export interface JobContext<Data extends object = JobData> extends TaskContext {
  /** The job's name, which all its triggers share. */
  readonly jobName: string;
  /** The job's data, with the trigger's on top. Each attempt gets its own shallow copy. */
  readonly data: Data;
}

/** Work that is kept apart from its schedules. Extend or implement it, and pass the class to `registrar.addJob`. */
export abstract class Job<Data extends object = JobData> {
  /** A returned promise is part of the run. */
  abstract execute(context: JobContext<Data>): unknown;
}

/** One schedule of a job, with the options of `@Scheduled`. Its task is called `job.name`, or after the job alone. */
export type JobTrigger = TaskDefinition & {
  /** Wins over the job's data, key by key. */
  data?: JobData;
};

type MethodName<Service> = {
  [Key in keyof Service & string]: Service[Key] extends (...args: never[]) => unknown ? Key : never;
}[keyof Service & string];

/** A job and its triggers. Policies that are set here apply to each trigger that does not set its own. */
export interface JobDetail<Service extends object = Job> extends Omit<TaskOptions, 'name'> {
  /** A bound service. It is resolved for each run, so a transient one is new every time. */
  job: ServiceIdentifier<Service>;
  /** Default `'execute'`. */
  method?: object extends Service ? string : MethodName<Service>;
  /** What the method is called with. Default: one {@link JobContext}. */
  arguments?: readonly unknown[];
  /** Unique among jobs. Default: the class's name, and the method's if that is given. */
  name?: string;
  /** Values that are text may hold placeholders. Default: none. */
  data?: JobData;
  /** Lets runs of different triggers overlap. Default `false`: one run of the job at a time. */
  concurrent?: boolean | TaskOptions['enabled'];
  /** The name of the scheduler that runs it. Default: the application's. */
  scheduler?: string;
  /** When it runs. Each becomes a task. */
  triggers: readonly JobTrigger[];
}
