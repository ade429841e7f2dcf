// The journal: triggers note where each new row is, and what each old row was.
import type { PgSession } from '../session'

/** Set in the session that rewinds, whose own writes the triggers skip. */
const REWINDING = 'scenario_scope.rewinding'

/** The oids of what is neither PostgreSQL's, ours nor temporary. `c` is pg_class. */
export const IS_USERS = `
  c.relpersistence <> 't' AND c.relnamespace NOT IN (
    SELECT oid FROM pg_catalog.pg_namespace WHERE nspname IN ('pg_catalog', 'information_schema', 'scenario_scope'))`

// A version of a row is known by its place and by the transaction that wrote it, so tables need no key.
// The settings make a row's text mean the same whoever wrote it. The journal has no sequence, which would change lastval().
const OBJECTS = `
  CREATE SCHEMA scenario_scope;
  CREATE UNLOGGED TABLE scenario_scope.journal (
    rel oid NOT NULL, went tid, went_xmin xid, came tid, came_xmin xid, old_row text, truncated_file oid);

  CREATE FUNCTION scenario_scope.note() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER
  SET search_path = pg_catalog SET DateStyle = ISO SET IntervalStyle = postgres SET extra_float_digits = 3 SET lc_monetary = 'C'
  AS $$ BEGIN
    IF TG_OP = 'INSERT' THEN
      INSERT INTO scenario_scope.journal (rel, came, came_xmin) VALUES (TG_RELID, NEW.ctid, NEW.xmin);
    ELSIF TG_OP = 'UPDATE' THEN
      INSERT INTO scenario_scope.journal VALUES (TG_RELID, OLD.ctid, OLD.xmin, NEW.ctid, NEW.xmin, OLD::text);
    ELSIF TG_OP = 'DELETE' THEN
      INSERT INTO scenario_scope.journal VALUES (TG_RELID, OLD.ctid, OLD.xmin, NULL, NULL, OLD::text);
    ELSE
      INSERT INTO scenario_scope.journal (rel, truncated_file) VALUES (TG_RELID, pg_relation_filenode(TG_RELID));
      EXECUTE format('INSERT INTO scenario_scope.journal (rel, went, went_xmin, old_row)
        SELECT %s, t.ctid, t.xmin, ROW(t.*)::text FROM ONLY %s AS t', TG_RELID, TG_RELID::regclass);
    END IF;
    RETURN NULL;
  END $$;

  CREATE FUNCTION scenario_scope.note_ddl() RETURNS event_trigger LANGUAGE plpgsql SECURITY DEFINER
  SET search_path = pg_catalog
  AS $$ BEGIN
    IF current_setting('${REWINDING}', true) IS NULL AND to_regclass('scenario_scope.journal') IS NOT NULL THEN
      INSERT INTO scenario_scope.journal (rel) VALUES (0);
    END IF;
  END $$;

  DO $$ BEGIN
    IF current_setting('is_superuser')::boolean THEN
      CREATE EVENT TRIGGER scenario_scope ON ddl_command_end EXECUTE FUNCTION scenario_scope.note_ddl();
      ALTER EVENT TRIGGER scenario_scope ENABLE ALWAYS;
    END IF;
  END $$`

const TRIGGERS = ['scenario_scope_rows', 'scenario_scope_truncate'] as const
const UNLESS_REWINDING = `WHEN (pg_catalog.current_setting('${REWINDING}', true) IS NULL)`
/** Each table's lock is held until its transaction ends, and a server has room for only so many. */
const TABLES_PER_TRANSACTION = 200

/** A partitioned table has no rows of its own, so only its partitions are listed. */
const TABLES = `
  SELECT c.oid, c.oid::regclass AS name, pg_has_role(c.relowner, 'USAGE') AS owned,
    (SELECT count(*) FROM pg_trigger WHERE tgrelid = c.oid AND tgname = ANY($1) AND tgenabled = 'A') AS triggers
  FROM pg_class AS c WHERE c.relkind = 'r' AND ${IS_USERS}`

/** A template that was kept with another text here is made again. */
export const JOURNAL_FORMAT = [OBJECTS, ...createTriggers('')].join()

/** Makes a session fit to rewind. Replica mode turns off foreign keys, and the application's triggers and rules. */
export async function prepareToRewind(session: PgSession): Promise<void> {
  await session.batch([
    `SET ${REWINDING} = on`,
    'SET session_replication_role = replica',
    "SET default_transaction_isolation = 'read committed'",
    'SET default_transaction_read_only = off',
    'SET synchronous_commit = off',
    'SET row_security = off',
    'SET jit = off',
    'SET plan_cache_mode = force_generic_plan',
    'SET client_min_messages = error',
    'SET DateStyle = ISO',
    'SET IntervalStyle = postgres',
    'SET extra_float_digits = 3',
    "SET lc_monetary = 'C'",
    'SET xmloption = content',
    'SET array_nulls = on',
  ])
}

/** Gives every table its triggers, but for those in `kept`. Returns the names of the tables that the role may not alter. */
export async function installJournal(session: PgSession, kept: ReadonlySet<string> = new Set()): Promise<string[]> {
  if (!(await session.value("SELECT to_regclass('scenario_scope.journal')")))
    await session.batch(['DROP SCHEMA IF EXISTS scenario_scope CASCADE', OBJECTS])
  const tables = await session.rows<Record<'oid' | 'name' | 'owned' | 'triggers', string>>(TABLES, [TRIGGERS])
  const wrong = tables.filter(({ oid, triggers }) => Number(triggers) !== (kept.has(oid) ? 0 : TRIGGERS.length))
  const work = wrong
    .filter(({ owned }) => owned === 't')
    .map(({ oid, name }) => [...dropTriggers(name), ...(kept.has(oid) ? [] : createTriggers(name))])
  while (work.length > 0) await session.batch(work.splice(0, TABLES_PER_TRANSACTION).flat())
  return wrong.filter(({ owned }) => owned !== 't').map(({ name }) => name)
}

function dropTriggers(table: string): string[] {
  return TRIGGERS.map((trigger) => `DROP TRIGGER IF EXISTS ${trigger} ON ${table}`)
}

/** `ALWAYS` makes them fire for a writer that is itself in replica mode. */
function createTriggers(table: string): string[] {
  const [rows, truncate] = TRIGGERS
  const call = `${UNLESS_REWINDING} EXECUTE FUNCTION scenario_scope.note()`
  return [
    `CREATE TRIGGER ${rows} AFTER INSERT OR UPDATE OR DELETE ON ${table} FOR EACH ROW ${call}`,
    `CREATE TRIGGER ${truncate} BEFORE TRUNCATE ON ${table} FOR EACH STATEMENT ${call}`,
    `ALTER TABLE ${table} ENABLE ALWAYS TRIGGER ${rows}, ENABLE ALWAYS TRIGGER ${truncate}`,
  ]
}
