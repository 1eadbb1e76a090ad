import { hasSecretWord } from '../../../config/index.js';
import { isRecord, isThenable } from '../../../support/index.js';
import type { StandardSchema } from './configuration-properties.js';
import { keyAt, placeOf } from './keys.js';
import type { Path, ValueReader } from './value-reader.js';

interface Issue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[];
}

/** What a schema has made of the values, or its faults. */
export type Validated = { output: Record<string, unknown>; faults?: undefined } | { faults: string[] };

/** Each is compared with all values. */
const MOST_ISSUES = 50;
const LONGEST_PATTERN = 10_000;

/** Runs `schema` on `input`. A fault names key and origin, and no value. */
export function validate(
  schema: StandardSchema,
  { input, used, prefix }: { input: unknown; used: ValueReader['used']; prefix: string },
): Validated {
  let result: { value?: unknown; issues?: readonly Issue[] };
  try {
    result = schema['~standard'].validate(input) as typeof result;
  } catch (error) {
    // Its message, as that of `JSON.parse`, may hold any part of a value.
    const name = error instanceof Error ? error.name : 'an error';
    return { faults: [`its schema threw ${name}. Have the schema report an issue instead, which names the key.`] };
  }
  if (isThenable(result)) {
    result.then(undefined, () => {});
    return { faults: ['its schema is asynchronous, or one of its checks threw. Use checks that return at once.'] };
  }
  if (result.issues) {
    const faults = result.issues.slice(0, MOST_ISSUES).map((issue) => describe(issue, used, prefix));
    const more = result.issues.length - faults.length;
    return { faults: [...faults, ...(more > 0 ? [`and ${more} more.`] : faults.length > 0 ? [] : ['it is invalid.'])] };
  }
  return isRecord(result.value) ? { output: result.value } : { faults: ['its schema has to give an object.'] };
}

function describe(issue: Issue, used: ValueReader['used'], prefix: string): string {
  const path = (issue.path ?? []).map((step) => {
    const key = typeof step === 'object' ? step.key : step;
    return typeof key === 'number' ? key : String(key);
  });
  const related = used.filter((value) => startsWith(value.path, path) || startsWith(path, value.path));
  if (related.length === 0 && path.length > 0) {
    // What zod and valibot say of a missing value adds nothing. A rule of the user's own says why it is needed.
    return /^(?:Invalid|Required$)/.test(issue.message)
      ? `${keyAt(prefix, path)} is not set. Set it, or give it a default in the schema.`
      : `${keyAt(prefix, path)} is not set: ${withoutValues(String(issue.message), used)}`;
  }
  const hidden = used.filter(({ entry }) => hasSecretWord(entry.key));
  const message = withoutValues(String(issue.message), [...related, ...hidden]);
  const [first] = related;
  if (first && first.path.length <= path.length) return `${placeOf(first.entry)}: ${message}`;
  const origins = [...new Set(related.map(({ entry }) => entry.origin))];
  const shown = origins.length > 0 ? ` (${origins.slice(0, 3).join(', ')}${origins.length > 3 ? ', …' : ''})` : '';
  return `${keyAt(prefix, path)}${shown}: ${message}`;
}

function startsWith(path: Path, start: Path): boolean {
  return start.every((step, index) => step === path[index]);
}

/** Libraries end a message with what they received; a user's own may hold it anywhere. */
function withoutValues(message: string, values: ValueReader['used']): string {
  let shown = message.replace(/(?:[,:]?(?: but)? received\b| \(was ).*$/is, '');
  const forms = values.flatMap(({ text }) => [text, JSON.stringify(text).slice(1, -1), ...text.split(',')]);
  const texts = new Set(forms.map((form) => form.trim()));
  for (const text of [...texts].sort((one, other) => other.length - one.length)) {
    if (text === '' || !shown.toLowerCase().includes(text.toLowerCase())) continue;
    // As a pattern, a long text is too large to compile.
    if (text.length > LONGEST_PATTERN) return 'it is invalid.';
    const escaped = text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
    shown = shown.replace(new RegExp(text.length > 3 ? escaped : `(?<!\\w)${escaped}(?!\\w)`, 'gi'), '***');
  }
  return /[.!?]$/.test(shown) ? shown : `${shown}.`;
}
