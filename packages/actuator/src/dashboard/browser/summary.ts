import type { Filter, Overview, PoolLoad } from '../dashboard-data.js';
import * as charts from './charts.js';
import { byId, list, make, onPress, set } from './dom.js';
import * as format from './format.js';

const ALWAYS_SHOWN: Filter[] = ['all', 'failing', 'running', 'scheduled', 'paused'];

/** The answer of the health endpoint, or one of its components. */
export interface Health {
  readonly status: string;
  readonly details?: Readonly<Record<string, unknown>>;
  readonly components?: Readonly<Record<string, Health>>;
}

/** What stands above the table. */
export interface Summary {
  show(overview: Overview, filter: Filter): void;
  showHealth(health: Health): void;
}

/** Shows health, counts and pools. `choose` is called when a count is pressed. */
export function createSummary(choose: (filter: Filter) => void): Summary {
  const showFilters = list<{ filter: Filter; count: number; chosen: boolean }>(
    byId('filters'),
    ({ filter }) => filter,
    ({ filter }) => {
      const number = make('b');
      const element = make('button', '', number, ` ${filter[0]!.toUpperCase()}${filter.slice(1)}`);
      onPress(element, () => choose(filter));
      return {
        element,
        update({ count, chosen }) {
          set(number, format.count(count));
          element.className = (filter === 'failing' || filter === 'stuck') && count > 0 ? 'bad' : '';
          element.ariaPressed = String(chosen);
          element.hidden = count === 0 && !chosen && !ALWAYS_SHOWN.includes(filter);
        },
      };
    },
  );

  const showPools = list<PoolLoad>(
    byId('pools'),
    ({ name }) => name,
    ({ name }) => {
      const [stalled, completed, rejected] = [make('span', 'badge bad', 'stalled'), make('small'), make('small')];
      const [active, queued] = [charts.gauge('Active'), charts.gauge('Queued')];
      const heading = make('p', '', make('strong', '', name), stalled, completed, rejected);
      return {
        element: make('div', 'card pool', heading, active.element, queued.element),
        update(pool) {
          stalled.hidden = !pool.stalled;
          set(completed, `${format.count(pool.completed)} done`);
          set(rejected, `${format.count(pool.rejected)} rejected`, pool.rejected > 0 ? 'bad' : '');
          active.update({ value: pool.active, limit: pool.maxSize });
          queued.update({ value: pool.queued, limit: pool.queueCapacity });
        },
      };
    },
  );

  function inWords(value: unknown): string {
    if (Array.isArray(value)) return value.map(inWords).join('; ');
    if (typeof value !== 'object' || value === null) return String(value);
    return Object.entries(value)
      .map(([key, member]) => `${key}: ${inWords(member)}`)
      .join(', ');
  }

  const showFaults = list<[string, Health]>(
    byId('faults'),
    ([name]) => name,
    () => {
      const [title, text] = [make('strong'), make('span')];
      return {
        element: make('li', '', title, ' ', text),
        update([name, { status, details }]) {
          set(title, `${name}: ${status}`);
          set(text, inWords(details ?? {}));
        },
      };
    },
  );

  return {
    show({ counts, pools }, chosen) {
      const filters = Object.keys(counts) as Filter[];
      showFilters(filters.map((filter) => ({ filter, count: counts[filter], chosen: filter === chosen })));
      showPools(pools);
    },
    showHealth({ status, components = {} }) {
      const tone = status === 'UP' ? 'good' : status === 'UNKNOWN' ? 'warn' : 'bad';
      set(byId('health'), `Health: ${status}`, `badge ${tone}`);
      showFaults(Object.entries(components).filter(([, component]) => component.status !== 'UP'));
    },
  };
}
