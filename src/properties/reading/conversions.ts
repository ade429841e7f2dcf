// Most sources give only text, and YAML makes a number of whatever looks like one. These are the other ways to read a value.
import { PropertyError } from '../errors'

const BOOLEANS = new Map([
  ...['true', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', '0'].map((word) => [word, false] as const),
])

/** `typed` is `input` with its numbers and booleans as they were typed. */
export function convertLike(example: unknown, input: unknown, typed: unknown, subject: string): unknown {
  if (Array.isArray(example)) return listLike(example[0], input, typed, subject)
  const type = typeof example
  if (!['string', 'number', 'boolean'].includes(type)) return input
  const converted = readAs(type, input, typed)
  if (converted !== undefined) return converted
  throw new PropertyError(`${subject} is not a ${type}, as its default is.`, 'correct the value.')
}

/** What else a single value may have been meant as, likeliest first. */
export function otherReadings(input: unknown, typed: unknown): unknown[] {
  if (!isSingle(input)) return []
  const readings = ['number', 'boolean', 'string'].map((type) => readAs(type, input, typed))
  return [...readings.filter((reading) => reading !== undefined && reading !== input), splitList(String(typed))]
}

function readAs(type: string, input: unknown, typed: unknown): unknown {
  if (typeof input === type) return input
  if (!isSingle(input)) return undefined
  if (type === 'string') return String(typed)
  const text = typeof input === 'string' ? input.trim().toLowerCase() : ''
  if (type === 'boolean') return BOOLEANS.get(text)
  return type === 'number' && text !== '' && Number.isFinite(Number(text)) ? Number(text) : undefined
}

function listLike(example: unknown, input: unknown, typed: unknown, subject: string): unknown {
  const like = (item: unknown, typedItem: unknown): unknown => readAs(typeof example, item, typedItem) ?? item
  if (Array.isArray(input)) return Object.freeze(input.map((item, index) => like(item, (typed as unknown[])[index])))
  if (typeof input === 'string') return Object.freeze(splitList(input).map((item) => like(item, item)))
  if (isSingle(input)) return Object.freeze([like(input, typed)])
  const keys = Object.keys(input ?? {})
  if (keys.length === 0 || !keys.every((key) => /^\d+$/.test(key))) return input
  throw new PropertyError(`${subject} is not a list, as its default is.`, 'number its items from [0], with no gap.')
}

function splitList(text: string): string[] {
  return text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean)
}

function isSingle(value: unknown): boolean {
  return ['string', 'number', 'boolean'].includes(typeof value)
}
