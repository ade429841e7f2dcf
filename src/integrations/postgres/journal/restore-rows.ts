// Undoes what the journal holds for some tables. A row that is simply put back would come last in its table, so all
// rows from the first missing one on are written again in their first order.
//
// Only VACUUM frees their old places, and it cannot run in a transaction. The application may read at any time, and must
// never miss a row. So the rows move twice, each time in one transaction: aside, and then back.
import type { PgSession } from '../session'
import { byPlace, netChanges, placesLiteral, type JournalEntry, type NetChange, type PlacedRow } from './entries'
import { insertInOrder, type Placed } from './insert-in-order'
import type { Relations, TableShape } from './relations'
import { vacuum } from './storage'

/** Beyond this many rows, a new copy is quicker. */
export const MOST_ROWS = 50_000

export interface RowMove {
  readonly direction: 'aside' | 'back'
  /** The tables, each with the place from which on its rows have to move, if that is known before the journal is read. */
  readonly tables: ReadonlyMap<string, string | undefined>
  /** Runs beside the deletions, and ends before anybody else can write to these tables again. */
  readonly whileLocked?: (changes: ReadonlyMap<string, NetChange>) => Promise<void>
}

/** The rows of one table after a move. */
export interface MovedTail {
  /** Where the first of them belongs. */
  readonly from: string
  readonly first: Placed
  readonly last: Placed
}

interface TableToMove extends Pick<NetChange, 'came' | 'gone'> {
  readonly oid: string
  readonly shape: TableShape
  readonly from: string | undefined
}

/** A session goes on filling the page that it wrote to last, until the table's definition is touched. This changes nothing. */
const FORGET_LAST_PAGE = 'RESET (scenario_scope)'

/** Undoes the journal's entries too. Gives the tables in which rows have moved, by oid. */
export async function moveRows(
  session: PgSession,
  relations: Relations,
  move: RowMove,
): Promise<Map<string, MovedTail>> {
  const shapes = new Map<string, TableShape>()
  for (const oid of move.tables.keys()) shapes.set(oid, await relations.shapeOf(oid))
  const names = [...shapes.values()].map(({ name }) => name)
  const isBack = move.direction === 'back'
  if (isBack) await vacuum(session, names, 'to refill')
  const opening = await session.batch([
    'BEGIN',
    `LOCK ${names.map((name) => `ONLY ${name}`).join(', ')} IN EXCLUSIVE MODE`,
    ...(isBack ? names.map((name) => `ALTER TABLE ONLY ${name} ${FORGET_LAST_PAGE}`) : []),
    ...switches(shapes.values(), 'off'),
    `DELETE FROM scenario_scope.journal WHERE rel IN (${[...shapes.keys()].join()}) RETURNING *`,
  ])
  const changes = netChanges(opening.at(-1)?.rows as JournalEntry[])
  const tables = [...shapes].map(([oid, shape]): TableToMove => {
    const { came = [], gone = [] } = changes.get(oid) ?? {}
    const starts = [gone[0]?.place, move.tables.get(oid)].flatMap((place) => (place ? { place } : []))
    return { oid, shape, came, gone, from: starts.sort(byPlace)[0]?.place }
  })
  const beside = move.whileLocked?.(changes)
  const writing = writeTails(session, relations, tables, isBack)
  await Promise.allSettled([writing, beside])
  const [moved] = await Promise.all([writing, beside])
  await session.batch(moved ? [...switches(shapes.values(), 'on'), 'COMMIT'] : ['ROLLBACK'])
  return moved ?? moveRows(session, relations, move)
}

/** `undefined` if rows have landed out of order. */
async function writeTails(
  session: PgSession,
  relations: Relations,
  tables: readonly TableToMove[],
  isBack: boolean,
): Promise<Map<string, MovedTail> | undefined> {
  const results = await session.batch(tables.flatMap(deletionsFor))
  const tails = tables.flatMap(({ oid, shape, came, gone, from }) => {
    if (came.length > 0 && results.shift()?.rowCount !== came.length)
      throw new Error(`${relations.labelOf(oid)} was changed in a way that no trigger sees`)
    const left = from ? (results.shift()?.rows as PlacedRow[]).sort(byPlace) : []
    const rows = [...gone, ...left].sort(byPlace)
    if (rows.length > MOST_ROWS)
      throw new Error(`more than ${MOST_ROWS} rows of ${relations.labelOf(oid)} would have to be written again`)
    if (!from || rows.length === 0) return []
    return { oid, shape, rows, from, earliest: isBack ? from : (left.at(-1)?.place ?? from) }
  })
  const landed = await insertInOrder(session, tails)
  const moved = tails.map(({ oid, from }, at) => [oid, { from, first: landed?.[at]?.[0], last: landed?.[at]?.at(-1) }])
  return landed && new Map(moved as [string, MovedTail][])
}

/**
 * Whether a gap is left before one of the rows, which the next new row would take. That happens where another connection's
 * snapshot still needed the old rows, or where the rows that stood aside were in the way.
 */
export function hasGap(back: MovedTail, aside: MovedTail): boolean {
  return back.first.place !== back.from || byPlace(back.last, aside.first) > 0
}

function deletionsFor({ shape: { name }, came: places, from }: TableToMove): string[] {
  const deletion = `DELETE FROM ONLY ${name} AS t WHERE`
  return [
    ...(places.length > 0 ? [`${deletion} ctid = ANY(${placesLiteral(places)})`] : []),
    ...(from ? [`${deletion} ctid >= '${from}' RETURNING ctid AS place, ROW(t.*)::text AS text`] : []),
  ]
}

function switches(shapes: Iterable<TableShape>, position: 'on' | 'off'): string[] {
  return [...shapes].flatMap(({ name, switches }) =>
    switches.map((clauses) => `ALTER TABLE ONLY ${name} ${clauses[position]}`),
  )
}
