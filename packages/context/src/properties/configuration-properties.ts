import { readOptions, refuse, SchedulingError } from '../../../support/index.js';
import type { Class } from '../common/extension-points.js';
import { assertLegacyDecorator } from '../decorators/assert-legacy-decorator.js';

/** A schema of any library that follows Standard Schema, such as zod or valibot. */
export interface StandardSchema {
  /** Its standard interface. */
  readonly '~standard': { readonly validate: (value: unknown) => unknown };
}

/** Options of `@ConfigurationProperties`. */
export interface ConfigurationPropertiesOptions {
  /** Validates and converts the values. Without it, the default of each field gives its type. */
  schema?: StandardSchema;
}

/** What `@ConfigurationProperties` was given. */
export interface PropertiesDefinition extends ConfigurationPropertiesOptions {
  readonly prefix: string;
}

// A static member, so that subclasses inherit it.
const DEFINITION = Symbol('ConfigurationProperties');
const KEY = /^[\p{L}\d_-]+(?:\.[\p{L}\d_-]+|\[[^\]]+\])*$/u;

const readers = {
  prefix: (input: unknown): string =>
    typeof input === 'string' && input.length <= 1000 && KEY.test(input) && /[\p{L}\d]/u.test(input)
      ? input
      : refuse("a key such as 'mail' or 'app.mail'", input),
};

function readSchema(input: unknown): StandardSchema {
  if (typeof (input as StandardSchema | null)?.['~standard']?.validate === 'function') return input as StandardSchema;
  return refuse('a Standard Schema, such as z.object({ … }) of zod 3.24 or later', input);
}

/** Fills the fields of a component from the config keys below `prefix`, before its `@postConstruct`. */
export function ConfigurationProperties(prefix: string, options: ConfigurationPropertiesOptions = {}): ClassDecorator {
  const owner = '@ConfigurationProperties()';
  readOptions(owner, { prefix: prefix ?? null }, readers);
  if (typeof options === 'object' && options !== null && '~standard' in options) {
    throw new SchedulingError('ERR_INVALID_DECORATOR', `Write @ConfigurationProperties('${prefix}', { schema }).`);
  }
  const { schema } = readOptions(owner, options, { schema: readSchema });
  return (...args: unknown[]) => {
    assertLegacyDecorator('ConfigurationProperties', args);
    const [type, member] = args;
    if (typeof type !== 'function' || member !== undefined) {
      throw new SchedulingError('ERR_INVALID_DECORATOR', '@ConfigurationProperties belongs on a class.');
    }
    if (Object.hasOwn(type, DEFINITION)) {
      throw new SchedulingError('ERR_INVALID_DECORATOR', `${type.name} has @ConfigurationProperties twice. Keep one.`);
    }
    Object.defineProperty(type, DEFINITION, { value: { prefix, schema } });
  };
}

/** The `@ConfigurationProperties` of a class, or of its nearest base that has one. */
export function propertiesOf(type: Class | undefined): PropertiesDefinition | undefined {
  return (type as { [DEFINITION]?: PropertiesDefinition } | undefined)?.[DEFINITION];
}
