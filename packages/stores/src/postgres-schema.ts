import { type Reader, readOptions, refuse } from '../../support/index.js';

/** Where a `PostgresTaskStore` keeps its data. */
export interface PostgresSchemaOptions {
  /** Default: the connection's search path decides. */
  schema?: string;
  /** The table of tasks. The format's version is in `<table>_format`. Default: `scheduling_tasks`. */
  table?: string;
}

/** The quoted names of the store's tables. */
export interface PostgresTables {
  readonly tasks: string;
  readonly format: string;
}

// PostgreSQL silently cuts a name at 63 bytes, which could make two names one.
function readIdentifier(most: number): Reader<string> {
  return (input) =>
    typeof input === 'string' && /^[\w-]+$/.test(input) && input.length <= most
      ? input
      : refuse(`a name of 1 to ${most} ASCII letters, digits, "_" or "-"`, input);
}

export const schemaReaders = { schema: readIdentifier(63), table: readIdentifier(63 - '_format'.length) };

/** Names the tables, for options that {@link schemaReaders} have checked. */
export function tablesOf({ schema, table = 'scheduling_tasks' }: PostgresSchemaOptions): PostgresTables {
  const prefix = schema === undefined ? '' : `"${schema}".`;
  return { tasks: `${prefix}"${table}"`, format: `${prefix}"${table}_format"` };
}

/** The one SQL statement that creates or migrates the store's tables. It is safe to run again, also concurrently. */
export function postgresSchemaSql(options: PostgresSchemaOptions = {}): string {
  const { schema, table } = readOptions('postgresSchemaSql', options, schemaReaders);
  const { tasks, format } = tablesOf({ schema, table });
  // Looks first, since IF NOT EXISTS needs the right to create a schema even if it does exist.
  const createSchema =
    schema === undefined
      ? ''
      : `
  IF NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = '${schema}') THEN
    CREATE SCHEMA "${schema}";
  END IF;`;
  return `DO $$
BEGIN
  PERFORM pg_advisory_xact_lock(hashtext('inversify-scheduling'));${createSchema}
  CREATE TABLE IF NOT EXISTS ${format} (version integer PRIMARY KEY);
  IF NOT EXISTS (SELECT FROM ${format} WHERE version > 1) THEN
    CREATE TABLE IF NOT EXISTS ${tasks} (
      id text PRIMARY KEY,
      namespace text NOT NULL,
      task text NOT NULL,
      revision bigint NOT NULL,
      state text NOT NULL,
      next_due bigint,
      fencing_token bigint NOT NULL DEFAULT 0,
      lease_owner text,
      lease_slot bigint,
      lease_expires_at bigint,
      released_at bigint,
      last_run text,
      history text[] NOT NULL DEFAULT '{}'
    );
    INSERT INTO ${format} VALUES (1) ON CONFLICT DO NOTHING;
  END IF;
END
$$;`;
}
