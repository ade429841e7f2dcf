// Writes rows so that they lie in their table in the given order. PostgreSQL puts a row into any gap that it fits.
import { literal, type PgSession } from '../session'
import { byPlace, type PlacedRow } from './entries'
import type { TableShape } from './relations'

/** The rows of one table that have to be written again, in their first order. */
export interface TailRows {
  readonly shape: TableShape
  readonly rows: readonly PlacedRow[]
  /** No row may land before this place. */
  readonly earliest: string
}

export type Placed = Pick<PlacedRow, 'place'>

/** Each try at one row takes longer than the last, so a table with many empty pages is better copied anew. */
const MOST_TRIES = 1500

/** The tables whose rows did not land in order when they were written all at once. */
const uneven = new WeakSet<TableShape>()

/**
 * Gives the places where the rows of each tail have landed. `undefined` if that was out of order: the caller then has to
 * roll back and try again, which takes the slower way.
 */
export async function insertInOrder(session: PgSession, tails: readonly TailRows[]): Promise<Placed[][] | undefined> {
  const results = await session.batch(tails.map((tail) => (uneven.has(tail.shape) ? rowByRow(tail) : allAtOnce(tail))))
  const landed = results.filter(({ fields }) => fields.length > 0).map(({ rows }) => rows as Placed[])
  const disordered = tails.filter(({ earliest }, at) => !isAscending([{ place: earliest }, ...(landed[at] ?? [])]))
  for (const { shape } of disordered) uneven.add(shape)
  return disordered.length > 0 ? undefined : landed
}

function isAscending(rows: readonly Placed[]): boolean {
  return rows.every((row, index) => index === 0 || byPlace(rows[index - 1] as Placed, row) <= 0)
}

/** Gives the place of each row. `OFFSET 0` has a row parsed once, and not once for each column. */
function allAtOnce({ shape, rows }: TailRows): string {
  const parsed = `(SELECT row_text::${shape.name} AS first_row FROM unnest(${textsOf(rows)}) AS row_text OFFSET 0) AS parsed`
  return `${insertion(shape)} FROM ${parsed} RETURNING ctid AS place`
}

/**
 * A row that lands before its predecessor is deleted and written again.
 * The deleted version fills that gap until the transaction ends. Gives the places of the rows.
 */
function rowByRow({ shape, rows, earliest }: TailRows): string {
  return `DO ${literal(`
    #variable_conflict use_variable
    DECLARE first_row record; row_text text; landed tid; previous tid := '${earliest}';
    BEGIN
      FOREACH row_text IN ARRAY ${textsOf(rows)} LOOP
        first_row := row_text::${shape.name};
        FOR tries IN 1..${MOST_TRIES} LOOP
          ${insertion(shape)} RETURNING ctid INTO landed;
          EXIT WHEN landed >= previous;
          DELETE FROM ONLY ${shape.name} WHERE ctid = landed;
        END LOOP;
        IF landed < previous THEN RAISE 'the rows of % cannot be put back in order', ${literal(shape.name)}; END IF;
        previous := landed;
      END LOOP;
    END`)}; SELECT ctid AS place FROM ONLY ${shape.name} WHERE ctid >= '${earliest}' ORDER BY 1`
}

function insertion({ name, columns }: TableShape): string {
  const values = columns.map((column) => `(first_row).${column}`)
  return `INSERT INTO ${name} ${columns.length > 0 ? `(${columns.join()})` : ''} OVERRIDING SYSTEM VALUE SELECT ${values.join()}`
}

function textsOf(rows: readonly PlacedRow[]): string {
  return `ARRAY[${rows.map(({ text }) => literal(text)).join()}]`
}
