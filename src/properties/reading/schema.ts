// Checks and converts a value by a Standard Schema.
import { escapeRegExp } from '../../platform/escape-regexp'
import { otherReadings } from './conversions'
import { PropertyError } from '../errors'

/** The part of the Standard Schema interface (standardschema.dev) that is used here. zod and valibot implement it. */
export interface StandardSchema<T = unknown> {
  /** The member through which a schema library offers its check. */
  readonly '~standard': {
    readonly validate: (value: unknown) => unknown
    readonly types?: { readonly output: T } | undefined
  }
}

interface Issue {
  readonly message: string
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[]
}

/** @internal */
export function isSchema(candidate: unknown): candidate is StandardSchema {
  return Object(candidate) === candidate && '~standard' in (candidate as object)
}

/** @internal `typed` is `input` with its numbers and booleans as they were typed. */
export function validate(schema: StandardSchema, input: unknown, typed: unknown, subject: string): unknown {
  const first = run(schema, input, subject)
  // A schema that coerces a number to text should have had the text.
  const isCoerced = typeof input === 'number' && first.value === String(input) && !first.issues
  if (isCoerced && typeof typed === 'string') return validate(schema, typed, typed, subject)
  if (!first.issues) return deepFreeze(first.value)

  // A schema does not say which type it wants, so each value that it refuses is offered in its other readings.
  const untried = new Map<string, unknown[]>()
  const complaints = new Map([['', first.issues]])
  let candidate = input
  for (let issues = first.issues; ;) {
    const before = candidate
    for (const [id, path] of new Map(issues.map((issue) => [JSON.stringify(pathOf(issue)), pathOf(issue)]))) {
      const refused = valueAt(candidate, path)
      if (!untried.has(id)) untried.set(id, otherReadings(refused, valueAt(typed, path) ?? refused))
      const reading = untried.get(id)?.shift()
      // The items of a list that was text are not split again.
      const isNested = Array.isArray(reading) && path.length > 0 && valueAt(input, path) === undefined
      if (reading !== undefined && !isNested) candidate = withValueAt(candidate, path, reading)
    }
    if (candidate === before) break
    const result = run(schema, candidate, subject)
    if (!result.issues) return deepFreeze(result.value)
    issues = result.issues
    if (complaints.size === 1 && typeof input === 'string' && typeof candidate === 'number')
      complaints.set('as a number: ', issues)
  }
  const hidden = [...secretsOf(input), ...secretsOf(typed), ...secretsOf(candidate)]
  const texts = [...complaints].flatMap(([reading, issues]) =>
    issues.map((issue) => {
      // A key that the message quotes is not one that the schema knows.
      const isUnknown = (key: string): boolean => hidden.includes(key) && issue.message.includes(key)
      const where = pathOf(issue).map((key) => `${isUnknown(String(key)) ? '***' : String(key)}: `)
      return reading + where.join('') + withoutValues(issue.message, hidden)
    }),
  )
  throw new PropertyError(`${subject} does not fit its schema: ${texts.join('; ')}.`, 'correct the value.')
}

function run(schema: StandardSchema, input: unknown, subject: string): { value?: unknown; issues?: readonly Issue[] } {
  let result: object
  try {
    result = schema['~standard'].validate(input) as object
  } catch (error) {
    result = { issues: [{ message: error instanceof Error ? `it threw ${error.name}` : 'it threw' }] }
  }
  if (!(result instanceof Promise)) return result
  result.catch(() => {})
  throw new PropertyError(`${subject} has an asynchronous schema.`, 'use a schema without async checks.')
}

function pathOf({ path = [] }: Issue): PropertyKey[] {
  return Array.from(path, (segment) => (typeof segment === 'object' ? segment.key : segment))
}

function valueAt(value: unknown, path: readonly PropertyKey[]): unknown {
  return path.reduce(
    (holder, key) => (Object(holder) === holder ? Reflect.get(holder as object, key) : undefined),
    value,
  )
}

function withValueAt(holder: unknown, [key, ...rest]: readonly PropertyKey[], value: unknown): unknown {
  if (key === undefined) return value
  const inner = withValueAt(valueAt(holder, [key]), rest, value)
  return Array.isArray(holder) ? holder.with(Number(key), inner) : { ...(holder as object), [key]: inner }
}

/** @internal Freezes a copy, so that the caller's own default stays theirs. Class instances are left alone. */
export function deepFreeze(value: unknown): unknown {
  if (Array.isArray(value)) return Object.freeze(value.map(deepFreeze))
  if (Object(value) !== value || Object.getPrototypeOf(value) !== Object.prototype) return value
  return Object.freeze(
    Object.fromEntries(Object.entries(value as object).map(([key, item]) => [key, deepFreeze(item)])),
  )
}

/** Some schema libraries quote what they received, perhaps after transforming it, and it may be a secret. */
function withoutValues(message: string, hidden: readonly string[]): string {
  const quoted = message.replace(
    /\b(received) (?!(?:string|number|boolean|object|array|undefined|null)$).*/is,
    '$1 ***',
  )
  return hidden
    .toSorted((one, other) => other.length - one.length)
    .reduce((text, scalar) => text.replace(occurrencesOf(scalar), '***'), quoted)
}

/** A short value is masked only where it stands alone, or it would blot out letters of the message. */
function occurrencesOf(scalar: string): RegExp {
  const pattern = escapeRegExp(scalar.slice(0, 1000))
  return new RegExp(scalar.length < 4 ? `(?<!\\w)${pattern}(?!\\w)` : pattern, 'gi')
}

/** Every value, and every key without one: that is how YAML reads a password in braces. */
function secretsOf(value: unknown): string[] {
  if (Object(value) === value) {
    return Object.entries(value as object).flatMap(([key, item]) =>
      item === null && !Array.isArray(value) ? key : secretsOf(item),
    )
  }
  return (typeof value === 'string' && value !== '') || typeof value === 'number' ? [String(value)] : []
}
