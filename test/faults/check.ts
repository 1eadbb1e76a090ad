import { type History, historyOf } from './history.js';
import type { Entry } from './ledger.js';
import { buildOf, MAX_RECOVERIES, type PlannedTask } from './plan.js';

type Rule = (history: History, task: PlannedTask) => unknown[];
type Fate = 'finished' | 'skipped' | 'lost' | 'aborted' | 'unannounced' | 'missing';

const sameRun = (a: { node: string; token: number }, b: typeof a) => a.node === b.node && a.token === b.token;
const reruns = ({ begins }: History) => begins.filter((run, i) => begins.findIndex((b) => b.slot === run.slot) < i);
const isSkipped = ({ skips }: History, slot: number) => skips.some((skip) => skip.slot <= slot && slot <= skip.through);

/** How many leases a slot can have had before the one with `token`. */
function leasesBefore({ claims }: History, slot: number, token = Infinity) {
  return new Set(claims.filter((claim) => claim.slot === slot && claim.token! < token).map((it) => it.token)).size;
}

/** What became of each slot, up to the last that finished: the grid of a cron or rate, and whatever was claimed. */
function fatesOf(history: History, task: PlannedTask) {
  const { leases, begins, ends, skips, losses, aborts, unheard } = history;
  const slotsOf = (list: { slot: number }[]) => new Set(list.map(({ slot }) => slot));
  const finished = slotsOf(ends.filter((end) => end.finished));
  const [begun, lost, aborted] = [begins, losses, aborts].map(slotsOf);
  const slots = slotsOf([...leases, ...begins, ...skips, ...losses]);
  const last = task.kind === 'once' ? Infinity : Math.max(...finished);
  if (task.kind === 'cron' || task.kind === 'rate') {
    for (let slot = Math.min(...slots); slot <= last; slot += task.period) slots.add(slot);
  }
  const mayBeLost = task.guarantee === 'at-most-once';
  const fateOf = (slot: number): Fate => {
    if (finished.has(slot)) return 'finished';
    // One lease for the run, one for each recovery, and one to record the loss.
    if (lost.has(slot) && (mayBeLost || leasesBefore(history, slot) >= MAX_RECOVERIES + 2)) return 'lost';
    if (mayBeLost && aborted.has(slot)) return 'aborted';
    if (begun.has(slot)) return 'missing';
    if (isSkipped(history, slot)) return 'skipped';
    // An unheard claim explains the slots that it passed over, but not its own.
    const passed = unheard.some(({ passes, slot: own }) => passes && passes[0] <= slot && slot < (own ?? passes[1]));
    return passed ? 'unannounced' : 'missing';
  };
  return [...slots].filter((slot) => slot <= last).map((slot) => ({ slot, fate: fateOf(slot) }));
}

/** Whether a one-off task has yet to run or be accounted for. */
export function unsettled(task: PlannedTask, entries: Entry[]) {
  const fates = fatesOf(historyOf(task, entries), task);
  return fates.length === 0 || fates.some(({ fate }) => fate === 'missing');
}

