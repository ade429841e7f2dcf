// Slips of the keyboard that any format would read as something else, without a word.
import { PropertyError } from '../errors'
import type { PropertyNode } from '../tree/node'

/** They come with text that was copied from a web page or a chat. */
export const ODD_SPACE = /[\u00a0\u2000-\u200b\u202f\u3000\ufeff]/

export const LOST_BACKSLASH = {
  problem: 'has a backslash that would be read as an escape',
  fix: 'double each backslash, or write a path with /.',
}

export function oddSpaceError(origin: string): PropertyError {
  return new PropertyError(
    `${origin} has a no-break space, or another invisible character, where only a plain space would do.`,
    'retype the spaces of that line.',
  )
}

/** For text in which a backslash escapes: `C:\temp` would get a tab. */
export function windowsPathFault(typed: string): PropertyNode['fault'] {
  return /^[a-z]\\?:\\[a-z\d]/i.test(typed) ? LOST_BACKSLASH : undefined
}
