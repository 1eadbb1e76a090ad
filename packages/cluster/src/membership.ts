import type { Activity } from '../../execution/index.js';
import type { Cluster, Task } from '../../scheduling/index.js';
import type { ClusterLoop, Member } from './cluster-loop.js';
import type { Declarant } from './node-directory.js';
import type { Lane } from './store-queue.js';

/** What a membership needs of its task's pacer. */
export interface MembershipOwner extends Member {
  readonly task: Task;
  readonly loop: ClusterLoop;
  readonly options: Cluster;
  /** It has been given its entry. */
  joined(key: string, identity: string | undefined): void;
}

/** A task's place in its node's loop, and in the shutdown of its scheduler. */
export class Membership {
  /** It joins only once it has business with the store, so that an application which is only checked calls none. */
  #phase: 'new' | 'joining' | 'joined' = 'new';
  #standing: Declarant['standing'] | undefined = undefined;
  #work: Activity | undefined = undefined;

  constructor(private readonly owner: MembershipOwner) {}

  get holdsShutdown(): boolean {
    return this.#work !== undefined;
  }

  /** Has the task asked for its next operation. */
  enqueue(lane: Lane): void {
    const { owner } = this;
    if (this.#phase === 'joined') return owner.loop.queue.add(owner, lane);
    if (this.#phase === 'joining') return;
    this.#phase = 'joining';
    const settle = (key: string, identity: string | undefined): void => {
      this.#phase = 'joined';
      owner.joined(key, identity);
      this.update();
      this.enqueue('due');
    };
    owner.loop.twins.add({ task: owner.task, settle });
  }

  /** Tells the loop if the task's standing has changed. Gives whether it has just stopped following its schedule. */
  update(): boolean {
    const { owner } = this;
    if (this.#phase !== 'joined' || owner.standing === this.#standing) return false;
    const { loop, task } = owner;
    const left = this.#standing === 'following';
    this.#standing = owner.standing;
    loop.update(owner, owner.options.lease);
    if (!left) return false;
    loop.room.leave(owner);
    const leaving = task.host.phase === 'stopped' && loop.nodes.leave();
    const work = leaving && task.host.work.add({ name: 'leaving the cluster', started: true, abandon() {} });
    if (work) void leaving.then(() => task.host.work.delete(work));
    return true;
  }

  /** A shutdown has to wait for what the task has under way, or a finished run would be run again. */
  holdShutdown(): void {
    const { host, name } = this.owner.task;
    const abandon = (): void => void (this.#work = undefined);
    this.#work ??= host.work.add({ name: `${name} (a call to the task store)`, started: true, abandon });
  }

  releaseShutdown(): void {
    if (this.#work) this.owner.task.host.work.delete(this.#work);
    this.#work = undefined;
  }
}
