import { hash } from 'node:crypto';
import type {
  StoreAnswer,
  StoreBatchResult,
  StoreCallOptions,
  StoreChanges,
  StoreOperation,
} from '../../cluster/index.js';
import { InvalidOptionsError, messageOf, readBoolean, readOptions, SchedulingError } from '../../support/index.js';
import { type ApplyOptions, BatchingTaskStore } from './batching-task-store.js';
import {
  connectionOf,
  hasState,
  isTimeout,
  type PostgresClient,
  type PostgresConnection,
} from './postgres-connection.js';
import {
  type PostgresSchemaOptions,
  postgresSchemaSql,
  type PostgresTables,
  schemaReaders,
  tablesOf,
} from './postgres-schema.js';
import { lockProbe, type PostgresStatements, postgresStatements } from './postgres-statements.js';
import {
  decodeAnswer,
  decodeText,
  DEFAULT_NAMESPACE,
  encodeName,
  encodeText,
  flatten,
  FORMAT_VERSION,
  type RawAnswer,
  readNamespace,
  toAscii,
  unknownFormat,
} from './stored-format.js';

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
const NOT_ALLOWED = /^42501$/;
const UNTRANSLATABLE = /^22P05$/;
const MOST_ATTEMPTS = 20;

/** The server's time, and the answers for the rows that a statement found, each behind the number of its operation. */
type Found = [now: number, answers: [number, ...RawAnswer][] | null];

const isCreation = (operation: StoreOperation): boolean => operation.kind === 'write' && operation.revision === 0;
const isChange = (operation: StoreOperation): boolean => operation.kind !== 'read' && !isCreation(operation);

/** A store in PostgreSQL, through a `pg` pool or PGlite. The client stays yours to close. */
export class PostgresTaskStore extends BatchingTaskStore {
  readonly #connection: PostgresConnection;
  readonly #namespace: string;
  readonly #tables: PostgresTables;
  readonly #statements: PostgresStatements;
  readonly #migration: string | undefined;
  #opening: Promise<void> | undefined;
  /** A statement has had no answer, and the tables have not been found unlocked since. */
  #maybeLocked = false;
  /** The database's encoding has been found to lack a character. */
  #asciiOnly = false;

  constructor(client: PostgresClient, options: PostgresTaskStoreOptions = {}) {
    super();
    if (typeof client?.query !== 'function') {
      // Not quoted: a connection string holds a password.
      const message = 'expected a pg pool or a PGlite database, such as new Pool({ connectionString }).';
      throw new InvalidOptionsError('PostgresTaskStore', [{ option: '', message }]);
    }
    const { namespace, migrate = true, ...place } = readOptions('PostgresTaskStore', options, readers);
    this.#connection = connectionOf(client);
    this.#namespace = namespace ?? DEFAULT_NAMESPACE;
    this.#tables = tablesOf(place);
    this.#statements = postgresStatements(this.#tables);
    this.#migration = migrate ? postgresSchemaSql(place) : undefined;
  }

