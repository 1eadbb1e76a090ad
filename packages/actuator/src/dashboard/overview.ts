import type { ScheduledTask } from '../../../scheduling/index.js';
import { quote } from '../../../support/index.js';
import { HttpError, type Subject } from '../http/route.js';
import type { Overview } from './dashboard-data.js';
import { isFailing, taskRow } from './task-rows.js';

const PAGE_SIZE = 50;

/** The page of tasks that `search`, `filter` and `page` ask for: failing ones first, then by name. */
export async function overview({ context, runtime }: Subject, query: URLSearchParams): Promise<Overview> {
  const counts = {
    all: 0,
    failing: 0,
    stuck: 0,
    running: 0,
    scheduled: 0,
    paused: 0,
    disabled: 0,
    completed: 0,
    cancelled: 0,
  };
  const filter = query.get('filter') ?? 'all';
  if (!Object.hasOwn(counts, filter)) throw badQuery('filter', `one of ${Object.keys(counts).join(', ')}`, filter);
  const asked = query.get('page') ?? '0';
  if (!/^\d+$/.test(asked)) throw badQuery('page', 'a whole number from 0', asked);
  const terms = (query.get('search') ?? '').toLowerCase().split(/\s+/);

  const found: { task: ScheduledTask; key: string; failing: boolean }[] = [];
  for (const task of runtime.tasks.list()) {
    const { state, stuck } = task;
    const failing = isFailing(task);
    counts.all++;
    counts[state]++;
    if (failing) counts.failing++;
    if (stuck) counts.stuck++;
    if (!{ all: true, failing, stuck, [state]: true }[filter]) continue;
    const key = task.name.toLowerCase();
    if (terms.every((term) => key.includes(term))) found.push({ task, key, failing });
  }
  // No collator: this runs on the application's event loop, at every refresh.
  found.sort((a, b) => +b.failing - +a.failing || (a.key < b.key ? -1 : +(a.key > b.key)));

  // The list may have shrunk under a reader who is on its last page.
  const page = Math.min(Number(asked), Math.max(0, Math.ceil(found.length / PAGE_SIZE) - 1));
  const shown = found.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
  return {
    now: context.clock.now(),
    counts,
    matching: found.length,
    page,
    pageSize: PAGE_SIZE,
    pools: runtime.pools.executors().map(({ name, stats }) => ({ name, ...stats })),
    tasks: await Promise.all(shown.map(({ task }) => taskRow(task))),
  };
}

function badQuery(name: string, expected: string, given: string): HttpError {
  return new HttpError(400, 'ERR_BAD_REQUEST', `${name} must be ${expected}, not ${quote(given)}.`);
}
