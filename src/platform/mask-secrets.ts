// Masks the secrets inside a text. Every pattern is bounded, or cannot fail once it has begun, so the time is linear.
import { isSecretLabel, isSecretName } from './secret-names'

export const MASK = '***'

const SHAPES = [
  /-----BEGIN [A-Z ]{0,30}PRIVATE KEY[^]*?(?:-----END [A-Z ]{0,50}-----|$)/g,
  // A JSON Web Token.
  /eyJ[\w-]{7}[\w.+/=-]*/g,
  // Keys whose issuers give them a prefix, so that they can be found.
  /\b(?:[sr]k_(?:live|test)_|whsec_|gh[pousr]_|github_pat_|glpat-|xox[abeprs]-)[\w-]{4}[\w-]*/g,
  /\b(?:sk-|npm_|AIza|SG\.)[\w.-]{20}[\w.-]*|\bA[KS]IA[A-Z\d]{16}\b/g,
  /(?<=\b(?:Bearer|BEARER)(?: |%20))[\w.~+/=-]+|(?<=\bbearer )(?=[a-z]{0,30}[\dA-Z])[\w.~+/=-]+/g,
  /(?<=--(?:password|passwd|pass|token|secret|api-key) )\S+|(?<=(?: -u|--user) ['"]?[\w.@-]{1,60}:)[^\s'"]+/g,
]
const BASIC = /(?<=\bbasic )[a-z\d+/]{4}[a-z\d+/=]*/gi
// What follows the colon may be a port. Otherwise it is a password up to the last @, since people do not escape them.
const URL_PASSWORD = /(?<=:\/\/)(?:([^\s/:"']{0,100}:)(?!\d{1,5}(?:[/?#,"'\s]|$))[^\s"']{1,200}|[\w-]{20,200})@/g
// In JSON, in JSON inside a JSON string, in a query, a header, an attribute or a connection string.
const NAME =
  /((?:(?:api|private|access) )?(?<![\w-])[\w-]{1,80})((?:\]|%5D)?\\{0,7}["']?[ \t]{0,20}(?:=>|[:=])\s{0,20})/gi
const ELEMENT = /<([\w:.-]{1,80})(?:\s[^<>]{0,200})?(?<!\/)>/g
const QUOTE = /\\{0,7}["']/y
const ENDS = {
  json: /[,}\]\r\n]/g,
  assignment: /[&;](?= ?[\w%[\]. -]{1,60}=|\s|$)|[\r\n]/g,
  line: /[\r\n]/g,
}

export function maskSecrets(text: string): string {
  const masked = SHAPES.reduce((rest, shape) => rest.replace(shape, MASK), text)
    .replace(BASIC, (encoded) => (isUserAndPassword(encoded) ? MASK : encoded))
    .replace(URL_PASSWORD, `$1${MASK}@`)
  return maskTables(maskNamedValues(maskElements(masked)))
}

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

function isUserAndPassword(encoded: string): boolean {
  return /^[ -9;-~]*:\P{Cc}*$/u.test(Buffer.from(encoded, 'base64').toString())
}

function maskElements(text: string): string {
  return maskAfter(text, ELEMENT, ([, name = ''], start) => {
    if (!isSecretName(name)) return undefined
    const end = text.indexOf(`</${name}`, start)
    return end === -1 ? text.length : end
  })
}

function maskNamedValues(text: string): string {
  let isValueSecret = false
  return maskAfter(text, NAME, ([, name = '', separator = ''], start) => {
    const isSecret = isSecretName(name) || (isValueSecret && name === 'value')
    // As in { "name": "cookie", "value": "…" }.
    const label = /^\\*["']([\w-]+)/.exec(text.slice(start, start + 60))?.[1]
    if (['name', 'key', 'type'].includes(name)) isValueSecret ||= isSecretName(label)
    else if (name === 'value') isValueSecret = false
    return isSecret && !text.startsWith('//', start) ? endOfValue(text, start, separator) : undefined
  })
}

/** `endOf` says where the secret behind a match ends, if there is one. The search goes on from there. */
function maskAfter(
  text: string,
  pattern: RegExp,
  endOf: (match: RegExpExecArray, start: number) => number | undefined,
): string {
  let result = ''
  let copied = 0
  pattern.lastIndex = 0
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const start = pattern.lastIndex
    const end = endOf(match, start)
    if (end === undefined || end === start) continue
    result += text.slice(copied, start) + MASK
    copied = end
    pattern.lastIndex = end
  }
  return result + text.slice(copied)
}

function endOfValue(text: string, start: number, separator: string): number {
  QUOTE.lastIndex = start
  const [quote] = QUOTE.exec(text) ?? []
  if (quote) return endOfQuoted(text, start + quote.length, quote)
  if (text[start] === '{' || text[start] === '[') return endOfBrackets(text, start)
  const end = /["']/.test(separator) ? ENDS.json : separator.includes('=') ? ENDS.assignment : ENDS.line
  end.lastIndex = start
  return end.exec(text)?.index ?? text.length
}

/** The closing quote has as many backslashes as the opening one. One that has more is part of the value. */
function endOfQuoted(text: string, start: number, quote: string): number {
  let backslashes = 0
  for (let index = start; index < text.length; index++) {
    if (text[index] === quote.at(-1) && backslashes % (2 * quote.length) === quote.length - 1) return index + 1
    backslashes = text[index] === '\\' ? backslashes + 1 : 0
  }
  return text.length
}

function endOfBrackets(text: string, start: number): number {
  let depth = 0
  for (let index = start; index < text.length; index++) {
    if ('{['.includes(text[index] as string)) depth++
    else if ('}]'.includes(text[index] as string) && --depth === 0) return index + 1
  }
  return text.length
}

/** A table is two or more lines in a row that have the same number of cells. */
function maskTables(text: string): string {
  return ['|', '\t', ',', ';'].reduce((current, delimiter) => {
    const blocks: string[][][] = []
    for (const line of current.split('\n')) {
      const cells = line.split(delimiter)
      const block = blocks.at(-1)
      if (block?.[0]?.length === cells.length) block.push(cells)
      else blocks.push([cells])
    }
    return blocks
      .flatMap((rows) => (isTable(rows) ? maskFramed(rows) : rows))
      .map((cells) => cells.join(delimiter))
      .join('\n')
  }, text)
}

/** Lines of JSON end in a comma too, and have been masked by name. */
function isTable(rows: readonly string[][]): boolean {
  const [headings = []] = rows
  return rows.length > 1 && headings.length > 1 && !headings.some((cell) => cell.includes(MASK))
}

/** Gherkin and Markdown put a delimiter at both ends of a row. */
function maskFramed(rows: string[][]): string[][] {
  if (!rows.every((row) => row[0]?.trim() === '' && row.at(-1)?.trim() === '')) return maskCells(rows)
  const inner = maskCells(rows.map((row) => row.slice(1, -1)))
  return rows.map((row, index) => [row[0] as string, ...(inner[index] as string[]), row.at(-1) as string])
}
