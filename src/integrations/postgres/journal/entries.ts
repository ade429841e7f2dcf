// Sums up the journal: which first rows have gone from each table, and which rows are there now that were not.
export interface JournalEntry {
  readonly rel: string
  readonly went: string | null
  readonly went_xmin: string | null
  readonly came: string | null
  readonly came_xmin: string | null
  readonly old_row: string | null
  readonly truncated_file: string | null
}

export interface PlacedRow {
  /** Its ctid, such as `(0,1)`. */
  readonly place: string
  /** The whole row, as PostgreSQL writes a composite value. */
  readonly text: string
}

export interface NetChange {
  /** With `now`, the row was updated and is at that place. */
  readonly gone: (PlacedRow & { readonly now: string | undefined })[]
  /** The places of all row versions that are new, updated ones included. */
  readonly came: string[]
  /** The files that the table had when it was truncated. */
  readonly truncatedFiles: string[]
}

/** The journal's number for a statement that may have changed the schema. */
export const DDL = '0'

/** By the table's oid. The order of entries does not matter, since nested triggers write them out of order. */
export function netChanges(entries: readonly JournalEntry[]): Map<string, NetChange> {
  const tables = new Map<string, NetChange>()
  const wentKey = ({ rel, went, went_xmin }: JournalEntry): string => `${rel}${went}${went_xmin}`
  const cameKey = ({ rel, came, came_xmin }: JournalEntry): string => `${rel}${came}${came_xmin}`
  // After TRUNCATE, one transaction can use a place twice. That is why these are counts.
  const balance = new Map<string, number>()
  const successors = new Map<string, JournalEntry>()
  for (const entry of entries) {
    if (entry.came) balance.set(cameKey(entry), (balance.get(cameKey(entry)) ?? 0) + 1)
    if (entry.went) balance.set(wentKey(entry), (balance.get(wentKey(entry)) ?? 0) - 1)
    if (entry.went) successors.set(wentKey(entry), entry)
  }
  const placeNow = (first: JournalEntry): string | undefined => {
    let entry: JournalEntry | undefined = first
    while (entry?.came && !balance.get(cameKey(entry))) {
      const key = cameKey(entry)
      entry = successors.get(key)
      successors.delete(key)
    }
    return entry?.came ?? undefined
  }
  const listed = new Set<string>()
  for (const entry of entries) {
    if (!tables.has(entry.rel)) tables.set(entry.rel, { gone: [], came: [], truncatedFiles: [] })
    const { gone, came, truncatedFiles } = tables.get(entry.rel) as NetChange
    if (entry.truncated_file) truncatedFiles.push(entry.truncated_file)
    if (entry.went && balance.get(wentKey(entry)) === -1)
      gone.push({ place: entry.went, text: entry.old_row as string, now: placeNow(entry) })
    if (entry.came && balance.get(cameKey(entry)) === 1 && !listed.has(cameKey(entry))) {
      listed.add(cameKey(entry))
      came.push(entry.came)
    }
  }
  for (const { gone } of tables.values()) gone.sort(byPlace)
  return tables
}

export function byPlace(one: { place: string }, other: { place: string }): number {
  return positionOf(one.place) - positionOf(other.place)
}

function positionOf(place: string): number {
  const comma = place.indexOf(',')
  return Number(place.slice(1, comma)) * 2 ** 16 + Number(place.slice(comma + 1, -1))
}

/** A list of places as an SQL value. They come from the server, and hold only digits and punctuation. */
export function placesLiteral(places: readonly string[]): string {
  return `'{${places.map((place) => `"${place}"`).join(',')}}'::pg_catalog.tid[]`
}
