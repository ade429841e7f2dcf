// All that has happened to a database since its first state, but for its sequences, in one round trip.
import { now, sleep } from '../../shared/timers'
import type { PgSession } from '../session'

/** How long a rewind waits for a transaction that was open when its scenario ended. */
const PATIENCE = 1500

// PostgreSQL's own workers have no user. The start of another role's transaction may be hidden, but not its id or snapshot.
const STATUS = `
  SELECT json_build_object(
    'entries', (SELECT coalesce(json_object_agg(rel, entries), '{}')
      FROM (SELECT rel, count(*) AS entries FROM scenario_scope.journal GROUP BY rel) AS counts),
    'firstFiles', (SELECT coalesce(json_object_agg(rel, file), '{}')
      FROM pg_temp.first_files WHERE pg_relation_filenode(rel) IS DISTINCT FROM file),
    'largeObjects', ARRAY(SELECT oid FROM pg_largeobject_metadata),
    'settings', (SELECT string_agg(setconfig::text, '' ORDER BY setrole) FROM pg_db_role_setting WHERE setdatabase = this.oid),
    'transactions', ARRAY(
      SELECT json_build_object(
        'id', concat(pid, ' ', coalesce(xact_start::text, backend_xid::text, backend_xmin::text)),
        'hasWritten', backend_xid IS NOT NULL,
        'statement', query)
      FROM pg_stat_get_activity(NULL)
      WHERE datid = this.oid AND pid <> pg_backend_pid() AND usesysid IS NOT NULL
        AND (xact_start IS NOT NULL OR backend_xid IS NOT NULL OR backend_xmin IS NOT NULL)))
  FROM pg_database AS this WHERE datname = current_database()`

const SIGNS_OF_WRITES = `
  SELECT EXISTS (SELECT FROM scenario_scope.journal) OR (SELECT count(*) FROM pg_largeobject_metadata) <> $1 OR EXISTS (
    SELECT FROM pg_stat_get_activity(NULL) WHERE backend_xid IS NOT NULL AND usesysid IS NOT NULL
      AND datid = (SELECT oid FROM pg_database WHERE datname = current_database()))`

export interface OpenTransaction {
  /** Its process and its start. */
  readonly id: string
  readonly hasWritten: boolean
  readonly statement: string
}

export interface DatabaseStatus {
  /** How many the journal has, by table. */
  readonly entries: Readonly<Record<string, number>>
  /** The first file of each table that now has another. */
  readonly firstFiles: Readonly<Record<string, string>>
  readonly largeObjects: readonly string[]
  /** What `ALTER DATABASE ... SET` has set. */
  readonly settings: string | null
  readonly transactions: readonly OpenTransaction[]
}

/**
 * A transaction that outlives its scenario could commit into the next one, so this waits for the open ones that matter.
 * Those that begin meanwhile do not prolong the wait. The result lists only those that did not end.
 */
export async function readStatus(
  session: PgSession,
  matters: (open: OpenTransaction) => boolean,
): Promise<DatabaseStatus> {
  const read = async (filter: typeof matters): Promise<DatabaseStatus> => {
    const status = JSON.parse((await session.value(STATUS, [], 'status')) as string) as DatabaseStatus
    return { ...status, transactions: status.transactions.filter(filter) }
  }
  const deadline = now() + PATIENCE
  let status = await read(matters)
  for (let pause = 1; status.transactions.length > 0 && now() < deadline; pause = Math.min(pause * 2, 50)) {
    await sleep(pause)
    const ids = status.transactions.map(({ id }) => id)
    status = await read(({ id }) => ids.includes(id))
    // The last one may have committed after this statement took its snapshot.
    if (status.transactions.length === 0) status = await read(() => false)
  }
  return status
}

/** A quicker look than `readStatus`. What it misses is found after the next scenario. */
export async function showsWrites(session: PgSession, largeObjects: number): Promise<boolean> {
  return (await session.value(SIGNS_OF_WRITES, [largeObjects], 'signs')) === 't'
}

/** A table gets a new file from TRUNCATE, which a trigger sees, and from VACUUM FULL and CLUSTER, which none does. */
export async function noteFirstFiles(session: PgSession): Promise<void> {
  await session.batch([
    'CREATE TEMPORARY TABLE IF NOT EXISTS first_files (rel oid, file oid)',
    'TRUNCATE pg_temp.first_files',
    `INSERT INTO pg_temp.first_files SELECT rel, pg_relation_filenode(rel) FROM (
      SELECT tgrelid FROM pg_trigger WHERE tgname = 'scenario_scope_rows' UNION SELECT 'scenario_scope.journal'::regclass
    ) AS tables (rel)`,
  ])
}

export async function acceptNewFiles(session: PgSession, oids: readonly string[]): Promise<void> {
  if (oids.length > 0)
    await session.rows('UPDATE pg_temp.first_files SET file = pg_relation_filenode(rel) WHERE rel = ANY($1)', [oids])
}