/** Each rule gives its counterexamples. */
const rules = {
  'two live leases': ({ leases }) => {
    let heldUntil = 0;
    return leases.filter(({ liveFrom, liveUntil }) => {
      const overlaps = liveFrom < Math.min(heldUntil, liveUntil);
      heldUntil = Math.max(heldUntil, liveUntil);
      return overlaps;
    });
  },
  'run without a claim of its own': ({ begins, leases }) =>
    begins.filter(
      (run) =>
        begins.find((other) => sameRun(other, run)) !== run ||
        !leases.some((lease) => sameRun(lease, run) && lease.slot === run.slot && lease.liveFrom <= run.time),
    ),
  'not aborted when its lease ended': ({ ends, leases }) =>
    ends.filter((end) => end.finished && leases.some((lease) => sameRun(lease, end) && end.time > lease.deadBy)),
  'success without a finished body': ({ ends, leases }) =>
    leases.filter((lease) => lease.outcome === 'success' && !ends.some((end) => end.finished && sameRun(lease, end))),
  'rerun after an acknowledged release': ({ leases, begins }) =>
    leases.filter(
      (lease) =>
        lease.releasedAt &&
        begins.some((run) => run.slot === lease.slot && !sameRun(run, lease) && run.token >= lease.token),
    ),
  'at-most-once rerun': (history, { guarantee }) => (guarantee === 'at-most-once' ? reruns(history) : []),
  'recovered too often': ({ begins }) => begins.filter(({ attempt }) => attempt > MAX_RECOVERIES + 1),
  'attempt miscounted': (history) =>
    history.begins.filter(({ slot, token, attempt }) => {
      const earlier = history.begins.filter((run) => run.slot === slot && run.token < token);
      // The last release does not count the recoveries that it makes.
      const counted = history.claims.every((claim) => claim.slot !== slot || buildOf(claim) === 'current');
      return attempt > leasesBefore(history, slot, token) + 1 || (counted && attempt < earlier.length + 1);
    }),
  // A frozen node may begin after its successor, so leases are ordered by when they were certainly live.
  'fencing token did not grow': ({ leases }) => {
    const live = leases.filter(({ liveFrom, liveUntil }) => liveFrom < liveUntil);
    const repeated = leases.filter((lease) => leases.find(({ token }) => token === lease.token) !== lease);
    return [...repeated, ...live.filter((lease, i) => i > 0 && lease.token < live[i - 1].token)];
  },
  'early run': ({ begins }) => begins.filter(({ time, slot }) => time < slot),
  // Half of the runs should wait for half of it. By chance, fewer than a sixth do once in 100,000 times at most.
  'jitter ignored': ({ begins }, { options: { jitter = 0 } = {} }) => {
    const waited = begins.filter(({ time, slot }) => time - slot >= Number(jitter) / 2);
    return jitter && begins.length >= 40 && waited.length < begins.length / 6 ? begins : [];
  },
  'delay cut short': ({ ends, leases }, { kind, period }) =>
    ends.filter(
      (end) =>
        kind === 'delay' &&
        leases.some((lease) => sameRun(lease, end) && lease.releasedAt) &&
        leases.some(({ slot }) => slot > end.slot && slot < end.time + period),
    ),
  'slot off the schedule': ({ begins }, { kind, period, schedule }) =>
    begins.filter(({ slot }) => {
      if (kind === 'once') return slot !== ('at' in schedule ? Date.parse(schedule.at as string) : begins[0].slot);
      return kind !== 'delay' && (slot - (kind === 'cron' ? 0 : begins[0].slot)) % period !== 0;
    }),
  'skipped, yet run': (history) => history.begins.filter(({ slot }) => isSkipped(history, slot)),
  'slot unaccounted for': (history, task) => fatesOf(history, task).filter(({ fate }) => fate === 'missing'),
} satisfies Record<string, Rule>;

export const ruleNames = Object.keys(rules);

/** Judges a ledger. It asks neither the store nor the scheduler. */
export function check(tasks: PlannedTask[], entries: Entry[]) {
  const violations: { rule: string; task: string; count: number; first: unknown }[] = [];
  const totals = { finished: 0, skipped: 0, lost: 0, aborted: 0, unannounced: 0, missing: 0, reruns: 0, signals: 0 };
  for (const task of tasks) {
    const history = historyOf(task, entries);
    for (const [rule, find] of Object.entries<Rule>(rules)) {
      const found = find(history, task);
      if (found.length > 0) violations.push({ rule, task: task.name, count: found.length, first: found[0] });
    }
    for (const { fate } of fatesOf(history, task)) totals[fate]++;
    totals.reruns += reruns(history).length;
    totals.signals += history.ends.filter((end) => !end.finished).length;
  }
  return { violations, totals };
}
