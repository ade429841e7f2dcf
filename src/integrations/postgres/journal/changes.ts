// Reads from the journal what a scenario has done so far.
import type { CustomTypesConfig } from 'pg'
import type { PgSession } from '../session'
import type { TableChanges } from '../types'
import { DDL, netChanges, placesLiteral, type JournalEntry, type NetChange } from './entries'
import type { Relations } from './relations'

export type ParsedRow = Record<string, unknown>

/** A row, and a text by which it can be compared. `json` and other types have no equality of their own. */
interface ReadRow {
  readonly place: string
  readonly text: string
  readonly values: ParsedRow
}

/** Leaves out the entries at the journal's places `hidden`. `types` are the suite's parsers. */
export async function readChanges(
  session: PgSession,
  relations: Relations,
  hidden: readonly string[],
  types: CustomTypesConfig,
): Promise<Record<string, TableChanges>> {
  const tables = new Map<string, TableChanges>()
  await session.rows('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY')
  try {
    const entries = await session.rows<JournalEntry>(
      `SELECT * FROM scenario_scope.journal WHERE rel <> ${DDL} AND ctid <> ALL(${placesLiteral(hidden)})`,
    )
    for (const [oid, change] of netChanges(entries)) {
      // The scenario has dropped that table.
      if (!relations.has(oid)) continue
      const label = relations.labelOf(oid)
      const [before, now] = await readRows(session, relations, oid, change, types)
      const table = tables.get(label) ?? { added: [], changed: [], removed: [] }
      compare(change, before, now, table)
      if (table.added.length + table.changed.length + table.removed.length > 0) tables.set(label, table)
    }
  } finally {
    await session.rows('ROLLBACK')
  }
  return Object.fromEntries(tables)
}

async function readRows(
  session: PgSession,
  relations: Relations,
  oid: string,
  { gone, came }: NetChange,
  types: CustomTypesConfig,
): Promise<[before: ReadRow[], now: ReadRow[]]> {
  const table = relations.nameOf(oid)
  const columns = (await relations.shapeOf(oid)).storedColumns
  const read = async (place: string, row: string, source: string, values?: unknown[]): Promise<ReadRow[]> => {
    const list = columns.map((column) => `${row}.${column}`)
    const text = `SELECT ${[`${place}::text`, `ROW(${list.join()})::text`, ...list].join()} FROM ${source}`
    const { rows, fields } = await session.client.query({ text, values, types, rowMode: 'array' })
    return rows.map(([place, text, ...cells]) => ({
      ...{ place: String(place), text: String(text) },
      values: Object.fromEntries(fields.slice(2).map(({ name }, index) => [name, cells[index]])),
    }))
  }
  const before = `(SELECT old_row::${table} AS old_row FROM unnest($1::text[]) AS old_row OFFSET 0) AS gone`
  const places = placesLiteral(came)
  return [
    gone.length > 0 ? await read("''", '(old_row)', before, [gone.map(({ text }) => text)]) : [],
    came.length > 0 ? await read('t.ctid', 't', `ONLY ${table} AS t WHERE t.ctid = ANY(${places})`) : [],
  ]
}

/** A row that was updated to the same values, or removed and added again, has not changed. */
function compare({ gone, came }: NetChange, before: ReadRow[], now: ReadRow[], into: TableChanges): void {
  const unpaired = new Map(now.map((row) => [row.place, row]))
  const removed = new Map<string, ReadRow[]>()
  for (const [index, old] of before.entries()) {
    const updated = unpaired.get(gone[index]?.now ?? '')
    if (updated) unpaired.delete(updated.place)
    else if (!removed.get(old.text)?.push(old)) removed.set(old.text, [old])
    if (updated && updated.text !== old.text) into.changed.push({ before: old.values, after: updated.values })
  }
  for (const place of came) {
    const row = unpaired.get(place)
    if (row && !removed.get(row.text)?.pop()) into.added.push(row.values)
  }
  for (const { values } of [...removed.values()].flat()) into.removed.push(values)
}
