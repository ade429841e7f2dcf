// Masks the secrets in tables, which are known by a column's heading or by a row's first cell.
import { isSecretLabel, MASK } from './secret-names'

/** Masks the columns whose heading names a secret, and the rows whose first cell does. */
export function maskCells<T>(rows: readonly (readonly T[])[]): (T | string)[][] {
  const isLabel = (cell: unknown): boolean => isSecretLabel(typeof cell === 'string' ? cell.trim() : cell)
  const secretColumns = (rows[0] ?? []).map(isLabel)
  return rows.map((row, index) => {
    const isSecretRow = isLabel(row[0])
    return row.map((cell, column) =>
      (index > 0 && secretColumns[column]) || (column > 0 && isSecretRow) ? MASK : cell,
    )
  })
}

/** A line that psql, mysql or `console.table` draws between rows. */
const RULE = /^ *[-+─┌┬┐├┼┤└┴┘]{3,}\r?$/

/** A table is two or more lines in a row that have the same number of cells, with or without rules between them. */
export function maskTables(text: string): string {
  const lines = text.split('\n')
  const rows = maskRows(lines.filter((line) => !RULE.test(line)).join('\n')).split('\n')
  let next = 0
  return lines.map((line) => (RULE.test(line) ? line : rows[next++])).join('\n')
}

function maskRows(text: string): string {
  return ['|', '│', '\t', ',', ';'].reduce((current, delimiter) => {
    const blocks: string[][][] = []
    for (const line of current.split('\n')) {
      const cells = line.split(delimiter)
      const block = blocks.at(-1)
      if (block?.[0]?.length === cells.length) block.push(cells)
      else blocks.push([cells])
    }
    return blocks
      .flatMap((rows) => (isTable(rows, delimiter) ? keepingEmptyCells(rows, maskFramed(rows)) : rows))
      .map((cells) => cells.join(delimiter))
      .join('\n')
  }, text)
}

/** Lines of JSON have commas too, and have been masked by name. */
function isTable(rows: readonly string[][], delimiter: string): boolean {
  const [headings = []] = rows
  if (delimiter === ',' && rows.every(([first = '']) => /\{"\w+":/.test(first))) return false
  return rows.length > 1 && headings.length > 1 && !headings.some((cell) => cell.includes(MASK)) && !isItem(headings)
}

/** A printed object or list has one indented item in a line, and nothing after its comma. */
function isItem([first = '', ...rest]: readonly string[]): boolean {
  return /^\s+(?:["']|\w+: )/.test(first) && rest.length === 1 && rest[0]?.trim() === ''
}

function keepingEmptyCells(rows: string[][], masked: string[][]): string[][] {
  return rows.map((row, index) => row.map((cell, column) => (cell.trim() ? (masked[index]?.[column] as string) : cell)))
}

/** Gherkin and Markdown put a delimiter at both ends of a row. */
function maskFramed(rows: string[][]): string[][] {
  if (!rows.every((row) => row[0]?.trim() === '' && row.at(-1)?.trim() === '')) return maskCells(rows)
  const inner = maskCells(rows.map((row) => row.slice(1, -1)))
  return rows.map((row, index) => [row[0] as string, ...(inner[index] as string[]), row.at(-1) as string])
}
