import { type Config, type ConfigEntry, isSameKey, relax, restOf, serviceOf } from '../../../config/index.js';

/** An entry of the config, on its way down to a field. */
export interface Key {
  readonly entry: ConfigEntry;
  /** Higher for a source that overrides. */
  readonly rank: number;
  /** What is left of its name, as written. */
  readonly rest: string;
  /** Whether a dot parts it from the prefix. `MAIL_FOO` and `mail-server.url` may well be meant for something else. */
  readonly certain: boolean;
  /** Whether `rest` is written as a variable is, so that `_` may stand for a dot. */
  readonly variable: boolean;
}

/** The keys below `prefix`, the strongest last. */
export function keysBelow(config: Config, prefix: string): Key[] {
  const end = relax(prefix).canonical.length;
  const keys = config.layers(prefix).flatMap((layer, rank) =>
    layer
      .filter((entry) => !isServicePort(entry, config))
      .map((entry) => ({
        entry,
        rank,
        rest: restOf(entry.key, prefix),
        certain: relax(entry.key).levels.includes(end),
        variable: isVariable(entry),
      })),
  );
  return keys.some(({ variable }) => variable) ? speltAsInFiles(keys) : keys;
}

/** A variable does not show its levels or its case. If a file has the same key, that tells them. */
function speltAsInFiles(keys: readonly Key[]): Key[] {
  const written = keys.filter(({ certain, variable }) => certain && !variable);
  const models = new Map(written.map((key) => [relax(key.entry.key).canonical, key]));
  return keys.map((key) => {
    if (!key.variable) return key;
    const relaxed = relax(key.entry.key);
    const model = models.get(relaxed.canonical);
    if (!model || !isSameKey(relaxed, relax(model.entry.key))) return key;
    return { ...model, entry: key.entry, rank: key.rank };
  });
}

/** Kubernetes sets `MAIL_PORT=tcp://…` in each pod if there is a Service named `mail`. */
function isServicePort(entry: ConfigEntry, config: Config): boolean {
  const service = serviceOf(entry, config);
  if (service === undefined || entry.key !== `${service}_PORT`) return false;
  return config.originOf(`${service}_SERVICE_HOST`) !== undefined;
}

function isVariable({ key, source }: ConfigEntry): boolean {
  return !key.includes('.') && (source === 'env' || source === 'dotenv' || key === key.toUpperCase());
}

/**
 * The first level of what is left of a key, and the key after it. In a variable a level is one word if `byWord`, and
 * otherwise all up to a number.
 */
export function firstLevel(key: Key, { byWord }: { byWord: boolean }): { name: string; bracketed: boolean; key: Key } {
  const { variable } = key;
  const level = variable ? (byWord ? /^[^_]+/ : /^\d+(?=_|$)|^.+?(?=_\d+(?:_|$)|$)/s) : /^\[([^\]]*)\]|^.[^.[]*/s;
  const [whole, bracketed] = level.exec(key.rest) ?? [key.rest];
  const rest = key.rest.slice(whole.length).replace(variable ? /^_+/ : /^\.+/, '');
  const name = bracketed ?? (variable ? whole.toLowerCase() : whole);
  return { name, bracketed: bracketed !== undefined, key: { ...key, rest } };
}

/** `max-size` and `max_size` as `maxSize`. A name that has capitals, such as `Content-Type`, is meant as it is. */
export function camelCase(name: string): string {
  if (name !== name.toLowerCase()) return name;
  return name.replace(/(?<=[^-_])[-_]+([^-_])/g, (_divider, letter: string) => letter.toUpperCase());
}

/** The place of a value below `prefix`, as people write it in a file. */
export function keyAt(prefix: string, path: readonly (string | number)[]): string {
  const level = (step: string | number): string =>
    typeof step === 'number'
      ? `[${step}]`
      : `.${step.replace(/(?<=[a-z\d])[A-Z]/g, (hump) => `-${hump.toLowerCase()}`)}`;
  return prefix + path.map(level).join('');
}

/** A key and where it was written. */
export function placeOf({ key, origin, source }: ConfigEntry): string {
  return source === 'env' ? origin : `${key} (${origin})`;
}
