// Replaces `${order.lines[0].price}` in a text with a value of the story. A path is only followed, and never evaluated.
import { types } from 'node:util'
import { describeError } from '../../container/errors'
import { StoryKeyError } from '../errors'

type StoryValues = ReadonlyMap<string, unknown>

// The escape is a backslash, because `$${price}` is how a feature file writes an amount in dollars.
const PLACEHOLDER = /\\\$\{|(\\\\)?\$\{([^}\n]*)(\}?)/g
const SEGMENT = /\.([^.[]+)|\[(?:(\d+)|"([^"]*)"|'([^']*)')\]/y
const ESCAPE_HINT = 'For a literal ${, write \\${.'
const MOST_NAMES = 30

export function fillText(text: string, entries: StoryValues): string {
  return text.replace(PLACEHOLDER, (found, backslash?: string, path?: string, closingBrace?: string) => {
    if (path === undefined) return '${'
    const placeholder = backslash ? found.slice(2) : found
    const refuse = (problem: string, fix: string): never => {
      throw new StoryKeyError(`Cannot fill ${placeholder}: ${problem}`, fix)
    }
    if (!closingBrace) refuse('it has no closing brace.', `add }. ${ESCAPE_HINT}`)
    return (backslash ? '\\' : '') + asText(valueAt(path.trim(), entries, refuse), refuse)
  })
}

type Refuse = (problem: string, fix: string) => never

function valueAt(path: string, entries: StoryValues, refuse: Refuse): unknown {
  const key = keyOf(path, entries)
  if (key === undefined) {
    return refuse(
      `StoryContext has nothing under ${JSON.stringify(path.split(/[.[]/, 1)[0])}. Keys present: ${listed([...entries.keys()])}.`,
      `put it in an earlier step of this scenario. ${ESCAPE_HINT}`,
    )
  }
  let value = entries.get(key)
  for (let position = key.length; position < path.length;) {
    SEGMENT.lastIndex = position
    const [segment, ...names] = SEGMENT.exec(path) ?? []
    if (!segment) {
      return refuse(`${path.slice(position)} is not a property or an index.`, 'write .name, [0] or ["any name"].')
    }
    value = ownValue(value, names.join(''), path.slice(0, position), refuse)
    position += segment.length
  }
  return value
}

/** The longest key with which the path begins, since a key such as an email address has dots of its own. */
function keyOf(path: string, entries: StoryValues): string | undefined {
  const ends = [...Array.from(path.matchAll(/[.[]/g), ({ index }) => index), path.length]
  return ends.map((end) => path.slice(0, end)).findLast((key) => entries.has(key))
}

function ownValue(owner: unknown, name: string, ownerPath: string, refuse: Refuse): unknown {
  if (owner === null || owner === undefined) return refuse(`${ownerPath} is ${owner}.`, 'check the step that put it.')
  if (types.isPromise(owner)) return refuse(`${ownerPath} is a promise.`, 'await it before you put it.')
  const object = Object(owner) as object
  const property = Object.getOwnPropertyDescriptor(object, name)
  if (property && 'value' in property) return property.value
  const reason = property ? 'is a getter' : name in object && 'is inherited'
  return refuse(
    `${ownerPath} has no ${reason ? 'value of its own under' : 'property'} ${JSON.stringify(name)}. ${contentsOf(owner)}.`,
    reason ? `${name} ${reason}, so put its value into the story.` : 'correct the path, or the step that put it.',
  )
}

/** Gives names and never values, which may be secrets. */
function contentsOf(owner: unknown): string {
  if (Array.isArray(owner)) return `It is a list of length ${owner.length}`
  return typeof owner === 'object'
    ? `Its properties: ${listed(Object.keys(owner as object))}`
    : `It is a ${typeof owner}`
}

function listed(names: readonly string[]): string {
  const shown = names.slice(0, MOST_NAMES).map((name) => JSON.stringify(name))
  return (shown.join(', ') || 'none') + (names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : '')
}

/** Refuses a value that would stand in the text as `undefined`, `[object Promise]` or an empty `{}`. */
function asText(value: unknown, refuse: Refuse): string {
  if (value === undefined) return refuse('its value is undefined.', 'check the step that put it.')
  if (types.isPromise(value)) return refuse('its value is a promise.', 'await it before you put it.')
  let text: string | undefined
  try {
    text = textOf(value)
  } catch (error) {
    return refuse(`its value cannot be written as text (${describeError(error)}).`, 'name one of its properties.')
  }
  return text ?? refuse(`its value is a ${kindOf(value)}, which has no text.`, 'put a string, or plain data.')
}

function textOf(value: unknown): string | undefined {
  if (typeof value === 'function' || typeof value === 'symbol') return undefined
  if (typeof value !== 'object' || value === null) return String(value)
  if (types.isDate(value)) return value.toISOString()
  if (Array.isArray(value)) return JSON.stringify(value)
  // A URL, a decimal or a database's id says for itself how it is written.
  if (typeof value.toString === 'function' && value.toString !== Object.prototype.toString) return value.toString()
  return kindOf(value) === 'Object' ? JSON.stringify(value) : undefined
}

function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1)
}
