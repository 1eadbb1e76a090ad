import type { Overview, TaskRow } from '../dashboard-data.js';
import * as charts from './charts.js';
import { byId, enable, list, make, set, type View } from './dom.js';
import * as format from './format.js';

const LATE = 5000;

/** Gives the function that shows a page of tasks. `open` is called with the name of the one that is chosen. */
export function createTable(open: (name: string) => void): (overview: Overview) => void {
  const spans = byId<HTMLSelectElement>('span');
  let now = 0;
  let spanChosen = false;

  function cell(label: string, ...children: (Node | string)[]): HTMLElement {
    const element = make('td', '', ...children);
    element.dataset.label = label;
    return element;
  }

  function row({ name }: TaskRow): View<TaskRow> {
    const button = make('button', 'name', name);
    button.ariaHasPopup = 'dialog';
    const [words, problem, state] = [make('small'), make('small', 'problem'), make('span')];
    const [last, lastAt, next, nextAt] = [make('div'), make('small'), make('div'), make('small')];
    const [durations, timeline] = [charts.durations(), charts.timeline()];
    const heading = make('th', '', button, words, problem);
    heading.setAttribute('scope', 'row');
    const element = make(
      'tr',
      '',
      heading,
      make('td', '', state),
      cell('Last run', last, lastAt),
      cell('Next run', next, nextAt),
      cell('Durations', durations.element),
      make('td', '', timeline.element),
    );
    element.addEventListener('click', ({ detail }) => {
      // The end of a drag that selects text is not a choice. A key press has no detail.
      if (detail > 0 && !getSelection()?.isCollapsed && element.contains(getSelection()!.anchorNode)) return;
      button.focus({ preventScroll: true });
      open(name);
    });
    return {
      element,
      update(task) {
        const [[run], [slot]] = [task.past, task.coming];
        element.className = task.failing ? 'failing' : '';
        set(words, task.words);
        set(problem, task.problem);
        set(state, ...format.badge(task));
        set(last, run ? format.outcome(run.outcome) : 'Not yet', task.failing ? 'bad' : run ? 'good' : 'muted');
        set(lastAt, run ? `${format.relative(run.at, now)} · ${format.exact(run.at, now)}` : '');
        if (slot === undefined) set(next, task.state === 'running' ? 'After this run' : '–', 'muted');
        else if (slot < now - LATE) set(next, `${format.duration(now - slot)} late`, 'bad');
        else set(next, format.relative(Math.max(slot, now), now), '');
        set(nextAt, slot === undefined ? '' : format.exact(slot, now));
        durations.update(task.past);
        timeline.update({ task, now, span: Number(spans.value) });
      },
    };
  }

  /** The shortest span that shows a run of half the tasks. */
  function chooseSpan(tasks: readonly TaskRow[]): void {
    const reaches = tasks
      .filter(({ coming }) => coming.length > 0)
      .map(({ coming }) => (coming[1] ?? coming[0]!) - now)
      .sort((a, b) => a - b);
    const middle = reaches[(reaches.length - 1) >> 1] ?? 0;
    spans.value = ([...spans.options].find(({ value }) => Number(value) >= middle) ?? [...spans.options].at(-1)!).value;
  }

  const showRows = list(byId('rows'), ({ name }: TaskRow) => name, row);
  byId('rows').addEventListener('keydown', (event) => {
    const current = (event.target as HTMLElement).closest('tr');
    if (event.key !== 'ArrowDown' && event.key !== 'ArrowUp') return;
    const neighbour = event.key === 'ArrowDown' ? current?.nextElementSibling : current?.previousElementSibling;
    neighbour?.querySelector('button')?.focus();
    if (neighbour) event.preventDefault();
  });

  return (overview) => {
    const { tasks, matching, page, pageSize, counts } = overview;
    now = overview.now;
    if (!spanChosen) chooseSpan(tasks);
    spanChosen = true;
    set(byId('from'), `−${format.duration(Number(spans.value))}`);
    set(byId('to'), `+${format.duration(Number(spans.value))}`);
    showRows(tasks);
    byId('empty').hidden = matching > 0;
    set(byId('empty'), counts.all > 0 ? 'No task matches.' : 'This application has no tasks.');
    const [first, end] = [page * pageSize + 1, page * pageSize + tasks.length];
    set(
      byId('range'),
      matching ? `${format.count(first)}–${format.count(end)} of ${format.count(matching)}` : '0 tasks',
    );
    enable(byId('previous'), page > 0);
    enable(byId('next'), end < matching);
  };
}
