// The tables and sequences of a database, and which of them the option `keep` names.
import { DefinitionError } from '../../../index'
import type { PgSession } from '../session'
import { IS_USERS } from './install'

export interface RelationRow {
  readonly oid: string
  readonly kind: 'r' | 'p' | 'S'
  /** Quoted for SQL. */
  readonly name: string
  readonly schema: string
  readonly relname: string
  /** The partitioned table of a partition, or the table that owns a sequence. */
  readonly parent: string | null
  readonly cache: string | null
  /** Whether row security hides rows from our role. */
  readonly hidden: 't' | 'f'
}

export interface TableShape {
  /** Quoted for SQL. */
  readonly name: string
  /** Those that an INSERT may name, quoted. */
  readonly columns: readonly string[]
  /** All but the virtual ones, which have no value in a trigger's row. */
  readonly storedColumns: readonly string[]
  /** The application's triggers and rules that fire in replica mode too, as clauses of ALTER TABLE. */
  readonly switches: readonly { readonly off: string; readonly on: string }[]
}

const RELATIONS = `
  SELECT c.oid, c.relkind AS kind, format('%I.%I', n.nspname, c.relname) AS name, n.nspname AS schema, c.relname,
    CASE WHEN c.relispartition THEN (SELECT inhparent FROM pg_inherits WHERE inhrelid = c.oid)
      WHEN c.relkind = 'S' THEN (SELECT min(refobjid) FROM pg_depend
        WHERE classid = 'pg_class'::regclass AND objid = c.oid AND refclassid = classid AND deptype IN ('a', 'i'))
    END AS parent,
    (SELECT seqcache FROM pg_sequence WHERE seqrelid = c.oid) AS cache,
    c.relkind = 'r' AND row_security_active(c.oid) AS hidden
  FROM pg_class AS c JOIN pg_namespace AS n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'S') AND ${IS_USERS}`

const COLUMNS = `
  SELECT quote_ident(attname) AS quoted, attgenerated FROM pg_attribute
  WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped ORDER BY attnum`

const SWITCHES = `
  SELECT format('DISABLE %s %I', kind, name) AS off,
    format('ENABLE %s %s %I', CASE mode WHEN 'A' THEN 'ALWAYS' ELSE 'REPLICA' END, kind, name) AS on
  FROM (
    SELECT 'TRIGGER', tgname, tgenabled FROM pg_trigger WHERE tgrelid = $1 AND tgname !~ '^scenario_scope_'
    UNION ALL SELECT 'RULE', rulename, ev_enabled FROM pg_rewrite WHERE ev_class = $1
  ) AS switches (kind, name, mode) WHERE mode IN ('A', 'R')`

export class Relations {
  readonly #shapes = new Map<string, TableShape>()

  private constructor(
    private readonly session: PgSession,
    private readonly byOid: ReadonlyMap<string, RelationRow>,
  ) {}

  static async read(session: PgSession): Promise<Relations> {
    const rows = await session.rows<RelationRow>(RELATIONS)
    return new Relations(session, new Map(rows.map((row) => [row.oid, row])))
  }

  get all(): RelationRow[] {
    return [...this.byOid.values()]
  }

  has(oid: string): boolean {
    return this.byOid.has(oid)
  }

  nameOf(oid: string): string {
    return this.#get(oid).name
  }

  /** The name for people. A partition goes by the name of its table. */
  labelOf(oid: string): string {
    const { kind, parent, schema, relname } = this.#get(oid)
    if (parent && kind !== 'S') return this.labelOf(parent)
    return schema === 'public' ? relname : `${schema}.${relname}`
  }

  /** The oids that `keep` names, with their partitions and their own sequences. */
  keptBy(keep: readonly string[]): Set<string> {
    const isKept = (row: RelationRow | undefined): boolean =>
      row !== undefined &&
      (namesOf(row).some((name) => keep.includes(name)) || isKept(this.byOid.get(row.parent ?? '')))
    return new Set(this.all.filter(isKept).map(({ oid }) => oid))
  }

  checkNames(keep: readonly string[]): void {
    const known = new Set(this.all.flatMap(namesOf))
    const unknown = keep.find((name) => !known.has(name))
    if (unknown === undefined) return
    const tables = [...new Set(this.all.flatMap(({ oid, kind }) => (kind === 'S' ? [] : this.labelOf(oid))))].sort()
    throw new DefinitionError(
      `The option "keep" of definePostgres names ${JSON.stringify(unknown)}, which is no table or sequence.`,
      `write name, schema.name or schema.*, without quotes. The tables are: ${listOf(tables, 30) || 'none'}.`,
    )
  }

  async shapeOf(oid: string): Promise<TableShape> {
    const known = this.#shapes.get(oid)
    if (known) return known
    const columns = await this.session.rows<Record<'quoted' | 'attgenerated', string>>(COLUMNS, [oid])
    const shape = {
      name: this.nameOf(oid),
      columns: columns.filter(({ attgenerated }) => !attgenerated).map(({ quoted }) => quoted),
      storedColumns: columns.filter(({ attgenerated }) => attgenerated !== 'v').map(({ quoted }) => quoted),
      switches: await this.session.rows<TableShape['switches'][number]>(SWITCHES, [oid]),
    }
    this.#shapes.set(oid, shape)
    return shape
  }

  #get(oid: string): RelationRow {
    const row = this.byOid.get(oid)
    if (!row) throw new Error('its schema was changed')
    return row
  }
}

export function listOf(names: readonly string[], limit = 5): string {
  const more = names.length > limit ? ` and ${names.length - limit} more` : ''
  return `${names.slice(0, limit).join(', ')}${more}`
}

function namesOf({ schema, relname }: RelationRow): string[] {
  return [relname, `${schema}.${relname}`, `${schema}.*`]
}
