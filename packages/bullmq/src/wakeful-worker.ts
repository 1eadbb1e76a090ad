import type * as BullMq from 'bullmq';

/** A worker that can be made to look at its `concurrency` again. @internal */
export interface WakefulWorker<Data> extends BullMq.Worker<Data, void> {
  /** `job` is one that it is running. */
  wake(job: BullMq.Job<Data>): void;
}

type WakefulWorkerClass<Data> = new (
  ...args: ConstructorParameters<typeof BullMq.Worker<Data, void>>
) => WakefulWorker<Data>;

/**
 * A full worker looks at its limit only when `processJob` settles, and then processes the job that this gives. So a job
 * that is to wake it gives itself, and is taken up where it stands. `resume()` wakes only the latest releases.
 * @internal
 */
export function wakefulWorkerClass<Data>({ Worker }: typeof BullMq): WakefulWorkerClass<Data> {
  type Job = BullMq.Job<Data, void>;
  const underWay = new WeakMap<object, { readonly ended: Promise<Job | void>; wake(): void }>();
  return class extends Worker<Data, void> {
    override processJob(job: Job, token: string, fetchesNext?: () => boolean): Promise<Job | void> {
      const ended = underWay.get(job)?.ended ?? super.processJob(job, token, fetchesNext);
      return new Promise((resolve, reject) => {
        underWay.set(job, { ended, wake: () => resolve(job) });
        ended.then(resolve, reject);
      });
    }

    // BullMQ 5 fetches a job after one that was put back, even when paused: the same job, again and again.
    protected override async moveToActive(...args: [token: string, name?: string]): Promise<Job> {
      return this.isPaused() ? (undefined as never) : super.moveToActive(...args);
    }

    wake(job: BullMq.Job<Data>): void {
      underWay.get(job)?.wake();
    }
  };
}
