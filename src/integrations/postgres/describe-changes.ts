// The changed rows as lines of "What happened". Rows are written as JSON, in which secrets are masked by column name.
import { isDeepStrictEqual } from 'node:util'
import { mask } from '../../index'
import type { ParsedRow } from './journal/changes'
import type { TableChanges } from './types'

/** Of each kind of change to one table. */
const MOST_LINES = 20
/** In a table such as `sessions` or `tokens`, the secret itself often has one of these plain names. */
const PLAIN_NAMES = /^(?:id|key|value|code|hash|data)$/i

export function describeChanges(changes: Record<string, TableChanges>): string[] {
  return Object.entries(changes).flatMap(([table, { added, changed, removed }]) => [
    ...linesFor(`added to ${table}`, added, (row) => json(table, row)),
    ...linesFor(`changed in ${table}`, changed, ({ before, after }) => {
      const differs = (column: string): boolean => !isDeepStrictEqual(before[column], after[column])
      // The first column is usually the key, which tells what row it is.
      const named = pick(before, (column, index) => index === 0 || differs(column))
      return `${json(table, named)} -> ${json(table, pick(after, differs))}`
    }),
    ...linesFor(`removed from ${table}`, removed, (row) => json(table, row)),
  ])
}

function linesFor<T>(prefix: string, rows: readonly T[], describe: (row: T) => string): string[] {
  const lines = rows.slice(-MOST_LINES).map((row) => `${prefix} ${describe(row)}`)
  return rows.length > MOST_LINES ? [...lines, `${prefix} ${rows.length - MOST_LINES} earlier rows`] : lines
}

function pick(row: ParsedRow, isWanted: (column: string, index: number) => boolean): ParsedRow {
  return Object.fromEntries(Object.entries(row).filter(([column], index) => isWanted(column, index)))
}

function json(table: string, row: ParsedRow): string {
  const holdsSecrets = mask(`${table}=x`) !== `${table}=x`
  const cells = Object.entries(row).map(([column, cell]) => {
    if (holdsSecrets && typeof cell === 'string' && PLAIN_NAMES.test(column)) return [column, '***']
    return [column, Buffer.isBuffer(cell) ? `(${cell.length} bytes)` : cell]
  })
  return JSON.stringify(Object.fromEntries(cells), (_key, value) => (typeof value === 'bigint' ? String(value) : value))
}
