// A query whose result changes when the schema does. `CREATE TABLE IF NOT EXISTS` and temporary tables leave it the same.
import { identifier, type PgSession } from '../session'

const TEMPORARY_SCHEMAS = "(SELECT oid FROM pg_namespace WHERE nspname ~ '^pg_(toast_)?temp_')"
const TEMPORARY_TABLES = "(SELECT oid FROM pg_class WHERE relpersistence = 't')"
const VERSION = 'xmin::text::bigint'

/** How to leave out the rows of temporary objects. */
const FILTERS: Readonly<Record<string, string>> = {
  pg_attrdef: `adrelid NOT IN ${TEMPORARY_TABLES}`,
  pg_attribute: `attrelid >= 16384 AND attrelid NOT IN ${TEMPORARY_TABLES}`,
  pg_class: "relpersistence <> 't'",
  pg_constraint: `connamespace NOT IN ${TEMPORARY_SCHEMAS}`,
  pg_index: `indrelid NOT IN ${TEMPORARY_TABLES}`,
  pg_namespace: `oid NOT IN ${TEMPORARY_SCHEMAS}`,
  pg_proc: `pronamespace NOT IN ${TEMPORARY_SCHEMAS}`,
  pg_rewrite: `ev_class NOT IN ${TEMPORARY_TABLES}`,
  pg_sequence: `seqrelid NOT IN ${TEMPORARY_TABLES}`,
  pg_trigger: `tgrelid NOT IN ${TEMPORARY_TABLES}`,
  pg_type: `typnamespace NOT IN ${TEMPORARY_SCHEMAS}`,
}

/** TRUNCATE, RESTART and the rewind itself write new versions of these rows, so their content has to be compared. */
const CONTENTS: Readonly<Record<string, string>> = {
  pg_class: `oid, relname, relnamespace, relowner, relacl, reloptions, relpersistence, relam, reltablespace,
    relrowsecurity, relforcerowsecurity, relreplident, relispopulated, relispartition`,
  pg_rewrite: 'oid, rulename, ev_enabled, CASE WHEN oid >= 16384 THEN ev_action::text END',
  pg_sequence: 'pg_sequence.*',
  pg_trigger: 'oid, tgname, tgenabled, tgfoid, tgtype, tgattr, tgargs, tgqual',
}

const CATALOGS = `
  SELECT relname FROM pg_class
  WHERE relnamespace = 'pg_catalog'::regnamespace AND relkind = 'r' AND NOT relisshared AND has_table_privilege(oid, 'SELECT')
    AND relname !~ '^pg_(statistic$|statistic_ext_data|largeobject|depend)'`

/** No trigger sees the rows of a materialized view. */
const VIEWS = "SELECT oid::regclass FROM pg_class WHERE relkind = 'm' AND relispopulated"

export async function fingerprintQuery(session: PgSession): Promise<string> {
  const summary = (term: string, source: string): string => `SELECT concat(count(*), ' ', sum(${term})) FROM ${source}`
  const catalogs = (await session.column(CATALOGS)).map((name) =>
    summary(
      CONTENTS[name] ? `hashtextextended(ROW(${CONTENTS[name]})::text, 0)` : VERSION,
      `pg_catalog.${identifier(name)} WHERE ${FILTERS[name] ?? 'true'}`,
    ),
  )
  const views = (await session.column(VIEWS)).map((name) => summary(VERSION, name))
  const parts = [...catalogs, ...views].join(' UNION ALL ')
  return `SELECT md5(string_agg(part, ',' ORDER BY part)) FROM (${parts}) AS parts (part)`
}
