// The changed rows as lines of "What happened". Rows are written as JSON, in which secrets are masked by column name.
import { isDeepStrictEqual } from 'node:util'
import { mask } from '../../index'
import type { ParsedRow } from './journal/changes'
import type { TableChanges } from './types'

/** Of each kind of change to one table. */
const MOST_LINES = 20
/** In a table such as `sessions` or `tokens`, the secret itself often has one of these plain names. */
const PLAIN_NAMES = /^(?:id|key|value|code|hash|data|access|refresh)$/i
/** In a table of settings, one cell names what another holds. */
const LABELS = /(?:name|key|type|setting)$/i
const LABELLED = /(?:value|val|data)$/i

export function describeChanges(changes: Record<string, TableChanges>): string[] {
  return Object.entries(changes).flatMap(([table, { added, changed, removed }]) => [
    ...linesFor(`added to ${table}`, added, (row) => json(shown(table, row))),
    ...linesFor(`changed in ${table}`, changed, ({ before, after }) => {
      const differs = (column: string): boolean => !isDeepStrictEqual(before[column], after[column])
      // The first column is usually the key, which tells what row it is.
      const named = pick(shown(table, before), (column, index) => index === 0 || differs(column))
      return `${json(named)} -> ${json(pick(shown(table, after), differs))}`
    }),
    ...linesFor(`removed from ${table}`, removed, (row) => json(shown(table, row))),
  ])
}

function linesFor<T>(prefix: string, rows: readonly T[], describe: (row: T) => string): string[] {
  const lines = rows.slice(-MOST_LINES).map((row) => `${prefix} ${describe(row)}`)
  return rows.length > MOST_LINES ? [...lines, `${prefix} ${rows.length} rows in all`] : lines
}

function pick(row: ParsedRow, isWanted: (column: string, index: number) => boolean): ParsedRow {
  return Object.fromEntries(Object.entries(row).filter(([column], index) => isWanted(column, index)))
}

/** Takes the whole row, since what marks a cell as secret may be left out of the line. */
function shown(table: string, row: ParsedRow): ParsedRow {
  const holdsSecrets = isSecretName(table)
  const isLabelled = Object.entries(row).some(([column, cell]) => LABELS.test(column) && isSecretName(cell))
  const cells = Object.entries(row).map(([column, cell]) => {
    if (holdsSecrets && PLAIN_NAMES.test(column) && (typeof cell === 'string' || /^code$/i.test(column)))
      return [column, '***']
    if (isLabelled && cell !== null && LABELLED.test(column)) return [column, '***']
    return [column, Buffer.isBuffer(cell) ? `(${cell.length} bytes)` : cell]
  })
  return Object.fromEntries(cells) as ParsedRow
}

function isSecretName(name: unknown): boolean {
  const assignment = typeof name === 'string' ? `${name.replace(/\W/g, '_').slice(-80)}=x` : ''
  return mask(assignment) !== assignment
}

function json(row: ParsedRow): string {
  return JSON.stringify(row, (_key, value) => (typeof value === 'bigint' ? String(value) : value))
}
