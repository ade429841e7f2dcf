// Finds the values that a database quotes in an error, where they stand apart from the names of their columns.
import { isSecretName } from './secret-names'

/** As in `Key (id, token)=(1, x)`, or a whole row, whose columns PostgreSQL does not name. */
export const BEFORE_VALUES = /\) ?= ?\(|Failing row contains \(/g
/** MySQL and MariaDB name the index, and only after the value. */
export const BEFORE_DUPLICATE = /Duplicate entry \\?'(?=(.{0,300}?)\\?' for key \\?'([^'\n]{1,200})')/g

/** Values are not quoted and may hold any character, so only what follows the list tells where it ends. */
const AFTER_VALUES =
  /\)(?: already exists| is (?:not present|still referenced|duplicated)| conflicts with|\.(?=\\*["'][,}]|["']?\r?$))/m
const LONGEST_COLUMNS = 500
const LONGEST_VALUES = 4000

/** All the values go if one is a secret, since a comma may as well be part of a value. */
export function endOfValues({ 0: opening, index, input }: RegExpExecArray, start: number): number | undefined {
  if (opening.startsWith(')') && !columnsBefore(input, index).split(/\W+/).some(isSecretName)) return undefined
  const length = input.slice(start, start + LONGEST_VALUES).search(AFTER_VALUES)
  const end = length === -1 ? input.indexOf('\n', start) : start + length
  return end === -1 ? input.length : end
}

export function endOfDuplicate([, value = '', index = '']: RegExpExecArray, start: number): number | undefined {
  return isSecretName(index.replace(/_(?:unique|key|idx|index)\\?$/i, '')) ? start + value.length : undefined
}

/** An index on an expression has parentheses of its own. */
function columnsBefore(text: string, closing: number): string {
  let opening = closing
  for (let depth = 1; depth > 0 && opening > Math.max(0, closing - LONGEST_COLUMNS);) {
    const character = text[--opening]
    if (character === ')') depth++
    else if (character === '(') depth--
  }
  return text.slice(opening, closing)
}
