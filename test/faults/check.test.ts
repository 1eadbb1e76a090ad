import { expect, test } from '@jest/globals';
import { check, ruleNames } from './check.js';
import type { Entry } from './ledger.js';
import { planTask } from './plan.js';

const task = 'task';
const rate = planTask(task, 'rate', 5000);

/** The entries of one claimed run that takes `length`. A run that `dies` leaves no end and no release. */
function run(node: string, slot: number, token: number, { at = slot, length = 10, dies = false, attempt = 1 } = {}) {
  const id = `${node} ${slot} ${token}`;
  const notes = [
    { time: at, type: 'ask', op: 'claim', id, task, slot, token, owner: id },
    { time: at, type: 'answer', id, applied: true, token },
    { time: at, type: 'begin', task, slot, token, attempt },
    { time: at + length, type: 'end', task, slot, token, finished: true },
    { time: at + length, type: 'ask', op: 'release', id: `${id} end`, task, owner: id, outcome: 'success' },
    { time: at + length, type: 'answer', id: `${id} end`, applied: true },
  ];
  return notes.slice(0, dies ? 3 : undefined).map((note) => ({ ...note, node }));
}

const rulesBrokenBy = (entries: object[], changes = {}) =>
  check([{ ...rate, ...changes }], entries.flat() as Entry[]).violations.map(({ rule }) => rule);

const takeover = [run('a', 5000, 1, { dies: true }), run('b', 5000, 2, { at: 6000, attempt: 2 })];
const gap = [run('a', 5000, 1), run('a', 15_000, 2)];
const skip = (slot: number) => ({ type: 'skipped', task, slot, through: slot });
const crashes = (count: number) =>
  Array.from({ length: count }, (_, i) => run('a', 5000, i + 1, { at: 5000 + i * 1000, dies: true, attempt: i + 1 }));
/** A slot that is recorded as lost after `count` runs that died. */
const lostAfter = (count: number) => [
  ...crashes(count),
  run('b', 5000, count + 1, { at: 5000 + count * 1000 }).slice(0, 2),
  { type: 'lost', task, slot: 5000 },
];
const runsLateBy = (delay: (i: number) => number) =>
  Array.from({ length: 40 }, (_, i) => run('a', i * 5000, i + 1, { at: i * 5000 + delay(i) }));

const cases: [string, object[], object?][] = [
  ['two live leases', [run('a', 5000, 1, { dies: true }), run('b', 5000, 2, { at: 5999, attempt: 2 })]],
  ['run without a claim of its own', run('a', 5000, 1).slice(2)],
  ['not aborted when its lease ended', run('a', 5000, 1, { length: 1001 })],
  ['success without a finished body', run('a', 5000, 1).filter(({ type }) => type !== 'end')],
  ['rerun after an acknowledged release', [run('a', 5000, 1), run('b', 5000, 2, { at: 6000, attempt: 2 })]],
  ['at-most-once rerun', takeover, { guarantee: 'at-most-once' }],
  ['fencing token did not grow', [run('a', 5000, 2), run('b', 10_000, 1)]],
  ['recovered too often', crashes(6)],
  ['attempt miscounted', [...crashes(1), run('b', 5000, 2, { at: 6000 })]],
  ['attempt miscounted', run('a', 5000, 1, { attempt: 2 })],
  ['jitter ignored', runsLateBy(() => 5), { options: { jitter: 1000 } }],
  ['early run', run('a', 5000, 1, { at: 4999 })],
  ['delay cut short', [run('a', 5000, 1), run('b', 10_000, 2)], { kind: 'delay' }],
  ['slot off the schedule', [run('a', 5000, 1), run('b', 7000, 2)]],
  ['slot off the schedule', gap, { kind: 'once' }],
  ['skipped, yet run', [run('a', 5000, 1), skip(5000)]],
  ['slot unaccounted for', gap],
  ['slot unaccounted for', lostAfter(4), { kind: 'once' }],
  ['slot unaccounted for', [run('a', 5000, 1, { dies: true }), run('b', 10_000, 2)]],
];

test.each(cases.map(([rule, entries, changes]) => ({ rule, entries, changes })))(
  'the check finds: $rule',
  ({ rule, entries, changes }) => expect(rulesBrokenBy(entries, changes)).toEqual([rule]),
);

test('every rule has a ledger that breaks it', () => {
  expect(new Set(cases.map(([rule]) => rule))).toEqual(new Set(ruleNames));
});

test('a takeover and a reported skip break no rule', () => {
  expect(rulesBrokenBy(takeover)).toEqual([]);
  expect(rulesBrokenBy([...gap, skip(10_000)])).toEqual([]);
});

test('a loss after the last recovery and runs with jitter break no rule', () => {
  expect(rulesBrokenBy(lostAfter(5), { kind: 'once' })).toEqual([]);
  expect(
    rulesBrokenBy(
      runsLateBy((i) => i * 25),
      { options: { jitter: 1000 } },
    ),
  ).toEqual([]);
});

test('an unanswered write explains a gap, unless another write took its revision or its row was locked', () => {
  const write = { type: 'ask', op: 'write', id: 'w', task, revision: 7, passes: [10_000, 15_000], time: 11_000 };
  const rival = [
    { ...write, id: 'r', passes: undefined },
    { type: 'answer', id: 'r', applied: true },
  ];
  expect(rulesBrokenBy([...gap, write])).toEqual([]);
  expect(rulesBrokenBy([...gap, write, rival])).toEqual(['slot unaccounted for']);
  const locked = { type: 'answer', id: 'w', applied: false, locked: true };
  expect(rulesBrokenBy([...gap, write, locked])).toEqual(['slot unaccounted for']);
});
