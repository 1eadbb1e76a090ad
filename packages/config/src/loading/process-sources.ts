import { quote } from '../../../support/index.js';
import { isRecord, optionError, type ConfigOptions } from '../config-options.js';
import { limitError } from '../config-error.js';
import { readJson } from '../formats/read-json.js';
import { LIMITS } from '../limits.js';
import { childKey, SourceBuilder } from '../source-builder.js';
import type { ConfigEntry, Source } from '../source.js';

/** The sources that are not files. */
export function processSources(options: ConfigOptions): Record<'properties' | 'argv' | 'env', Source> {
  const { properties = {}, argv = process.argv.slice(2), env = process.env } = options;
  return { properties: fromProperties(properties), argv: fromArguments(argv), env: fromEnvironment(env) };
}

/** The values in `SPRING_APPLICATION_JSON`. As in Boot, `null` leaves a lower value in place. */
export function inlineJson({ rawValue, origin }: ConfigEntry): Source {
  if (rawValue.length > LIMITS.fileBytes) {
    throw limitError(origin, `the JSON is longer than ${LIMITS.fileBytes} characters. Put some of it in a file.`);
  }
  const builder = new SourceBuilder(origin, 'json');
  readJson(rawValue, builder, { skipNull: true });
  return builder.documents.flat().map((entry) => ({ ...entry, origin }));
}

function fromProperties(properties: object): Source {
  const builder = new SourceBuilder('the properties option', 'properties');
  const flatten = (key: string, value: unknown, depth: number): void => {
    builder.visit(depth);
    if (value === undefined) return;
    if (Array.isArray(value)) {
      if (value.length === 0) builder.add(key, '');
      value.forEach((item, index) => flatten(`${key}[${index}]`, item, depth + 1));
    } else if (isRecord(value)) {
      for (const [name, item] of Object.entries(value)) flatten(childKey(key, name), item, depth + 1);
    } else if (value === null || ['string', 'number', 'boolean', 'bigint'].includes(typeof value)) {
      builder.add(key, String(value ?? ''));
    } else {
      throw optionError(
        'properties',
        `${quote(key)} must be a string, number or boolean, or an array or plain object of those.`,
      );
    }
  };
  flatten('', properties, 0);
  return builder.documents.flat();
}

function fromArguments(argv: readonly string[]): Source {
  const end = argv.indexOf('--');
  return argv.slice(0, end < 0 ? undefined : end).flatMap((argument) => {
    const [, key, rawValue = ''] = /^--([^=]+)=(.*)$/s.exec(argument) ?? [];
    return key === undefined ? [] : [{ key, rawValue, origin: `argument --${key}`, source: 'argv' }];
  });
}

function fromEnvironment(env: Readonly<Record<string, string | undefined>>): Source {
  return Object.entries(env).flatMap(([key, value]) =>
    value == null ? [] : [{ key, rawValue: String(value), origin: `environment variable ${key}`, source: 'env' }],
  );
}
