import { canonicalKey, type Config, type ConfigEntry, serviceOf } from '../../config/index.js';
import { isBlank, printable } from '../../support/index.js';
import { bare, isVariable, OWN_PREFIXES } from './setting-keys.js';
import { TASKS } from './setting-table.js';

/** Where a value comes from, and the way to it. Reading throws if a placeholder cannot be resolved. */
export interface Written {
  readonly origin: string;
  readonly read: () => string | undefined;
}

const idOf = (key: string): string => canonicalKey(key).replace(/^spring/, '');
const OWN_IDS = OWN_PREFIXES.map(idOf);
const isOwn = (id: string): boolean => OWN_IDS.some((own) => id.startsWith(own));

/** All that any source says under `task` and `spring.task`, as one set of keys, without Kubernetes' variables. */
export class TaskEntries {
  /** The highest source comes last. */
  readonly #ranked = new Map<string, ConfigEntry[]>();
  /** The Service, by each key that one of its variables has taken. */
  readonly #services = new Map<string, string>();

  constructor(private readonly config: Config) {
    const entries = config.childrenOf('', true).filter(({ key }) => /^\W*(?:spring[\W_]*)?task/i.test(key));
    // There may be thousands of tasks, and their options matter here only if an empty variable can hide one.
    const mayHide = entries.some((entry) => isVariable(entry) && isBlank(entry.rawValue));
    for (const entry of entries) {
      if (!mayHide && bare(entry.key).startsWith(`${TASKS}.`)) continue;
      const [id, service] = [idOf(entry.key), serviceOf(entry, config)];
      if (service) this.#services.set(id, service);
      else if (this.#ranked.has(id)) this.#ranked.get(id)!.push(entry);
      else this.#ranked.set(id, [entry]);
    }
  }

  /** The entry of the highest source, for each key. */
  highest(): ConfigEntry[] {
    return [...this.#ranked.values()].map((entries) => entries.at(-1)!);
  }

  /** What is written for `key`, with or without `spring.`, which the config drops only where Spring has the key. */
  find(key: string): Written | undefined {
    const { config } = this;
    const top = this.#ranked.get(idOf(key))?.at(-1);
    if (!top) return undefined;
    if (this.#services.has(idOf(key))) return { origin: top.origin, read: () => config.resolve(top.rawValue) };
    const spellings = [bare(key), `spring.${bare(key)}`].filter((one) => config.originOf(one) !== undefined);
    const spelling = spellings.at(/^\W*spring/i.test(top.key) ? -1 : 0);
    return spelling === undefined
      ? undefined
      : { origin: config.originOf(spelling)!, read: () => config.get(spelling) };
  }

  /** Names the variables that are ignored, and the empty ones that hide a value. */
  warnings(): string[] {
    const services = [...new Set(this.#services.values())].filter((service) => isOwn(idOf(service)));
    const ignored = services.map(
      (service) =>
        `${printable(service)}_PORT and the other variables that Kubernetes sets for a Service of that name are ` +
        'ignored. To be rid of them, rename the Service or set enableServiceLinks: false.',
    );
    const hiding = [...this.#ranked].flatMap(([id, entries]) => {
      const [top, hidden] = [entries.at(-1)!, entries.findLast(({ rawValue }) => !isBlank(rawValue))];
      if (!isOwn(id) || !isVariable(top) || !hidden || hidden === top) return [];
      return printable(
        `${top.key} is empty, and hides the value from ${hidden.origin}. To use that, remove the variable.`,
      );
    });
    return [...ignored, ...hiding];
  }
}
