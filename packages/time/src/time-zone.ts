import { quote, SchedulingError, whyUnexpanded } from '../../support/index.js';
import { suggestZone } from './suggest-zone.js';
import { ZoneOffsets } from './zone-offsets.js';

const MINUTE = 60_000;
const DAY = 86_400_000;
const LONGEST_NAME = 100;
const MOST_SPELLINGS = 2000;
const FIXED_OFFSET = /^(?:UTC|GMT|UT)?([+-])(\d\d?)(?::?([0-5]\d))?$/i;
/** `Intl` knows more three-letter names than IANA does, and reads BST as Bangladesh. */
const ABBREVIATION = /^(?!UCT|CET|EET|MET|WET|EST|MST|HST|PRC|ROC|ROK)[a-z]{3}$/i;
const AMBIGUOUS = ' Abbreviations mean different zones in different countries.';

const zonesBySpelling = new Map<string, TimeZone>();
const offsetsByZone = new Map<string, ZoneOffsets>();
let host: { readonly variable: string | undefined; readonly zone: TimeZone } | undefined;

/** A time zone: how far its wall clock is from UTC, and when that changes. Immutable and shared. */
export class TimeZone {
  /** The IANA name, `UTC`, or an offset such as `+02:00`. {@link TimeZone.of} reads it back. */
  readonly name: string;
  readonly #offsets: ZoneOffsets | undefined;
  readonly #fixedOffset: number;

  private constructor(name: string, offsets: ZoneOffsets | undefined, fixedOffset: number) {
    this.name = name;
    this.#offsets = offsets;
    this.#fixedOffset = fixedOffset;
    Object.freeze(this);
  }

  /**
   * The zone with an IANA name (`Europe/Paris`, in any case), `UTC`, or a fixed offset (`+02:00`, `GMT+2`).
   * Without a name, the host's zone.
   *
   * @throws SchedulingError `ERR_INVALID_ZONE`
   */
  static of(name?: string): TimeZone {
    if (name === undefined) return TimeZone.#host();
    const known = zonesBySpelling.get(name);
    if (known) return known;
    if (typeof name !== 'string' || name.length > LONGEST_NAME) throw invalidZone(name);
    const created = TimeZone.#create(name.trim());
    const zone = zonesBySpelling.get(created.name) ?? created;
    if (zonesBySpelling.size >= MOST_SPELLINGS) zonesBySpelling.clear();
    zonesBySpelling.set(name, zone).set(zone.name, zone);
    return zone;
  }

  /** Milliseconds that the wall clock is ahead of UTC at `instant` (milliseconds since 1970). */
  offsetAt(instant: number): number {
    return this.#offsets === undefined ? this.#fixedOffset : this.#offsets.offsetAt(instant);
  }

  /**
   * The offset at `instant`, or `undefined` if it changes within two days (sometimes three) either way.
   *
   * @internal
   */
  steadyOffsetAt(instant: number): number | undefined {
    return this.#offsets === undefined ? this.#fixedOffset : this.#offsets.steadyOffsetAt(instant);
  }

  /**
   * The instant at which its clocks show `wall`. One that is skipped or repeated has the offset before the change.
   *
   * @internal
   */
  instantOf(wall: number): number {
    const offsets = [this.offsetAt(wall - DAY), this.offsetAt(wall + DAY)];
    return wall - (offsets.find((offset) => this.offsetAt(wall - offset) === offset) ?? offsets[0]!);
  }

  /** The first instant later than `after` and no later than `until` that has a new offset, or `Infinity`. */
  nextTransition(after: number, until: number): number {
    return this.#offsets === undefined ? Infinity : this.#offsets.nextTransition(after, until);
  }

  /** The zone's name. */
  toString(): string {
    return this.name;
  }

  static #create(name: string): TimeZone {
    if (/^(?:UTC|GMT|UT|Z)$/i.test(name)) return new TimeZone('UTC', undefined, 0);
    const fixed = FIXED_OFFSET.exec(name);
    if (fixed) {
      const size = Number(fixed[2]) * 60 + Number(fixed[3] ?? 0);
      if (size > 18 * 60) throw invalidZone(name, ' An offset is at most 18 hours.');
      const minutes = fixed[1] === '+' ? size : 0 - size;
      return new TimeZone(offsetName(minutes), undefined, minutes * MINUTE);
    }
    let format: Intl.DateTimeFormat;
    try {
      format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset', second: 'numeric' });
    } catch {
      throw invalidZone(name, /^[A-Z]{2,4}T$/.test(name) ? AMBIGUOUS : suggestZone(name));
    }
    if (ABBREVIATION.test(name)) throw invalidZone(name, AMBIGUOUS);
    const canonical = format.resolvedOptions().timeZone;
    if (!offsetsByZone.has(canonical)) offsetsByZone.set(canonical, new ZoneOffsets(format));
    // An alias keeps the user's name: `Intl` would turn Europe/Kyiv into Europe/Kiev.
    const shown = canonical.toLowerCase() === name.toLowerCase() ? canonical : name;
    return new TimeZone(shown, offsetsByZone.get(canonical), 0);
  }

  static #host(): TimeZone {
    // Node follows an assignment to `process.env.TZ`, so we do too.
    const variable = process.env.TZ;
    if (host === undefined || host.variable !== variable) host = { variable, zone: TimeZone.#detectHost() };
    return host.zone;
  }

  // For a POSIX value such as TZ=UTC+3, `Intl` has no name or a wrong one, while `Date` has the offset.
  static #detectHost(): TimeZone {
    const now = new Date();
    const minutes = 0 - Math.round(now.getTimezoneOffset());
    try {
      const zone = TimeZone.of(new Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC');
      if (zone.offsetAt(now.getTime()) === minutes * MINUTE) return zone;
    } catch {
      // "Etc/Unknown"
    }
    return TimeZone.of(offsetName(minutes));
  }
}

function offsetName(minutes: number): string {
  if (minutes === 0) return 'UTC';
  const size = Math.abs(minutes);
  const parts = [Math.floor(size / 60), size % 60].map((part) => String(part).padStart(2, '0'));
  return `${minutes < 0 ? '-' : '+'}${parts.join(':')}`;
}

function invalidZone(name: unknown, hint: string = ''): SchedulingError {
  const unexpanded = whyUnexpanded(name);
  if (unexpanded) return new SchedulingError('ERR_INVALID_ZONE', `${quote(name)} is not a time zone: ${unexpanded}`);
  return new SchedulingError(
    'ERR_INVALID_ZONE',
    `${quote(name)} is not a time zone.${hint} Use an IANA name such as "Europe/Paris", "UTC", or an offset such as "+02:00".`,
  );
}
