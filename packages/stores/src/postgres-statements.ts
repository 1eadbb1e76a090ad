import type { PostgresTables } from './postgres-schema.js';
import { FIELDS, FORMAT_VERSION } from './stored-format.js';

/** Each gives one row with the format's `version` and a `result` in JSON, and changes nothing unless that version is ours. */
export type PostgresStatements = Record<
  'read' | 'create' | 'change' | 'changeUnlocked' | 'history' | 'changes' | 'remove',
  string
>;

const NOW = 'floor(extract(epoch FROM clock_timestamp()) * 1000)::bigint';

/** `$1` of a batch: its operations, numbered by `n`. */
const ASKED = `asked AS MATERIALIZED (
      SELECT * FROM json_to_recordset($1::json) AS asked (n integer, id text, task text, kind text, revision bigint,
        state text, "nextDue" bigint, slot bigint, owner text, lease bigint, entry text, keep integer)
    )`;

/** An operation's number, and its answer from the row `from`. */
function answer(n: string, applied: string, from: string, state = `${from}.state`): string {
  const fields = FIELDS.map((field) => (field === 'state' ? state : `${from}.${field}`));
  return `json_build_array(${n}, ${applied}, ${fields.join(', ')}) AS answer`;
}

/** Fails within half a second if a lock on the tables would hold up the statements. It leaves nothing set or locked. */
export function lockProbe({ tasks, format }: PostgresTables): string {
  return `DO $$ BEGIN
    SET LOCAL lock_timeout = 500;
    LOCK ${format} IN ACCESS SHARE MODE;
    LOCK ${tasks} IN ROW EXCLUSIVE MODE;
  END $$`;
}

/** Builds the store's statements for its tables. */
export function postgresStatements({ tasks, format }: PostgresTables): PostgresStatements {
  const withFormat = `WITH format AS (SELECT max(version) AS version FROM ${format})`;
  const isOurs = `(SELECT version FROM format) = ${FORMAT_VERSION}`;
  const answers = (now: string, rows: string): string =>
    `SELECT version, (SELECT json_build_array(${now}, json_agg(answer))::text FROM (${rows}) AS answers) AS result FROM format`;
  // LIMIT keeps each look-up an index scan, whatever the planner believes of a table that is new or has just grown.
  const rowOf = (locking = ''): string =>
    `LATERAL (SELECT ${FIELDS.join(', ')} FROM ${tasks} WHERE id = asked.id LIMIT 1 ${locking}) AS found`;

  // The snapshot may predate a rival's commit, but FOR UPDATE gives the row as the rival left it. So the conditions and
  // a refusal both use `locked`, and the clock depends on it, to be read after any wait.
  const change = (locking: string): string => `${withFormat}, ${ASKED},
    locked AS MATERIALIZED (
      SELECT n, id, kind, asked.revision AS expected, asked.state AS new_state, "nextDue" AS new_due,
        slot, owner, lease, entry, keep, found.*
      FROM asked, ${rowOf(locking)}
    ),
    clock AS MATERIALIZED (SELECT ${NOW} AS now FROM (SELECT count(*) FROM locked) AS waited),
    judged AS MATERIALIZED (
      SELECT *, ${isOurs} AND coalesce(CASE kind
        WHEN 'write' THEN revision = expected
        WHEN 'claim' THEN revision = expected AND slot <= now AND (lease_owner IS NULL OR lease_expires_at <= now)
        WHEN 'renew' THEN lease_owner = owner AND now < lease_expires_at
        WHEN 'release' THEN lease_owner = owner
      END, false) AS applies FROM locked, clock
    ),
    changed AS (
      UPDATE ${tasks} AS stored SET
        revision = stored.revision + (kind <> 'renew')::integer,
        state = coalesce(new_state, stored.state),
        next_due = CASE WHEN new_state IS NULL THEN coalesce(new_due, stored.next_due) ELSE new_due END,
        fencing_token = stored.fencing_token + (kind = 'claim')::integer,
        lease_owner = CASE WHEN kind <> 'release' THEN coalesce(owner, stored.lease_owner) END,
        lease_slot = CASE WHEN kind <> 'release' THEN coalesce(slot, stored.lease_slot) END,
        lease_expires_at = CASE WHEN kind <> 'release' THEN coalesce(now + lease, stored.lease_expires_at) END,
        released_at = CASE WHEN kind = 'release' THEN now ELSE stored.released_at END,
        last_run = coalesce(entry, stored.last_run),
        history = CASE WHEN entry IS NULL THEN history ELSE (array_prepend(entry, history))[1:keep] END
      FROM judged WHERE applies AND stored.id = judged.id
      RETURNING ${answer('n', 'true', 'stored', 'CASE WHEN new_state IS NULL THEN stored.state END')}
    )
    ${answers(
      '(SELECT now FROM clock)',
      `SELECT answer FROM changed UNION ALL SELECT ${answer('n', 'false', 'judged')} FROM judged WHERE NOT applies`,
    )}`;

  return {
    read: `${withFormat}, ${ASKED} ${answers(NOW, `SELECT ${answer('n', 'false', 'found')} FROM asked, ${rowOf()}`)}`,
    change: change('FOR UPDATE'),
    changeUnlocked: change('FOR UPDATE SKIP LOCKED'),
    // In one order on every node, so that two batches cannot deadlock. `$2` is the namespace.
    create: `${withFormat}, ${ASKED},
      created AS (
        INSERT INTO ${tasks} (id, namespace, task, revision, state, next_due)
        SELECT id, $2, task, 1, state, "nextDue" FROM asked WHERE ${isOurs} ORDER BY id
        ON CONFLICT (id) DO NOTHING RETURNING id, ${FIELDS.join(', ')}
      )
      ${answers(NOW, `SELECT ${answer('n', 'true', 'created', 'NULL')} FROM created JOIN asked USING (id)`)}`,
    history: `${withFormat} SELECT version, (SELECT to_json(history)::text FROM ${tasks} WHERE id = $1) AS result FROM format`,
    // The cursor `$2` is the snapshot of the last call, so this finds the rows that it could not see, whoever wrote them
    // and in whatever order they committed. `xmin` holds the low 32 bits of the writer's transaction.
    changes: `${withFormat},
      present AS MATERIALIZED (SELECT txid_current_snapshot() AS snapshot, txid_snapshot_xmax(txid_current_snapshot()) AS next)
      SELECT version, json_build_array(snapshot::text, (
        SELECT json_agg(json_build_array(task, revision)) FROM ${tasks} AS stored
        WHERE CASE WHEN $2::text IS NULL THEN true
          ELSE NOT txid_visible_in_snapshot(next - ((next - stored.xmin::text::bigint) & 4294967295), (SELECT $2::text::txid_snapshot))
        END AND namespace = $1
      ))::text AS result FROM format, present`,
    remove: `${withFormat},
      removed AS (
        DELETE FROM ${tasks} WHERE id = $1 AND revision = $2 AND ${isOurs}
          AND (lease_owner IS NULL OR lease_expires_at <= ${NOW}) RETURNING id
      )
      SELECT version, to_json(EXISTS (SELECT FROM removed))::text AS result FROM format`,
  };
}
