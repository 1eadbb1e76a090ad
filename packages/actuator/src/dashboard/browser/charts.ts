// Drawn with plain elements, which follow the colour scheme and any width.
import type { RunMark, TaskRow } from '../dashboard-data.js';
import { make, set, type View } from './dom.js';
import * as format from './format.js';

function picture(className: string): HTMLElement {
  const element = make('div', className);
  element.setAttribute('role', 'img');
  return element;
}

function runMark({ at, duration, outcome }: RunMark): HTMLElement {
  const mark = make('i', outcome === 'success' ? 'success' : outcome === 'skipped' ? '' : 'failure');
  mark.title = `${format.outcome(outcome)}, ${format.exact(at)}, ${format.duration(duration)}`;
  return mark;
}

/** A bar for each run. */
export function durations(): View<readonly RunMark[]> {
  const [bars, caption] = [picture('bars'), make('small')];
  return {
    element: make('div', '', bars, caption),
    update(runs) {
      const longest = Math.max(0, ...runs.map(({ duration }) => duration));
      const marks = runs.map((run) => {
        const mark = runMark(run);
        mark.style.height = `${(100 * run.duration) / Math.max(1, longest)}%`;
        return mark;
      });
      bars.replaceChildren(...marks.reverse());
      bars.hidden = !runs[0];
      bars.ariaLabel = `The last ${runs.length} durations, at most ${format.duration(longest)}`;
      set(caption, runs[0] ? `${format.duration(runs[0].duration)} · max ${format.duration(longest)}` : '–');
    },
  };
}

/** Runs within `span` of `now`, which is in the middle. */
export function timeline(): View<{ task: TaskRow; now: number; span: number }> {
  const lane = picture('lane');
  return {
    element: lane,
    update({ task, now, span }) {
      const place = (mark: HTMLElement, from: number, length: number): HTMLElement => {
        mark.style.left = `${50 + (50 * (from - now)) / span}%`;
        mark.style.width = `${(50 * length) / span}%`;
        return mark;
      };
      const past = task.past.filter(({ at, duration }) => at + duration >= now - span);
      const coming = task.coming.filter((at) => at <= now + span);
      const marks = [
        ...past.map((run) => place(runMark(run), run.at, run.duration)),
        ...coming.map((at) => place(Object.assign(make('i', 'coming'), { title: format.exact(at) }), at, 0)),
      ];
      if (task.continues && coming.length === task.coming.length) {
        const more = Object.assign(make('i', 'more'), { title: 'More runs follow than are drawn' });
        marks.push(place(more, coming.at(-1)!, now + span - coming.at(-1)!));
      }
      // Left blank, this stretch would say that the task did not run.
      if (task.truncated && past.length === task.past.length) {
        const unknown = Object.assign(make('i', 'unknown'), { title: 'Earlier runs are not drawn' });
        marks.unshift(place(unknown, now - span, (past.at(-1)?.at ?? now) - (now - span)));
      }
      lane.replaceChildren(...marks);
      lane.ariaLabel = `${past.length} past and ${coming.length} coming runs drawn`;
    },
  };
}

/** How much of a limit is used. */
export function gauge(label: string): View<{ value: number; limit: number | null }> {
  const [caption, fill] = [make('small'), make('i')];
  return {
    element: make('div', '', caption, make('div', 'gauge', fill)),
    update({ value, limit }) {
      set(caption, `${label} ${format.count(value)}${limit === null ? ', no limit' : ` of ${format.count(limit)}`}`);
      fill.style.width = `${limit ? Math.min(100, (100 * value) / limit) : 0}%`;
      fill.className = limit && value >= limit ? 'full' : '';
    },
  };
}
