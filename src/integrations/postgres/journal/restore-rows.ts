// Undoes what the journal holds for some tables. A row that is simply put back would come last in its table, so all
// rows from the first missing one on are taken out and written again in their first order.
import { literal, type PgSession } from '../session'
import { byPlace, netChanges, placesLiteral, type JournalEntry, type NetChange, type PlacedRow } from './entries'
import type { Relations, TableShape } from './relations'
import { vacuum } from './storage'

/** Beyond this many rows, a new copy is quicker. */
export const MOST_ROWS = 50_000

/** The rows of one table that have to be written again, in their first order. */
export interface TableTail {
  readonly oid: string
  readonly shape: TableShape
  readonly rows: readonly PlacedRow[]
  /** The place of the first. */
  readonly from: string
}

/** The tables whose rows did not land in order when they were written all at once. */
const uneven = new WeakSet<TableShape>()

/**
 * One transaction. `gaps` has the tables whose rows have to move forward, each with the place where the gap begins.
 * `whileLocked` runs beside the deletions, when nobody else can write to these tables.
 */
export async function takeRowsOut(
  session: PgSession,
  relations: Relations,
  gaps: ReadonlyMap<string, string | undefined>,
  whileLocked: (changes: ReadonlyMap<string, NetChange>) => Promise<void>,
): Promise<TableTail[]> {
  const shapes = new Map<string, TableShape>()
  for (const oid of gaps.keys()) shapes.set(oid, await relations.shapeOf(oid))
  const opening = await session.batch([
    'BEGIN',
    `LOCK ${[...shapes.values()].map(({ name }) => `ONLY ${name}`).join(', ')} IN EXCLUSIVE MODE`,
    ...switches(shapes.values(), 'off'),
    `DELETE FROM scenario_scope.journal WHERE rel IN (${[...shapes.keys()].join()}) RETURNING *`,
  ])
  const changes = netChanges(opening.at(-1)?.rows as JournalEntry[])
  const tables = [...shapes].map(([oid, shape]) => {
    const { came = [], gone = [] } = changes.get(oid) ?? {}
    const starts = [gone[0]?.place, gaps.get(oid)].flatMap((place) => (place ? { place } : []))
    return { oid, shape, came, gone, from: starts.sort(byPlace)[0]?.place }
  })
  const deletions = tables.flatMap(({ shape, came, from }) => deletionsFor(shape, came, from))
  // The transaction may have been committed by then, so this failure must not look like one that is tried again.
  const beside = whileLocked(changes).catch((cause: Error) => Promise.reject(new Error(cause.message, { cause })))
  const deleting = session.batch([...deletions, ...switches(shapes.values(), 'on'), 'COMMIT'])
  await Promise.allSettled([deleting, beside])
  const [results] = await Promise.all([deleting, beside])
  return tables.flatMap(({ oid, shape, came, gone, from }) => {
    if (came.length > 0 && results.shift()?.rowCount !== came.length)
      throw new Error(`${relations.labelOf(oid)} was changed in a way that no trigger sees`)
    const rows = from ? [...gone, ...(results.shift()?.rows as PlacedRow[])].sort(byPlace) : []
    if (rows.length > MOST_ROWS)
      throw new Error(`more than ${MOST_ROWS} rows of ${relations.labelOf(oid)} would have to be written again`)
    return from && rows.length > 0 ? { oid, shape, rows, from } : []
  })
}

/** Returns the tables that now have a gap, because another connection's snapshot still needed the old rows. */
export async function putRowsBack(session: PgSession, tails: readonly TableTail[]): Promise<TableTail[]> {
  if (tails.length === 0) return []
  const shapes = tails.map(({ shape }) => shape)
  const names = shapes.map(({ name }) => name)
  await vacuum(session, names, 'to refill')
  const insertions = tails.map((tail) => (uneven.has(tail.shape) ? rowByRow(tail) : allAtOnce(tail)))
  // Nobody sees the rows until their order is known to be right, so nobody can change those that are taken back.
  const results = await session.batch(['BEGIN', ...switches(shapes, 'off'), ...insertions, ...switches(shapes, 'on')])
  const landed = results.filter(({ fields }) => fields.length > 0).map(({ rows }) => rows as { place: string }[])
  const disordered = tails.filter(
    ({ shape, from }, index) => !uneven.has(shape) && !isAscending([{ place: from }, ...(landed[index] ?? [])]),
  )
  if (disordered.length > 0) {
    for (const { shape } of disordered) uneven.add(shape)
    await session.rows('ROLLBACK')
    return putRowsBack(session, tails)
  }
  await session.rows('COMMIT')
  return tails.filter(({ from }, index) => landed[index]?.[0]?.place !== from)
}

function isAscending(rows: readonly { place: string }[]): boolean {
  return rows.every((row, index) => index === 0 || byPlace(rows[index - 1] as typeof row, row) <= 0)
}

function deletionsFor({ name }: TableShape, places: readonly string[], from?: string): string[] {
  const deletion = `DELETE FROM ONLY ${name} AS t WHERE`
  return [
    ...(places.length > 0 ? [`${deletion} ctid = ANY(${placesLiteral(places)})`] : []),
    ...(from ? [`${deletion} ctid >= '${from}' RETURNING ctid AS place, ROW(t.*)::text AS text`] : []),
  ]
}

/** Gives the place of each row. `OFFSET 0` has a row parsed once, and not once for each column. */
function allAtOnce({ shape, rows }: TableTail): string {
  const parsed = `(SELECT row_text::${shape.name} AS first_row FROM unnest(${textsOf(rows)}) AS row_text OFFSET 0) AS parsed`
  return `${insertion(shape)} FROM ${parsed} RETURNING ctid AS place`
}

/**
 * PostgreSQL puts a row into any gap that it fits. One that lands before its predecessor is deleted and written again.
 * The deleted version fills that gap until the transaction ends, so the loop always ends. Gives the first row's place.
 */
function rowByRow({ shape, rows, from }: TableTail): string {
  return `DO ${literal(`
    #variable_conflict use_variable
    DECLARE first_row record; row_text text; landed tid; previous tid := '${from}';
    BEGIN
      FOREACH row_text IN ARRAY ${textsOf(rows)} LOOP
        first_row := row_text::${shape.name};
        LOOP
          ${insertion(shape)} RETURNING ctid INTO landed;
          EXIT WHEN landed >= previous;
          DELETE FROM ONLY ${shape.name} WHERE ctid = landed;
        END LOOP;
        previous := landed;
      END LOOP;
    END`)}; SELECT min(ctid) AS place FROM ONLY ${shape.name} WHERE ctid >= '${from}'`
}

function insertion({ name, columns }: TableShape): string {
  const values = columns.map((column) => `(first_row).${column}`)
  return `INSERT INTO ${name} ${columns.length > 0 ? `(${columns.join()})` : ''} OVERRIDING SYSTEM VALUE SELECT ${values.join()}`
}

function textsOf(rows: readonly PlacedRow[]): string {
  return `ARRAY[${rows.map(({ text }) => literal(text)).join()}]`
}

function switches(shapes: Iterable<TableShape>, position: 'on' | 'off'): string[] {
  return [...shapes].flatMap(({ name, switches }) =>
    switches.map((clauses) => `ALTER TABLE ONLY ${name} ${clauses[position]}`),
  )
}
