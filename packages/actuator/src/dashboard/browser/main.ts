// Puts the page together and keeps it up to date.
import type { Filter, Overview } from '../dashboard-data.js';
import * as api from './api.js';
import { byId, onPress, set } from './dom.js';
import * as format from './format.js';
import { createPanel } from './panel.js';
import { createSummary, type Health } from './summary.js';
import { createTable } from './table.js';

const [PERIOD, HIDDEN_PERIOD] = [2000, 15_000];
const panel = createPanel(() => void refresh());
const showTable = createTable(panel.open);
const summary = createSummary((chosen) => {
  filter = chosen;
  turnTo(0);
});
const [search, token] = [byId<HTMLInputElement>('search'), byId<HTMLInputElement>('token')];

let filter: Filter = 'all';
let page = 0;
let latestRequest = 0;
let timer: number | undefined;
let updatedAt: number | undefined;
let failing = 0;
let health = 'UNKNOWN';
let checkingHealth = false;

async function refresh(): Promise<void> {
  const request = ++latestRequest;
  window.clearTimeout(timer);
  try {
    const overview = await api.get<Overview>('dashboard/tasks', { search: search.value, filter, page: `${page}` });
    if (request !== latestRequest) return;
    page = overview.page;
    failing = overview.counts.failing;
    updatedAt = overview.now;
    showSignIn(false);
    summary.show(overview, filter);
    showTable(overview);
    showConnection(`Live · ${format.exact(overview.now, overview.now)}`, '');
    panel.refresh();
    void refreshHealth();
  } catch (error) {
    if (request !== latestRequest) return;
    const { status, message } = error as api.Failure;
    if (status === 401 || status === 403) return showSignIn(true);
    const age = updatedAt === undefined ? '' : ` What you see is from ${format.exact(updatedAt)}.`;
    showConnection('Disconnected', `Disconnected. ${message}${age} Trying again…`);
  }
  timer = window.setTimeout(() => void refresh(), document.hidden ? HIDDEN_PERIOD : PERIOD);
}

// Apart from the tasks, which must not wait for a slow indicator.
async function refreshHealth(): Promise<void> {
  if (checkingHealth) return;
  checkingHealth = true;
  const answer = await api.get<Health>('health').catch(({ message }: api.Failure) => ({
    status: 'UNKNOWN',
    components: { health: { status: 'UNKNOWN', details: { error: message } } },
  }));
  checkingHealth = false;
  health = answer.status;
  summary.showHealth(answer);
  showHeadline();
}

function showConnection(label: string, fault: string): void {
  set(byId('live'), label, fault ? 'bad' : 'muted');
  for (const banner of [byId('offline'), byId('panel-offline')]) {
    set(banner, fault);
    banner.hidden = !fault;
  }
  document.body.classList.toggle('stale', fault !== '');
  showHeadline();
}

/** The tab's title and the health badge, neither of which may claim what is no longer known. */
function showHeadline(): void {
  const stale = document.body.classList.contains('stale');
  const live = !stale && !byId('main').hidden;
  byId('health').hidden = !live || !byId('health').textContent;
  const down = health !== 'UP' && health !== 'UNKNOWN';
  const news = [stale && 'Disconnected', live && down && health, live && failing > 0 && `${failing} failing`];
  document.title = [...news.filter(Boolean), 'Tasks', location.host].join(' · ');
}

function showSignIn(needed: boolean): void {
  byId('sign-in').hidden = !needed;
  byId('main').hidden = needed;
  if (!needed) return;
  if (api.hasToken()) set(byId('refused'), 'That token was refused.');
  api.setToken('');
  panel.close();
  showConnection('Signed out', '');
  token.focus();
}

function turnTo(wanted: number): void {
  page = Math.max(0, wanted);
  void refresh();
}

function step(pages: number): void {
  turnTo(page + pages);
  search.scrollIntoView({ block: 'nearest' });
}

byId('sign-in').addEventListener('submit', (event) => {
  event.preventDefault();
  api.setToken(token.value.trim());
  token.value = '';
  set(byId('refused'), '');
  void refresh();
});
search.addEventListener('input', () => turnTo(0));
for (const id of ['span', 'zone']) byId(id).addEventListener('change', () => void refresh());
onPress(byId('previous'), () => step(-1));
onPress(byId('next'), () => step(1));
document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.ctrlKey || event.metaKey || event.target instanceof HTMLInputElement) return;
  event.preventDefault();
  search.focus();
});
document.addEventListener('visibilitychange', () => document.hidden || !byId('sign-in').hidden || void refresh());
window.addEventListener('hashchange', () => api.takeTokenFromAddress() && void refresh());

byId<HTMLSelectElement>('zone').title = `Local is ${Intl.DateTimeFormat().resolvedOptions().timeZone}`;
api.takeTokenFromAddress();
void refresh();
