// Checks and converts a value, by a Standard Schema or by the type of its default.
import { escapeRegExp } from '../platform/escape-regexp'
import { PropertyError } from './errors'

/** The part of the Standard Schema interface (standardschema.dev) that is used here. zod and valibot implement it. */
export interface StandardSchema<T = unknown> {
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

/** @internal `subject` names the property and where it is. */
export function validate(schema: StandardSchema, input: unknown, subject: string): unknown {
  let result: { value?: unknown; issues?: readonly Issue[] }
  try {
    result = schema['~standard'].validate(input) as typeof result
  } catch (error) {
    result = { issues: [{ message: error instanceof Error ? `it threw ${error.name}` : 'it threw' }] }
  }
  if (result instanceof Promise) {
    result.catch(() => {})
    throw new PropertyError(`${subject} has an asynchronous schema.`, 'use a schema without async checks.')
  }
  if (!result.issues) return deepFreeze(result.value)
  const issues = result.issues.map(({ message, path = [] }) => {
    const where = path.map((segment) => `${String(typeof segment === 'object' ? segment.key : segment)}: `).join('')
    return where + withoutValues(message, input)
  })
  throw new PropertyError(`${subject} does not fit its schema: ${issues.join('; ')}.`, 'correct the value.')
}

/** @internal Placeholders and `.properties` files give text, which a numeric or boolean default converts. */
export function convertLike(example: unknown, input: unknown, subject: string): unknown {
  const type = typeof example
  if (type === 'string' && (typeof input === 'number' || typeof input === 'boolean')) return String(input)
  if (!['string', 'number', 'boolean'].includes(type) || typeof input === type) return input
  const text = typeof input === 'string' ? input.trim().toLowerCase() : ''
  if (type === 'number' && text !== '' && Number.isFinite(Number(text))) return Number(text)
  if (type === 'boolean' && (text === 'true' || text === 'false')) return text === 'true'
  throw new PropertyError(`${subject} is not a ${type}, as its default is.`, 'correct the value.')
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
function withoutValues(message: string, input: unknown): string {
  const quoted = message.replace(
    /\b(received) (?!(?:string|number|boolean|object|array|undefined|null)$).*/is,
    '$1 ***',
  )
  return scalarsOf(input)
    .sort((one, other) => other.length - one.length)
    .reduce((text, scalar) => text.replace(occurrencesOf(scalar), '***'), quoted)
}

/** A short value is masked only where it stands alone, or it would blot out letters of the message. */
function occurrencesOf(scalar: string): RegExp {
  const pattern = escapeRegExp(scalar.slice(0, 1000))
  return new RegExp(scalar.length < 4 ? `(?<!\\w)${pattern}(?!\\w)` : pattern, 'gi')
}

function scalarsOf(value: unknown): string[] {
  if (Object(value) === value) return Object.values(value as object).flatMap(scalarsOf)
  return (typeof value === 'string' && value !== '') || typeof value === 'number' ? [String(value)] : []
}
