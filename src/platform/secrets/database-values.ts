// Finds the values in an SQL statement or a database's error, where they stand apart from the names of their columns.
import { isSecretName } from './secret-names'

/** As in `Key (id, token)=(1, x)`, or a whole row, whose columns PostgreSQL does not name. */
const BEFORE_VALUES = /\) ?= ?\(|Failing row contains \(/g
/** MySQL and MariaDB name the index, and only after the value. */
const BEFORE_DUPLICATE = /Duplicate entry \\?'(?=(.{0,300}?)\\?' for key \\?'([^'\n]{1,200})')/g
const BEFORE_INSERTED = /\)\s{0,20}VALUES\s{0,20}(?=\()/gi
const BEFORE_LISTED = /(?<!\w)(\w{1,80})\\?["`]? in ?(?=\(')/gi
/** Where Knex, TypeORM, Drizzle and SQLAlchemy log the values of a prepared statement. */
const BEFORE_PARAMETERS = /\b(?:parameters|params|bindings)\\?["']?: ?/gi
const COMPARED = /(?<!\w)(\w{1,80})\\?["`]? ?= ?(?:\$\d|\?|%s)/g

const NEXT_ROW = /\s{0,40},\s{0,40}\(/y
const PARAMETERS_ONLY = /^(?:[\s(),?]|\$\d+|:\w+|%s|DEFAULT|NULL)*$/i
/** Values are not quoted and may hold any character, so only what follows the list tells where it ends. */
const AFTER_VALUES =
  /\)(?: already exists| is (?:not present|still referenced|duplicated)| conflicts with|\.(?=\\*["'][,}]|["']?\r?$))/m
const LONGEST_COLUMNS = 500
const LONGEST_VALUES = 4000

type EndOfSecret = (match: RegExpExecArray, start: number) => number | undefined

/** What stands before such values, each with the function that says where they end if they are secret. */
export const DATABASE_VALUES: readonly (readonly [before: RegExp, endOf: EndOfSecret])[] = [
  [BEFORE_PARAMETERS, endOfParameters],
  [BEFORE_LISTED, ({ 1: column, input }, start) => (isSecretName(column) ? endOfRows(input, start) : undefined)],
  [BEFORE_VALUES, endOfValues],
  [BEFORE_DUPLICATE, endOfDuplicate],
  [BEFORE_INSERTED, endOfInserted],
]

/** All the values go if one is a secret, since a comma may as well be part of a value. */
function endOfValues({ 0: opening, index, input }: RegExpExecArray, start: number): number | undefined {
  if (opening.startsWith(')') && !hasSecretColumn(input, index)) return undefined
  const length = input.slice(start, start + LONGEST_VALUES).search(AFTER_VALUES)
  const end = length === -1 ? input.indexOf('\n', start) : start + length
  return end === -1 ? input.length : end
}

function endOfDuplicate([, value = '', index = '']: RegExpExecArray, start: number): number | undefined {
  return isSecretName(index.replace(/_(?:unique|key|idx|index)\\?$/i, '')) ? start + value.length : undefined
}

/** They go if a statement near them gives a parameter to a secret column. A list may have a line for each. */
function endOfParameters({ index, input }: RegExpExecArray, start: number): number | undefined {
  const near = input.slice(Math.max(0, index - 2 * LONGEST_COLUMNS), start + 2 * LONGEST_COLUMNS)
  const isSecret =
    [...near.matchAll(COMPARED)].some(([, column]) => isSecretName(column)) ||
    [...near.matchAll(/\)\s{0,20}VALUES/gi)].some((columns) => hasSecretColumn(near, columns.index))
  if (!isSecret) return undefined
  const rest = input.slice(start)
  const length = rest.search(/^\[\r?\n/.test(rest) ? /(?<=\n {0,40}\])/ : /[\r\n]/)
  return start + (length === -1 ? rest.length : length)
}

function endOfInserted({ index, input }: RegExpExecArray, start: number): number | undefined {
  return hasSecretColumn(input, index) ? endOfRows(input, start) : undefined
}

/** The end of one or more lists in parentheses. Those of a prepared statement stay, since they have no values. */
function endOfRows(input: string, start: number): number | undefined {
  let end = start
  for (let depth = 0, isQuoted = false; end < input.length;) {
    const character = input[end++]
    if (character === "'") isQuoted = !isQuoted
    else if (isQuoted) end += Number(character === '\\')
    else if (character === '(') depth++
    else if (character === ')' && --depth === 0) {
      NEXT_ROW.lastIndex = end
      if (!NEXT_ROW.test(input)) break
    }
  }
  return end - start < LONGEST_VALUES && PARAMETERS_ONLY.test(input.slice(start, end)) ? undefined : end
}

/** An index on an expression has parentheses of its own. */
function hasSecretColumn(text: string, closing: number): boolean {
  let opening = closing
  for (let depth = 1; depth > 0 && opening > Math.max(0, closing - LONGEST_COLUMNS);) {
    const character = text[--opening]
    if (character === ')') depth++
    else if (character === '(') depth--
  }
  return text.slice(opening, closing).split(/\W+/).some(isSecretName)
}
