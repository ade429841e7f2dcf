// Keeps each table's storage as in a new copy. Where a new row lands, and which plan a query gets, then do not depend on
// earlier scenarios, and neither does the order of a result without ORDER BY.
import type { PgSession } from '../session'

const OPTIONS = {
  quick: 'PROCESS_TOAST false',
  'to refill': 'PROCESS_TOAST false, TRUNCATE false, INDEX_CLEANUP true',
  'with long values': 'PROCESS_TOAST true',
}

/** A table that another session has locked is left as it is: its rows and their order are right without this. */
export async function vacuum(
  session: PgSession,
  tables: readonly string[],
  kind: keyof typeof OPTIONS = 'quick',
): Promise<void> {
  if (tables.length > 0) await session.rows(`VACUUM (SKIP_LOCKED, ${OPTIONS[kind]}) ${tables.join(', ')}`)
}

/** Closes the gaps that removed rows have left before others, since a new row would go there and come first. */
export async function compact(session: PgSession, tables: readonly string[]): Promise<void> {
  const withGaps: string[] = []
  for (const table of tables) if ((await session.value(hasGaps(table))) === 't') withGaps.push(table)
  if (withGaps.length > 0) await session.rows(`VACUUM (FULL, SKIP_LOCKED) ${withGaps.join(', ')}`)
  await vacuum(session, tables)
}

function hasGaps(table: string): string {
  return `
    SELECT sum(last_slot) > sum(row_count) OR max(page) >= count(*) FROM (
      SELECT place[0] AS page, max(place[1]) AS last_slot, count(*) AS row_count
      FROM (SELECT ctid::text::point AS place FROM ONLY ${table}) AS places GROUP BY 1
    ) AS pages`
}
