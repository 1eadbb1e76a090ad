import type { TaskDetail } from '../dashboard-data.js';
import * as api from './api.js';
import { byId, enable, list, make, onPress, set, type View } from './dom.js';
import * as format from './format.js';

interface PastRun {
  readonly outcome: string;
  readonly scheduledAt: string;
  readonly startedAt: string;
  readonly duration: number;
  readonly attempts: number;
  readonly manual: boolean;
  readonly node?: string;
  readonly error?: { readonly type: string; readonly message: string; readonly stack?: string };
}

/** One task's history and controls. */
export interface Panel {
  open(name: string): void;
  close(): void;
  refresh(): void;
}

/** `changed` is called after each use of a control. */
export function createPanel(changed: () => void): Panel {
  const dialog = byId<HTMLDialogElement>('panel');
  const [kind, value] = [byId<HTMLSelectElement>('kind'), byId<HTMLInputElement>('value')];
  // A new object at each opening, so that a late answer cannot land in another task's panel.
  let shown: { name: string; task?: TaskDetail; loading: Set<string>; acting?: boolean } | undefined;
  let now = 0;

  function pastRun({
    outcome,
    scheduledAt,
    startedAt,
    duration,
    attempts,
    manual,
    node,
    error,
  }: PastRun): View<PastRun> {
    const at = Date.parse(startedAt);
    const late = at - Date.parse(scheduledAt);
    const facts = [
      format.duration(duration),
      late >= 1000 && `started ${format.duration(late)} late`,
      attempts > 1 && `${attempts} attempts`,
      manual && 'manual',
      node && `on ${node}`,
    ];
    const title = make('strong', outcome === 'success' ? 'good' : 'bad', format.outcome(outcome));
    const when = make('span', 'muted');
    const what = make('span', '', title, ` · ${facts.filter(Boolean).join(' · ')}`);
    const element = make('li', '', make('div', 'run', what, when));
    if (error) element.append(make('pre', 'bad', `${error.type}: ${error.message}`));
    if (error?.stack) element.append(make('details', '', make('summary', '', 'Stack'), make('pre', '', error.stack)));
    return { element, update: () => set(when, `${format.relative(at, now)} · ${format.exact(at)}`) };
  }

  const showHistory = list(byId('history'), (run: PastRun) => JSON.stringify(run), pastRun);
  const showComing = list<number | string>(byId('coming'), String, () => {
    const [relative, exact] = [make('span'), make('span', 'muted')];
    return {
      element: make('li', '', relative, exact),
      update(slot) {
        set(relative, typeof slot === 'string' ? slot : format.relative(slot, now));
        set(exact, typeof slot === 'string' ? '' : format.exact(slot));
      },
    };
  });

  function showTask(task: TaskDetail | undefined, absence = ''): void {
    const state = task?.state;
    const [label, classes] = task ? format.badge(task) : [absence, 'badge'];
    set(byId('panel-state'), label, classes);
    set(byId('panel-words'), task?.words ?? '');
    enable(byId('run'), state !== undefined && state !== 'cancelled');
    enable(byId('apply'), state !== undefined && state !== 'cancelled');
    enable(byId('pause'), state === 'scheduled' || state === 'running');
    enable(byId('resume'), state === 'paused');
    const none = state === 'running' ? 'Known when this run ends.' : 'None.';
    showComing(task?.coming.length ? task.coming.slice(0, 3) : task ? [none] : []);
    const counts = Object.entries(task?.counts ?? {}).filter(([, count]) => count > 0);
    const told = counts
      .map(([outcome, count]) => `${format.count(count)} ${format.outcome(outcome).replace(/^\W+/, '').toLowerCase()}`)
      .join(', ');
    set(byId('counts'), task ? `In this process: ${told || 'no run has ended yet'}` : '');
  }

  /** Asks once at a time for each path. */
  async function load<Type>(
    path: string,
    show: (answer: Type) => void,
    fail: (failure: api.Failure) => void,
  ): Promise<void> {
    const asker = shown;
    if (!asker || asker.loading.has(path)) return;
    asker.loading.add(path);
    try {
      const answer = await api.get<Type>(path, { name: asker.name });
      if (asker === shown) show(answer);
    } catch (error) {
      if (asker === shown) fail(error as api.Failure);
    }
    asker.loading.delete(path);
  }

  function refresh(): void {
    void load<TaskDetail>(
      'dashboard/task',
      (task) => {
        if (!shown!.task && !value.value && task.setting) {
          kind.value = task.setting.kind;
          value.value = task.setting.value;
        }
        shown!.task = task;
        now = task.now;
        showTask(task);
        // Apart, because it may come from a store that is down, and the controls must not wait for that.
        void load<{ runs: PastRun[] }>(
          'scheduledtasks/-/history',
          ({ runs }) => {
            set(byId('history-fault'), '');
            showHistory(runs);
          },
          ({ message }) => set(byId('history-fault'), `The history is not up to date. ${message}`),
        );
      },
      ({ status }) => status === 404 && showTask(undefined, 'no longer listed'),
    );
  }

  async function act(action: string, done: string, body?: object): Promise<void> {
    const asker = shown;
    if (!asker || asker.acting) return;
    asker.acting = true;
    set(byId('result'), 'Sending…', 'muted');
    let [text, tone] = [done, 'good'];
    try {
      await api.post(`scheduledtasks/-/${action}`, { name: asker.name }, body);
    } catch (error) {
      const { message, status } = error as api.Failure;
      [text, tone] = [status ? message : `${message} It may still have done this: look before you repeat it.`, 'bad'];
    }
    asker.acting = false;
    if (asker === shown) set(byId('result'), text, tone);
    changed();
  }

  function hint(): void {
    value.placeholder =
      { cron: '0 */5 * * * *', rrule: 'FREQ=DAILY;BYHOUR=9;BYMINUTE=0;BYSECOND=0' }[kind.value] ?? '30s';
  }

  onPress(byId('run'), () => void act('run', 'A run was requested.'));
  onPress(byId('pause'), () => void act('pause', 'Paused. A run under way goes on.'));
  onPress(byId('resume'), () => void act('resume', 'Resumed.'));
  onPress(byId('close'), () => dialog.close());
  kind.addEventListener('change', hint);
  value.addEventListener('focus', hint);
  byId('reschedule').addEventListener('submit', (event) => {
    event.preventDefault();
    if (byId('apply').ariaDisabled !== 'true')
      void act('reschedule', 'Rescheduled.', { [kind.value]: value.value.trim() });
  });
  dialog.addEventListener('mousedown', (event) => {
    if (event.target !== dialog || event.clientX >= dialog.getBoundingClientRect().left) return;
    event.preventDefault();
    dialog.close();
  });
  dialog.addEventListener('close', () => dialog.open || (shown = undefined));

  return {
    open(name) {
      shown = { name, loading: new Set() };
      set(byId('panel-name'), name);
      for (const id of ['result', 'history-fault']) set(byId(id), '');
      value.value = '';
      showTask(undefined, 'loading');
      showHistory([]);
      dialog.showModal();
      refresh();
    },
    close: () => dialog.close(),
    refresh,
  };
}
