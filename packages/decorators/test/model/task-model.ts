import { bodyAt, isExcluded, ORIGIN, overlapOf, THREE_HOURS } from './scenario.js';

/**
 * One task as the manual describes it, sharing no code with the scheduler. Times are milliseconds from the start.
 * Where the manual leaves a choice open, the model sets `horizon` and predicts nothing from then on.
 */
export class TaskModel {
  attempts = [];
  outcomes = [];
  horizon = Infinity;
  now = 0;
  /** How far the wall clock has been stepped. */
  offset = 0;
  stepped = false;
  paused = false;
  cancelled = false;
  running = [];
  waiting = [];
  started = 0;
  /** The next slot: on the wall clock for cron and dates, else on the monotonic one. */
  next = Infinity;
  last;

  constructor(task) {
    Object.assign(this, task);
    this.#begin();
    if (this.policies.jitter) this.giveUp();
  }

  get #followsWall() {
    return ['cron', 'at', 'trigger'].includes(this.schedule.kind);
  }

  get #hasGrid() {
    return this.schedule.kind === 'cron' || this.schedule.kind === 'rate';
  }

  get #time() {
    return this.now + (this.#followsWall ? this.offset : 0);
  }

  get #spent() {
    return this.cancelled || this.started >= (this.policies.maxRuns ?? Infinity);
  }

  get #over() {
    return this.#spent || this.next > (this.policies.endAt ?? Infinity);
  }

  /** The table of gaps says what a run that ends exactly on a slot does, for the default policies. */
  get #settlesTies() {
    const { running, waiting } = overlapOf(this);
    if (this.policies.overlap?.policy === 'allow') return this.#hasGrid && this.running.length < running;
    return waiting === 0 ? this.schedule.kind === 'cron' : this.#hasGrid && this.waiting.length < waiting;
  }

  get #awaitsStart() {
    return this.schedule.kind !== 'cron' && this.now < this.policies.startAt;
  }

  giveUp() {
    this.horizon = Math.min(this.horizon, this.now);
  }

  advance(duration) {
    const end = this.now + duration;
    while (this.horizon === Infinity) {
      const slotDue = this.paused || this.#over ? Infinity : this.next - this.#time + this.now;
      const [run, other] = this.running.toSorted((a, b) => a.due - b.due);
      const due = Math.min(slotDue, run?.due ?? Infinity);
      if (due > end) break;
      this.now = Math.max(this.now, due);
      const punctual = slotDue === this.now && run?.due === this.now && !run.manual && this.#settlesTies;
      if (run?.due <= this.now && slotDue <= this.now && !punctual) this.giveUp();
      else if (slotDue === due) this.#fallDue();
      else if (other?.due <= this.now && this.waiting.length > 0) this.giveUp();
      else run.proceed();
    }
    this.now = end;
  }

  block(duration) {
    // Whether a body or its timeout is noticed first is open.
    if (
      (this.policies.timeout ?? this.policies.abandonAfter) &&
      this.running.some((run) => run.due <= this.now + duration)
    )
      this.giveUp();
    if (this.#awaitsStart) this.giveUp();
    this.now += duration;
  }

  jump(by) {
    this.offset += by;
    this.stepped = true;
    const { startAt, endAt } = this.policies;
    if (startAt !== undefined || endAt !== undefined || this.schedule.kind === 'trigger') this.giveUp();
    if (this.schedule.kind !== 'cron') return;
    if (this.paused) this.giveUp();
    if (by < -THREE_HOURS) this.#begin();
  }

  pause() {
    if (this.#awaitsStart) this.giveUp();
    this.paused = true;
    for (const { slot, manual } of this.waiting) if (!manual && !this.#hasGrid) this.next = slot;
    this.waiting = this.waiting.filter(({ manual }) => manual);
  }

  resume() {
    if (!this.paused) return;
    this.paused = false;
    if (!this.#hasGrid) {
      this.forgiven = this.next <= this.#time;
      return void (this.next = Math.max(this.next, this.#time));
    }
    // Before its first slot, a cron task has nothing to repeat, so need not wait out a step back.
    if (this.#followsWall && this.stepped && !this.last) this.giveUp();
    if (this.next < this.#time) this.last &&= { unclear: true };
    while (this.next < this.#time) this.next += this.schedule.period;
    if (this.next === this.#time) this.giveUp();
  }

  runNow() {
    this.#offer({ manual: true });
  }

  cancel(abort) {
    this.cancelled = true;
    this.waiting = [];
    for (const run of this.running) {
      if (run.resting || (abort && run.heedsSignal)) {
        Object.assign(run, { due: this.now, proceed: () => this.#end(run, undefined) });
      }
      if (abort) run.aborted = true;
    }
  }

  reschedule(schedule, afresh) {
    const old = this.schedule;
    const same = old.kind === schedule.kind && old.period === schedule.period && old.at === schedule.at;
    if (this.cancelled || (same && !afresh)) return;
    const done = this.#over || (this.next === Infinity && old.kind !== 'delay');
    const dated = this.policies.startAt !== undefined || this.policies.endAt !== undefined;
    if (done || dated || this.waiting.length > 0 || (this.stepped && schedule.kind === 'cron')) this.giveUp();
    this.schedule = schedule;
    if (old.kind !== schedule.kind || afresh || this.#followsWall) {
      if (!this.#hasGrid && this.running.length > 0) this.giveUp();
      if (this.paused && !this.#followsWall) this.giveUp();
      this.#begin();
    } else if (this.last && schedule.period) {
      const from = schedule.kind === 'rate' ? this.last.slot : this.last.end;
      this.next = (from ?? Infinity) + schedule.period;
      if (this.last.unclear || (this.#hasGrid && this.next <= this.now)) this.giveUp();
      this.forgiven = this.next <= this.now;
    }
  }

  #begin() {
    const { kind, period, gap, initialDelay = gap ?? 0, at } = this.schedule;
    const { startAt = -Infinity } = this.policies;
    this.last = undefined;
    this.forgiven = kind === 'at' && (at <= this.#time || at < startAt);
    if (kind === 'cron') this.next = Math.ceil((ORIGIN + Math.max(this.#time + 1, startAt)) / period) * period - ORIGIN;
    else if (kind === 'at') this.next = Math.max(at, startAt);
    else this.next = Math.max(this.now, startAt) + initialDelay;
  }

  #fallDue() {
    const { period } = this.schedule;
    const { misfire: { policy, threshold = 60_000, limit = 10 } = {}, endAt = Infinity } = this.policies;
    const first = this.next;
    const count = this.#hasGrid ? Math.floor((Math.min(this.#time, endAt) - first) / period) + 1 : 1;
    const late = this.forgiven ? 0 : this.#time - first;
    const overdue = this.forgiven;
    if (overdue && policy === 'skip') this.giveUp();
    this.forgiven = false;
    this.next = this.#hasGrid ? first + count * period : Infinity;
    const latest = this.#hasGrid ? this.next - period : first;
    if (count > 1 && this.running.length > 0) return this.giveUp();
    if (policy === 'skip' && (count > 1 || late > threshold)) {
      // A slot that falls due just as the task wakes up may count as on time.
      if (['delay', 'trigger'].includes(this.schedule.kind) || this.#time - latest < 100) this.giveUp();
      this.last = { unclear: true };
    } else if (policy === 'catch-up' && count > 1 && limit > 1) {
      // How a backlog of slow runs mixes with new slots is open.
      const { takes, fails } = bodyAt(this, this.now);
      if (takes > 0 || (fails && this.policies.retry)) return this.giveUp();
      for (let back = Math.min(count, limit) - 1; back >= 0 && !this.#spent; back--) {
        this.#offer({ slot: latest - back * period });
        this.running[0]?.proceed();
      }
    } else this.#offer({ slot: latest, overdue });
  }

  #offer(run) {
    const { running, waiting } = overlapOf(this);
    if (!run.manual) this.last = { slot: run.slot, unclear: run.slot !== this.#time };
    if (!run.manual && isExcluded(this, run.slot + (this.#followsWall ? 0 : this.offset))) {
      if (run.overdue) this.giveUp();
      return this.#chain(this.now);
    }
    if (run.overdue && this.excluded) this.giveUp();
    if (this.running.length < running) return this.#start(run);
    if (!run.manual) this.last.unclear = true;
    this.waiting.push(run);
    if (this.waiting.length <= waiting) return;
    // Who yields when a manual run meets a full queue is open, and so is a slot that has no successor without its run.
    if (waiting > 0 ? this.waiting.some(({ manual }) => manual) : !run.manual && !this.#hasGrid) this.giveUp();
    this.waiting.shift();
  }

  #start(run) {
    this.running.push(Object.assign(run, { startedAt: this.now }));
    if (!run.manual) this.started++;
    if (this.#spent) this.waiting = this.waiting.filter(({ manual }) => manual);
    this.#attempt(run, 1);
  }

  #attempt(run, attempt) {
    const { abandonAfter = Infinity, timeout = abandonAfter, retry } = this.policies;
    const { takes, fails, heedsSignal } = bodyAt(this, this.now);
    this.attempts.push({
      at: this.now,
      attempt,
      slot: run.manual || run.overdue || this.stepped ? undefined : run.slot,
    });
    const outcome = takes > timeout ? 'timeout' : fails ? 'failure' : 'success';
    const proceed = () => {
      if (run.aborted) return this.#end(run, undefined);
      if (outcome === 'success' || this.cancelled || attempt > (retry?.maxRetries ?? 0)) return this.#end(run, outcome);
      const due = this.now + Math.min(retry.delay * 2 ** (attempt - 1), retry.maxDelay ?? Infinity);
      Object.assign(run, { resting: true, due, proceed: () => this.#attempt(run, attempt + 1) });
    };
    const [end, abandonedAt] = [this.now + takes, this.now + abandonAfter];
    const timeOut = () => {
      if (run.aborted || !run.timedOut)
        this.outcomes.push({ at: this.now, outcome: run.aborted ? 'aborted' : outcome });
      Object.assign(run, { timedOut: true, recorded: true });
      const due = Math.min(heedsSignal ? this.now : end, abandonedAt);
      Object.assign(run, { due, proceed: due === abandonedAt ? () => this.#end(run) : proceed });
    };
    const next = takes > timeout ? { due: this.now + timeout, proceed: timeOut } : { due: end, proceed };
    Object.assign(run, { resting: false, recorded: false, heedsSignal, ...next });
  }

  /** A delay or a trigger counts from the run, or the skipped slot, that has just ended. */
  #chain(startedAt) {
    const { kind, period, gap, from } = this.schedule;
    if (kind === 'delay') this.last = { end: this.now };
    if (kind === 'delay') this.next = this.now + period;
    if (kind !== 'trigger') return;
    this.next = (from === 'start' ? startedAt : this.now) + gap;
    this.forgiven = this.next < this.now;
  }

  /** The outcome is open for a run that a cancellation cut short. */
  #end(run, outcome) {
    this.running.splice(this.running.indexOf(run), 1);
    if (!run.recorded) this.outcomes.push({ at: this.now, outcome });
    if (!run.manual) this.#chain(run.startedAt);
    if (this.waiting.length > 0) this.#start(this.waiting.shift());
  }
}
