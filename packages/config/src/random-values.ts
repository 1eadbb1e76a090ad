import { quote } from '../../support/index.js';
import { ConfigError } from './config-error.js';

const RANDOM = /^random\.(?:(uuid|value)|(int|long)(?:[^\w.-](.*).)?)$/s;

/** Whether `key` is one of Boot's: `random.uuid`, `random.value`, or `random.int` or `.long` with an optional range. */
export function isRandom(key: string): boolean {
  return RANDOM.test(key);
}

/** The random values of one configuration. It outlives a reload, so that an unchanged file gives unchanged values. */
export class RandomValues {
  readonly #drawn = new Map<string, string>();

  /** A value for `key`, which is used at `where`. Each `site` keeps its first; without one, every value is new. */
  get(key: string, where: string, site?: string): string {
    if (site === undefined) return draw(key, where);
    const id = `${site} ${key}`;
    if (!this.#drawn.has(id)) this.#drawn.set(id, draw(key, where));
    return this.#drawn.get(id)!;
  }
}

function draw(key: string, where: string): string {
  const [, text, type, range] = RANDOM.exec(key)!;
  if (text === 'uuid') return crypto.randomUUID();
  const hex = Buffer.from(crypto.getRandomValues(new Uint8Array(16))).toString('hex');
  if (text === 'value') return hex;
  const limit = type === 'int' ? 2n ** 31n : 2n ** 63n;
  const [least, bound] = range === undefined ? [-limit, limit] : boundsOf(range);
  if (least >= bound || least < -limit || bound > limit) {
    throw new ConfigError(
      'ERR_PLACEHOLDER_SYNTAX',
      `${where} has ${quote(key)}, whose range holds no ${type}. Write random.${type}(10) for 0 to 9, ` +
        `or random.${type}(5,10) for 5 to 9.`,
    );
  }
  return String(least + (BigInt(`0x${hex}`) % (bound - least)));
}

/** An empty range, if `range` is malformed. */
function boundsOf(range: string): [least: bigint, bound: bigint] {
  const [, least = '0', bound = '0'] = /^(?:\s*([+-]?\d+)\s*,)?\s*([+-]?\d+)\s*$/.exec(range) ?? [];
  return [BigInt(least), BigInt(bound)];
}
