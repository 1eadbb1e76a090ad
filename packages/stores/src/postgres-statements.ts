import type { PostgresTables } from './postgres-schema.js';
import { FORMAT_VERSION } from './stored-format.js';

/** Each gives one row that has the format's `version`, and changes nothing unless that is ours. `$1` is the id. */
export type PostgresStatements = Record<
  'read' | 'create' | 'write' | 'claim' | 'renew' | 'release' | 'history',
  string
>;

const NOW = 'floor(extract(epoch FROM clock_timestamp()) * 1000)::bigint';
const COLUMNS =
  'revision, state, next_due, fencing_token, lease_owner, lease_slot, lease_expires_at, released_at, last_run';

/** Builds the store's statements for its tables. */
export function postgresStatements({ tasks, format }: PostgresTables): PostgresStatements {
  const withFormat = `WITH format AS (SELECT max(version) AS version FROM ${format})`;
  const select = (columns: string): string =>
    `${withFormat} SELECT version, ${columns} FROM format LEFT JOIN ${tasks} ON id = $1`;

  // The snapshot may predate a rival's commit, but FOR UPDATE waits and gives the row as the rival left it. So the
  // condition and a refusal both use `locked`, and the clock depends on it, to be read after the wait.
  const change = (assignments: string, condition: string): string => `${withFormat},
    locked AS MATERIALIZED (SELECT ${COLUMNS} FROM ${tasks} WHERE id = $1 FOR UPDATE),
    clock AS MATERIALIZED (SELECT ${NOW} AS now FROM (SELECT count(*) FROM locked) AS waited),
    changed AS (
      UPDATE ${tasks} AS stored SET ${assignments} FROM format, clock
      WHERE id = $1 AND version = ${FORMAT_VERSION} AND EXISTS (SELECT FROM locked WHERE ${condition})
      RETURNING ${COLUMNS}
    )
    SELECT version, now, result.* FROM format CROSS JOIN clock LEFT JOIN (
      SELECT true AS applied, * FROM changed
      UNION ALL SELECT false, * FROM locked WHERE NOT EXISTS (SELECT FROM changed)
    ) AS result ON true`;
  const write = 'revision = revision + 1, state = $3, next_due = $4';

  return {
    read: select(`${NOW} AS now, ${COLUMNS}`),
    history: select('to_json(history)::text AS history'),
    // DO NOTHING would not return a rival's row. Only a row that was inserted has an xmax of 0.
    create: `${withFormat},
      result AS (
        INSERT INTO ${tasks} AS stored (id, namespace, task, revision, state, next_due)
        SELECT $1, $2, $3, 1, $4, $5::bigint FROM format WHERE version = ${FORMAT_VERSION}
        ON CONFLICT (id) DO UPDATE SET revision = stored.revision
        RETURNING xmax = 0 AS applied, ${NOW} AS now, ${COLUMNS}
      )
      SELECT version, result.* FROM format LEFT JOIN result ON true`,
    write: change(write, 'revision = $2'),
    claim: change(
      `${write}, fencing_token = fencing_token + 1, lease_slot = $5, lease_owner = $6, lease_expires_at = now + $7`,
      'revision = $2 AND $5::bigint <= now AND (lease_owner IS NULL OR lease_expires_at <= now)',
    ),
    renew: change('lease_expires_at = now + $3', 'lease_owner = $2 AND now < lease_expires_at'),
    release: change(
      `revision = revision + 1, lease_owner = NULL, lease_slot = NULL, lease_expires_at = NULL, released_at = now,
      next_due = coalesce($3, next_due), last_run = coalesce($4::text, last_run),
      history = CASE WHEN $4 IS NULL THEN history ELSE (array_prepend($4, history))[1:$5::integer] END`,
      'lease_owner = $2',
    ),
  };
}
