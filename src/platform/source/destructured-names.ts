// Reads the names that a function takes out of its first parameter, from its source. Wherever the source leaves any
// doubt, the answer is "unknown" and never a guess.
import { readFunction, splitAtCommas, type Piece } from './function-source'
import { mayUse } from './variable-use'

/** `undefined` where the function may use any name. */
export function destructuredNames(fn: object): string[] | undefined {
  const source = readFunction(fn)
  // Compilers and wrappers reach their parameters through `arguments`. An arrow function cannot.
  if (!source || (!source.isArrow && mayUse(source, 'arguments'))) return undefined
  const first = source.parameters[0]?.[0]
  if (!first) return []
  // A minifier may give the name `_` to a parameter that is in use.
  if (first.text === '_') return mayUse(source, '_') ? undefined : []
  if (first.text !== '{') return undefined
  const keys = splitAtCommas(first.inner).map(keyOf)
  return keys.every((key) => key !== undefined) ? [...new Set(keys)] : undefined
}

/** A rest element, a computed key, a number and a name with an escape are unknown. */
function keyOf(property: readonly Piece[]): string | undefined {
  const text = property[0]?.text ?? ''
  if (property.some((piece) => piece.text === '\\')) return undefined
  if (/^['"][^\\]*$/.test(text)) return text.slice(1, -1)
  return /^(?!\d)[\p{ID_Continue}$]/u.test(text) ? text : undefined
}
