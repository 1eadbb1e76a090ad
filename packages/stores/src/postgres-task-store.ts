import { createHash } from 'node:crypto';
import {
  type StoreReading,
  type StoreResult,
  type TaskClaim,
  type TaskRelease,
  TaskStore,
  type TaskWrite,
} from '../../cluster/index.js';
import { InvalidOptionsError, readBoolean, readOptions, SchedulingError } from '../../support/index.js';
import {
  type PostgresSchemaOptions,
  postgresSchemaSql,
  type PostgresTables,
  schemaReaders,
  tablesOf,
} from './postgres-schema.js';
import { type PostgresStatements, postgresStatements } from './postgres-statements.js';
import {
  decodeTask,
  decodeText,
  DEFAULT_NAMESPACE,
  encodeName,
  encodeText,
  FORMAT_VERSION,
  MOST_ENTRIES,
  readNamespace,
  unknownFormat,
} from './stored-format.js';
import { surviveErrors } from './survive-errors.js';

/** What the store needs of a `pg` pool or a PGlite database. */
export interface PostgresClient {
  /** Runs SQL, with `values` for `$1`, `$2` and so on. */
  query(text: string, values?: unknown[]): Promise<{ rows: unknown[] }>;
}

/** Options of a {@link PostgresTaskStore}. */
export interface PostgresTaskStoreOptions extends PostgresSchemaOptions {
  /** Keeps apart applications that share the tables. Default: `default`. */
  namespace?: string;
  /** With `false` the store runs no DDL, and you apply `postgresSchemaSql()` yourself. Default: `true`. */
  migrate?: boolean;
}

type Row = Record<string, unknown>;

const readers = { ...schemaReaders, namespace: readNamespace, migrate: readBoolean };
/** SQLSTATEs of tables that are missing, or not shaped as we know them. */
const WRONG_SHAPE = /^(42|3F000)/;
const MISSING = /^(42P01|3F000)$/;
/** SQLSTATEs of a statement that lost a race and changed nothing: under a strict isolation level, or in DDL. */
const LOST_RACE = /^(40001|40P01|23505|42P06|42P07)$/;
const MOST_ATTEMPTS = 20;

const hasState = (error: unknown, states: RegExp): boolean => states.test(String((error as Row | null)?.code));
const readingOf = (row: Row): StoreReading => ({ now: Number(row.now), task: decodeTask(row) });
const resultOf = (row: Row): StoreResult => ({ applied: row.applied === true, ...readingOf(row) });

/** A store in PostgreSQL, through a `pg` pool or PGlite. The client stays yours to close. */
export class PostgresTaskStore extends TaskStore {
  readonly #client: PostgresClient;
  readonly #namespace: string;
  readonly #tables: PostgresTables;
  readonly #statements: PostgresStatements;
  readonly #migration: string | undefined;
  #opening: Promise<void> | undefined;

  constructor(client: PostgresClient, options: PostgresTaskStoreOptions = {}) {
    super();
    if (typeof client?.query !== 'function') {
      // Not quoted: a connection string holds a password.
      const message = 'expected a pg pool or a PGlite database, such as new Pool({ connectionString }).';
      throw new InvalidOptionsError('PostgresTaskStore', [{ option: '', message }]);
    }
    const { namespace, migrate = true, ...place } = readOptions('PostgresTaskStore', options, readers);
    this.#client = client;
    this.#namespace = namespace ?? DEFAULT_NAMESPACE;
    this.#tables = tablesOf(place);
    this.#statements = postgresStatements(this.#tables);
    this.#migration = migrate ? postgresSchemaSql(place) : undefined;
    surviveErrors(client);
  }

  override open(): Promise<void> {
    return (this.#opening ??= this.#migrate().finally(() => (this.#opening = undefined)));
  }

  async read(task: string): Promise<StoreReading> {
    return readingOf(await this.#run('read', task));
  }

  async write(task: string, { revision, state, nextDue }: TaskWrite): Promise<StoreResult> {
    const values = [encodeText(state), nextDue];
    return resultOf(
      await (revision === 0
        ? this.#run('create', task, encodeText(this.#namespace), encodeText(task), ...values)
        : this.#run('write', task, revision, ...values)),
    );
  }

  async claim(task: string, { revision, state, nextDue, slot, owner, lease }: TaskClaim): Promise<StoreResult> {
    return resultOf(
      await this.#run('claim', task, revision, encodeText(state), nextDue, slot, encodeText(owner), lease),
    );
  }

  async renew(task: string, owner: string, lease: number): Promise<boolean> {
    return (await this.#run('renew', task, encodeText(owner), lease)).applied === true;
  }

  async release(task: string, owner: string, { run, nextDue }: TaskRelease): Promise<StoreResult> {
    const history = run ? [encodeText(run.entry), Math.min(run.keep, MOST_ENTRIES)] : [null, 0];
    return resultOf(await this.#run('release', task, encodeText(owner), nextDue ?? null, ...history));
  }

  async history(task: string): Promise<string[]> {
    const { history } = await this.#run('history', task);
    return (JSON.parse(String(history ?? '[]')) as string[]).map(decodeText);
  }

  /** Each statement checks the format itself, so nothing is remembered that a restore or an upgrade could outdate. */
  async #run(statement: keyof PostgresStatements, task: string, ...values: unknown[]): Promise<Row> {
    // A digest, because an index entry is limited to about 2,700 bytes and a name is not.
    const id = createHash('sha256')
      .update(`${encodeName(this.#namespace)}:${encodeName(task)}`)
      .digest('hex');
    for (let opened = false; ; opened = true) {
      try {
        const row = await this.#query(this.#statements[statement], [id, ...values]);
        if (this.#isCurrent(row)) return row;
      } catch (error) {
        if (opened || !hasState(error, WRONG_SHAPE)) throw error;
      }
      if (opened) throw this.#missingTables();
      await this.open();
    }
  }

  async #migrate(): Promise<void> {
    if (await this.#isMigrated()) return;
    if (this.#migration === undefined) throw this.#missingTables();
    await this.#query(this.#migration);
    if (!(await this.#isMigrated())) throw this.#missingTables();
  }

  async #isMigrated(): Promise<boolean> {
    const { tasks, format } = this.#tables;
    try {
      const sql = `SELECT max(version) AS version, to_regclass($1) IS NOT NULL AS complete FROM ${format}`;
      const row = await this.#query(sql, [tasks]);
      return this.#isCurrent(row) && row.complete === true;
    } catch (error) {
      if (hasState(error, MISSING)) return false;
      throw error;
    }
  }

  #isCurrent({ version }: Row): boolean {
    if (Number(version) > FORMAT_VERSION) throw unknownFormat(`The table ${this.#tables.tasks}`, version);
    return Number(version) === FORMAT_VERSION;
  }

  #missingTables(): SchedulingError {
    const { tasks, format } = this.#tables;
    return new SchedulingError(
      'ERR_STORE_FORMAT',
      `The tables ${tasks} and ${format} are missing or not at format version ${FORMAT_VERSION}. Run the SQL that ` +
        `postgresSchemaSql() gives${this.#migration === undefined ? ', or remove "migrate: false"' : ''}.`,
    );
  }

  async #query(sql: string, values?: unknown[]): Promise<Row> {
    for (let attempt = 1; ; attempt++) {
      try {
        return (await this.#client.query(sql, values)).rows[0] as Row;
      } catch (error) {
        if (attempt === MOST_ATTEMPTS || !hasState(error, LOST_RACE)) throw error;
      }
    }
  }
}
