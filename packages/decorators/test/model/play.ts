import { Bean, bootstrap, Configuration, EnableScheduling, ErrorHandler } from '../../../index.js';
import { VirtualClock } from '../../../testing/index.js';
import { bodyAt, GRACE, isExcluded, ORIGIN, overlapOf, THREE_HOURS } from './scenario.js';
import { TaskModel } from './task-model.js';

/** Fires the library's timers early or late, and counts those that are pending. */
class SkewedClock extends VirtualClock {
  pending = new Set();
  skews = [0];
  #turn = 0;

  setTimer(callback, delay, options) {
    const skewed = delay + this.skews[this.#turn++ % this.skews.length];
    const fire = () => (this.pending.delete(timer), callback());
    const timer = super.setTimer(fire, skewed > 0 ? skewed : delay, options);
    this.pending.add(timer);
    return { cancel: () => (this.pending.delete(timer), timer.cancel()) };
  }

  work(duration, signal) {
    return new Promise((resolve, reject) => {
      if (duration < Infinity) super.setTimer(resolve, duration);
      signal?.addEventListener('abort', () => reject(signal.reason));
    });
  }
}

const iso = (time) => (time === undefined ? undefined : new Date(ORIGIN + time).toISOString());
const defined = (object) => JSON.parse(JSON.stringify(object));
const scheduleOptions = ({ kind, period, initialDelay, at }) =>
  defined(
    {
      cron: { cron: `*/${period / 1000} * * * * *`, zone: 'UTC' },
      rate: { fixedRate: period, initialDelay },
      delay: { fixedDelay: period, initialDelay },
      at: { at: iso(at) },
      once: { initialDelay },
      trigger: {},
    }[kind],
  );
const optionsOf = ({ schedule, policies }) =>
  defined({ ...scheduleOptions(schedule), ...policies, startAt: iso(policies.startAt), endAt: iso(policies.endAt) });

const triggerOf = ({ gap, from }) => ({
  nextExecution: ({ clock, lastActualExecution, lastCompletion }) =>
    +((from === 'start' ? lastActualExecution : lastCompletion) ?? clock.now()) + gap,
});
const codeOptionsOf = (task) => ({
  ...(task.schedule.kind === 'trigger' && { trigger: triggerOf(task.schedule) }),
  ...(task.excluded && { exclude: (slot) => isExcluded(task, slot - ORIGIN) }),
});

/** Plays a scenario on a real application and on the model, and returns what each did. */
export async function play({ tasks: specs, steps, skews, poolSize, rough, closesAtOnce }) {
  const clock = new SkewedClock(ORIGIN);
  clock.skews = skews ?? [0];
  const seen = { reported: [], logged: [], promises: [], faults: [], mostAtOnce: 0 };
  let [phase, latestWall, stepped] = ['open', ORIGIN, false];
  const tasks = specs.map((spec, index) => ({
    ...spec,
    name: `task${index}`,
    model: new TaskModel(spec),
    declaration: spec.schedule,
    attempts: [],
    events: [],
    thrown: [],
    unsettled: new Set(),
    /** Slots may repeat only between eras, which begin when a schedule starts afresh. */
    era: 0,
  }));
  const fault = (task, text) => seen.faults.push(`${task.name} at ${clock.monotonic()}: ${text}`);
  const watch = (promise, task) => {
    const entry = { task, state: 'pending' };
    seen.promises.push(entry);
    promise.then(
      () => (entry.state = 'resolved'),
      (error) => (entry.state = error),
    );
  };

  /** The bodies that hold a place: those that have neither settled nor been abandoned. */
  const holding = ({ unsettled, policies: { abandonAfter = Infinity } }) =>
    [...unsettled].filter(({ at }) => clock.monotonic() - at < abandonAfter);

  async function run({ name, scheduledAt, attempt, signal }) {
    const task = tasks.find((each) => each.name === name);
    const at = clock.monotonic();
    task.attempts.push({ at, attempt, slot: scheduledAt - ORIGIN });
    if (scheduledAt > Math.max(latestWall, clock.now())) fault(task, 'ran early');
    if (phase === 'closed' || (phase === 'closing' && (attempt > 1 || !poolSize))) fault(task, `ran while ${phase}`);
    if (task.cancelled) fault(task, 'ran while cancelled');
    if (attempt > 1 + (task.policies.retry?.maxRetries ?? 0)) fault(task, 'was retried too often');
    const { takes, fails, heedsSignal } = bodyAt(task, at);
    const body = { at, hangs: takes === Infinity && !heedsSignal };
    task.unsettled.add(body);
    if (holding(task).length > overlapOf(task).running) fault(task, 'overlapped');
    seen.mostAtOnce = Math.max(seen.mostAtOnce, tasks.flatMap(holding).length);
    try {
      if (takes > 0) await clock.work(takes, heedsSignal ? signal : undefined);
      if (!fails) return;
      const error = new Error(`${name} failed at ${at}`);
      if (!signal.aborted) task.thrown.push(error);
      throw error;
    } finally {
      task.unsettled.delete(body);
    }
  }

  @EnableScheduling()
  @Configuration({})
  class App {
    @Bean() worker() {
      return { run };
    }
    @Bean(ErrorHandler) errorHandler() {
      return { handleError: (error) => void seen.reported.push(error) };
    }
  }

  const sections = {};
  const declare = (task, schedule) => {
    sections[task.name] = { ref: 'worker', method: 'run', ...optionsOf({ ...task, schedule }) };
  };
  for (const task of tasks) if (task.declared) declare(task, task.schedule);
  const settings = { tasks: sections, shutdown: { awaitTerminationPeriod: `${GRACE}ms` } };
  const app = await bootstrap(App, {
    clock,
    signals: false,
    logger: { debug() {}, info() {}, warn() {}, error: (line) => seen.logged.push(line) },
    config: {
      env: {},
      argv: [],
      properties: { task: { scheduling: { ...settings, ...(poolSize && { pool: { size: poolSize } }) } } },
    },
  });
  app.tasks.on('*', (event) => {
    const task = tasks.find(({ name }) => name === event.task.name);
    const { era, paused } = task;
    // After a clock step, an interval's slots may be shown with wall times that others have had.
    // So may a slot of the old schedule that was waiting for the pool.
    const relabelled = (stepped && task.schedule.kind !== 'cron') || (event.type === 'start' && task.inPool-- > 0);
    task.events.push({ relabelled, ...event, task: undefined, at: clock.monotonic(), era, paused, stepped });
  });
  for (const task of tasks) {
    task.handle = task.declared
      ? app.tasks.get(task.name)
      : app.tasks.add(run, { name: task.name, ...optionsOf(task), ...codeOptionsOf(task) });
  }

  const advance = async (duration) => {
    await clock.advance(duration);
    for (const { model } of tasks) model.advance(duration);
  };
  const rescheduled = (task, schedule, afresh) => {
    if (afresh || task.schedule.kind !== schedule.kind || !schedule.period) task.era++;
    task.schedule = schedule;
    task.changed = true;
    task.inPool = poolSize ? task.handle.activeRuns : 0;
    task.model.reschedule(schedule, afresh);
  };
  const ended = ({ handle }) => handle.state === 'completed' || handle.state === 'cancelled';
  const hangsForGood = (task) => !task.policies.abandonAfter && holding(task).some(({ hangs }) => hangs);
  const actions = {
    pause(task) {
      if (ended(task)) return;
      task.handle.pause();
      task.model.pause();
      task.paused = true;
    },
    resume(task) {
      task.paused = false;
      task.handle.resume();
      task.model.resume();
    },
    runNow(task) {
      if (ended(task)) return;
      watch(task.handle.runNow(), task);
      task.model.runNow();
    },
    reschedule(task, { schedule }) {
      if (ended(task)) return;
      // Alone, an initial delay changes an interval instead of replacing it.
      if (schedule.kind === 'once' && task.schedule.kind !== 'once') return;
      task.handle.reschedule(scheduleOptions(schedule));
      const kept = ['rate', 'delay'].includes(schedule.kind) ? task.schedule.initialDelay : undefined;
      rescheduled(task, { ...schedule, initialDelay: schedule.initialDelay ?? kept }, schedule.initialDelay >= 0);
    },
    newPeriod(task, { period }) {
      if (task.schedule.period) actions.reschedule(task, { schedule: { kind: task.schedule.kind, period } });
    },
    async reload(task, { schedule }) {
      if (!sections[task.name]) return;
      declare(task, schedule);
      const differs = JSON.stringify(schedule) !== JSON.stringify(task.declaration);
      task.declaration = schedule;
      if (differs && task.handle.state === 'completed') task.era++;
      // Whether an edit to an interval's initial delay begins it again is open.
      const { kind, initialDelay = 0 } = task.schedule;
      if (differs && kind === schedule.kind && initialDelay !== (schedule.initialDelay ?? 0)) task.model.giveUp();
      if (differs) rescheduled(task, schedule, false);
      await app.config.reload();
    },
    async invalidReload(task) {
      sections.broken = { ref: 'worker', method: 'run', fixedRate: -1 };
      await app.config.reload().then(
        () => fault(task, 'an invalid edit was accepted'),
        () => {},
      );
      delete sections.broken;
    },
    async toggleSection(task) {
      if (!task.declared) return;
      if (sections[task.name]) {
        delete sections[task.name];
        await app.config.reload();
        task.cancelled = true;
        return task.model.cancel(false);
      }
      task.model.giveUp();
      Object.assign(task, {
        cancelled: false,
        paused: false,
        changed: true,
        schedule: task.declaration,
        era: task.era + 1,
      });
      declare(task, task.declaration);
      await app.config.reload();
      task.handle = app.tasks.get(task.name);
    },
    cancel(task, { type }) {
      if (ended(task)) return;
      task.handle.cancel({ abort: type === 'abort' });
      task.model.cancel(type === 'abort');
      task.cancelled = true;
    },
    abort: (task, step) => actions.cancel(task, step),
    block(_, { by }) {
      clock.block(by);
      for (const { model } of tasks) model.block(by);
    },
    jump(_, { by }) {
      latestWall = Math.max(latestWall, clock.now());
      stepped = true;
      clock.jump(by);
      for (const task of tasks) {
        task.model.jump(by);
        if (task.schedule.kind !== 'cron' || by < -THREE_HOURS) task.era++;
      }
    },
  };

  for (const { model, policies } of tasks) {
    // Only slots are promised not to be early; waits within a run take the clock's word.
    if (rough || (skews && (policies.retry || policies.timeout || policies.abandonAfter))) model.giveUp();
  }
  for (const step of steps) {
    if (step.wait > 0 || !rough) await advance(step.wait);
    await actions[step.type](tasks[step.task % tasks.length], step);
    if (!rough) await advance(0);
  }

  if (!closesAtOnce) {
    await advance(1010);
    for (const task of tasks) actions.resume(task);
    const calmSince = clock.monotonic();
    await advance(6000);
    clock.skews = [0];
    // A task that goes on must run again, unless its slots lie hours ahead after a step back.
    const lastStart = ({ events }) => events.findLast(({ type }) => type === 'start')?.at ?? -1;
    const farAhead = (task) =>
      (task.handle.nextRun ?? ORIGIN) - clock.now() > 3_600_000 &&
      (task.schedule.kind === 'at' || task.policies.startAt >= 0);
    const blocked = (task) => (poolSize ? tasks.some(hangsForGood) : hangsForGood(task));
    const stalled = () =>
      tasks.filter((task) => !ended(task) && !farAhead(task) && !blocked(task) && lastStart(task) <= calmSince);
    for (let round = 0; round < 60 && stalled().length > 0; round++) await advance(5000);
    for (const task of stalled()) fault(task, 'stalled');
    await advance(3000);
    for (const task of tasks) {
      const limit = task.policies.timeout ?? task.policies.abandonAfter ?? Infinity;
      const overdue = holding(task).some(({ at }) => clock.monotonic() - at >= limit);
      if (!task.changed && overdue !== task.handle.stuck) fault(task, overdue ? 'hangs unseen' : 'is not stuck');
    }
    for (const task of tasks) {
      const endless =
        (task.schedule.period ?? task.schedule.gap) &&
        !task.policies.maxRuns &&
        !task.policies.endAt &&
        !task.cancelled;
      const owed =
        !task.cancelled && !task.excluded && !task.policies.endAt && task.policies.misfire?.policy !== 'skip';
      const ran = task.events.some(({ run }) => run?.attempts > 0 && !run.manual);
      if (owed && ended(task) && !ran) fault(task, 'ended without a run');
      if (endless && ended(task)) fault(task, `ended by itself as ${task.handle.state}`);
    }
  }

  for (const { model } of tasks) model.giveUp();
  [phase, seen.closingAt] = ['closing', clock.monotonic()];
  watch(app.close().then(() => (phase = 'closed')));
  await clock.advance(GRACE + 3000);
  // After an abort, closing takes one more turn of the event loop.
  await clock.advance(0);
  if (phase !== 'closed') seen.faults.push('close() outlasted the grace period');
  await clock.advance('1m');
  // A manual run that may still be retried has no last outcome while its body hangs.
  const promises = seen.promises.filter(({ task }) => !task || task.unsettled.size === 0).map(({ state }) => state);
  return { ...seen, promises, tasks, timersLeft: clock.pending.size };
}
