// How much property input is accepted. Past these, reading stops at once with an error.
import { PropertyError } from '../errors'

export const MAX_FILE_BYTES = 1024 * 1024
/** Of nested maps and lists, and of placeholders that refer to placeholders. */
export const MAX_DEPTH = 32
/** In one file, counting each value that a YAML alias repeats, and in one lookup. */
export const MAX_VALUES = 100_000
export const MAX_EXPANDED_LENGTH = 1024 * 1024

export function tooDeep(origin: string): PropertyError {
  return new PropertyError(`Properties are nested more than ${MAX_DEPTH} levels deep (${origin}).`, 'flatten them.')
}

export function tooMany(origin: string): PropertyError {
  return new PropertyError(
    `Properties expand to more than ${MAX_VALUES} values (${origin}).`,
    'keep bulk data in a file of its own, and use fewer aliases or placeholders that repeat each other.',
  )
}