  override open(): Promise<void> {
    return (this.#opening ??= this.#migrate().finally(() => (this.#opening = undefined)));
  }

  async history(task: string): Promise<string[]> {
    return ((await this.#run<string[] | null>('history', [this.#idOf(task)])) ?? []).map(decodeText);
  }

  override async readChanges(cursor: string | undefined, { timeout }: StoreCallOptions = {}): Promise<StoreChanges> {
    const values = [encodeText(this.#namespace), cursor ?? null];
    const [next, changed] = await this.#run<[string, [string, number][] | null]>('changes', values, timeout);
    return { cursor: next, revisions: (changed ?? []).map(([task, revision]) => [decodeText(task), revision]) };
  }

  override async listTasks(): Promise<string[]> {
    return (await this.readChanges(undefined)).revisions.map(([task]) => task);
  }

  override removeTask(task: string, revision: number): Promise<boolean> {
    return this.#run('remove', [this.#idOf(task), revision]);
  }

  /** @internal */
  protected async applyAll(
    operations: readonly StoreOperation[],
    { waits, timeout }: ApplyOptions,
  ): Promise<StoreBatchResult> {
    const answers = operations.map((): StoreAnswer | null | undefined => undefined);
    let now = -Infinity;
    const ask = async (
      statement: 'read' | 'create' | 'change' | 'changeUnlocked',
      numbers: number[],
    ): Promise<void> => {
      const asked = numbers.map((n) => {
        const { task } = operations[n]!;
        const id = this.#idOf(task);
        if (statement === 'read') return { n, id };
        return { n, id, task: statement === 'create' ? encodeText(task) : undefined, ...flatten(operations[n]!) };
      });
      const [time, found] = await this.#runBatch(statement, JSON.stringify(asked), timeout);
      now = Math.max(now, time);
      for (const [n, ...raw] of found ?? []) {
        // A row that a change did not find, and a read does, was locked.
        const skipped = statement === 'read' && isChange(operations[n]!) && !waits;
        answers[n] = skipped ? null : decodeAnswer(raw, operations[n]!);
      }
    };
    const open = (test: (operation: StoreOperation) => boolean): number[] =>
      operations.flatMap((operation, n) => (answers[n] === undefined && test(operation) ? n : []));

    const [creations, changes] = [open(isCreation), open(isChange)];
    if (creations.length > 0) await ask('create', creations);
    // Last but for the reads, so that as little as possible comes between a claim and its answer.
    if (changes.length > 0) await ask(waits ? 'change' : 'changeUnlocked', changes);
    const rest = open(() => true);
    if (rest.length > 0 || now === -Infinity) await ask('read', rest);
    return { now, answers: answers.map((answer) => (answer === undefined ? { applied: false, task: null } : answer)) };
  }

  /** One character that the database cannot hold, as in an error's message, would fail the whole batch at each try. */
  async #runBatch(statement: keyof PostgresStatements, asked: string, timeout: number | undefined): Promise<Found> {
    const namespace = statement === 'create' ? [encodeText(this.#namespace)] : [];
    if (!this.#asciiOnly) {
      try {
        return await this.#run(statement, [asked, ...namespace], timeout);
      } catch (error) {
        if (!hasState(error, UNTRANSLATABLE)) throw error;
        this.#asciiOnly = true;
      }
    }
    return this.#run(statement, [toAscii(asked), ...namespace], timeout);
  }

  // A digest, because an index entry is limited to about 2,700 bytes and a name is not.
  #idOf(task: string): string {
    return hash('sha256', `${encodeName(this.#namespace)}:${encodeName(task)}`);
  }

  /** Each statement checks the format itself, so nothing is remembered that a restore or an upgrade could outdate. */
  async #run<Result>(statement: keyof PostgresStatements, values: unknown[], timeout?: number): Promise<Result> {
    if (this.#maybeLocked) await this.#checkUnlocked(timeout);
    for (let opened = false; ; opened = true) {
      try {
        const row = await this.#query(this.#statements[statement], values, timeout);
        if (this.#isCurrent(row)) return JSON.parse(String(row.result)) as Result;
      } catch (error) {
        if (hasState(error, NOT_ALLOWED))
          throw this.#notAllowed(error, statement === 'remove' ? 'DELETE' : 'SELECT, INSERT, UPDATE');
        if (opened || !hasState(error, WRONG_SHAPE)) throw error;
      }
      if (opened) throw this.#missingTables();
      await this.open();
    }
  }

  /** A statement that waits for a lock outlives its connection, so one for each try would fill the server. */
  async #checkUnlocked(timeout: number | undefined): Promise<void> {
    try {
      await this.#query(lockProbe(this.#tables), undefined, timeout);
    } catch (error) {
      // The statement itself deals with missing tables and rights.
      if (!hasState(error, WRONG_SHAPE)) throw error;
    }
    this.#maybeLocked = false;
  }

  async #migrate(): Promise<void> {
    if (await this.#isMigrated()) return;
    if (this.#migration === undefined) throw this.#missingTables();
    await this.#query(this.#migration).catch((cause: unknown) => {
      if (!hasState(cause, NOT_ALLOWED)) throw cause;
      const message =
        `The role may not create the table ${this.#tables.tasks} (${messageOf(cause)}). Grant it CREATE, or have an ` +
        'owner run the SQL that postgresSchemaSql() gives and grant the role SELECT, INSERT and UPDATE.';
      throw new SchedulingError('ERR_STORE_RIGHTS', message, { cause });
    });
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
      throw hasState(error, NOT_ALLOWED) ? this.#notAllowed(error, 'SELECT, INSERT, UPDATE') : error;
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

  #notAllowed(cause: unknown, rights: string): SchedulingError {
    const { tasks, format } = this.#tables;
    const message = `${messageOf(cause)}. Grant the role ${rights} on ${tasks}, and SELECT on ${format}.`;
    return new SchedulingError('ERR_STORE_RIGHTS', message, { cause });
  }

  async #query(sql: string, values?: unknown[], timeout?: number): Promise<Row> {
    for (let attempt = 1; ; attempt++) {
      try {
        return (await this.#connection(sql, values, timeout)).rows[0] as Row;
      } catch (error) {
        if (isTimeout(error)) this.#maybeLocked = true;
        if (attempt === MOST_ATTEMPTS || !hasState(error, LOST_RACE)) throw error;
      }
    }
  }
}
