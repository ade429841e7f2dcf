// Reads the fields of one object without running any of its code. Of a package's object, only the user's settings count.
import { createHash } from 'node:crypto'
import { types } from 'node:util'
import type { LoadedCode } from '../code/loaded-code'

/** A property of an object, or an entry of a map or set. */
export interface Field {
  /** `backing` is where a package keeps what one of its setters was given. */
  readonly kind: 'property' | 'accessor' | 'private' | 'backing' | 'entry' | 'member' | 'content'
  readonly key: unknown
  readonly value: unknown
  readonly descriptor?: PropertyDescriptor
  /** A method of a package's object that the user's code does not name. */
  readonly isUnnamed?: boolean
}

export interface Fields {
  readonly properties: Map<unknown, Field>
  readonly entries: Map<unknown, Field>
}

const BYTES_PER_VALUE = 64
const NO_ENTRIES = new Map<unknown, Field>()
const OF_EVERY_FUNCTION = new Set<unknown>(['length', 'name', 'arguments', 'caller'])
const privateClasses = new WeakMap<object, boolean>()
const forwarded = new WeakMap<object, unknown>()

export function sizeOf(object: object): number {
  if (ArrayBuffer.isView(object)) return Math.ceil(object.byteLength / BYTES_PER_VALUE)
  if (Array.isArray(object)) return object.length
  const collection = types.isMap(object) ? Map : types.isSet(object) ? Set : undefined
  return (
    (typeof object === 'function' ? keysOf(object) : Reflect.ownKeys(object)).length +
    (collection ? Reflect.get(collection.prototype, 'size', object) : 0)
  )
}

function keysOf(object: object): (string | symbol)[] {
  if (ArrayBuffer.isView(object)) return []
  const keys = Reflect.ownKeys(object)
  if (typeof object === 'function') return keys.filter((key) => !OF_EVERY_FUNCTION.has(key))
  // An array's items show a change of length, a pattern moves lastIndex by itself, and a stack is formatted on reading.
  const incidental = Array.isArray(object)
    ? 'length'
    : types.isRegExp(object)
      ? 'lastIndex'
      : types.isNativeError(object) && 'stack'
  return incidental ? keys.filter((key) => key !== incidental) : keys
}

/** Each key and its value in one list, which `isAsImprinted` can check without making a copy. */
export function imprintOf(object: object): unknown[] {
  const imprint: unknown[] = [Reflect.getPrototypeOf(object)]
  for (const key of keysOf(object)) imprint.push(key, propertyOf(object, key).value)
  for (const { key, value } of entriesOf(object).values()) imprint.push(key, value)
  return imprint
}

export function isAsImprinted(object: object, imprint: readonly unknown[]): boolean {
  let index = 0
  if (imprint[index++] !== Reflect.getPrototypeOf(object)) return false
  for (const key of keysOf(object))
    if (imprint[index++] !== key || !Object.is(imprint[index++], propertyOf(object, key).value)) return false
  for (const { key, value } of typeof object === 'function' ? [] : entriesOf(object).values())
    if (!Object.is(imprint[index++], key) || !Object.is(imprint[index++], value)) return false
  return index === imprint.length
}

export function allFieldsOf(object: object): Fields {
  const properties = new Map<unknown, Field>()
  for (const key of keysOf(object)) properties.set(key, propertyOf(object, key))
  return { properties, entries: entriesOf(object) }
}

/** What the user's code names, and the methods, which anybody might stub. `withLists` adds the object's public arrays. */
export function settingsOf(object: object, code: LoadedCode, withLists: boolean): Fields {
  const { members, ownFields } = code.names
  const isSubclassed = code.origins.usersClassesOf(object).length > 0
  const properties = new Map<unknown, Field>()
  for (const key of ArrayBuffer.isView(object) ? [] : Reflect.ownKeys(object)) {
    if (typeof object === 'function' && OF_EVERY_FUNCTION.has(key)) continue
    const name = typeof key === 'string' ? key : (key.description ?? '')
    const isPublic = key === name && !name.startsWith('_')
    const isNamed = key === name && (members.has(name) || (isSubclassed && ownFields.has(name)))
    const setter = isNamed || isPublic ? undefined : setterBehind(object, name, members)
    if (!isNamed && !isPublic && !setter) continue
    const field = propertyOf(object, key)
    if (setter) {
      if (Object(field.value) !== field.value) properties.set(key, { kind: 'backing', key: setter, value: field.value })
    } else if (isNamed) properties.set(key, field.kind === 'accessor' ? seeThrough(field, code) : field)
    else if (withLists && Array.isArray(field.value)) properties.set(key, field)
    else if (field.kind === 'property' && typeof field.value === 'function')
      properties.set(key, { ...field, isUnnamed: true })
  }
  return { properties, entries: NO_ENTRIES }
}

export function hasPrivateFields(object: object, { origins, inspector }: LoadedCode): boolean {
  const key = typeof object === 'function' ? object : Reflect.getPrototypeOf(object)
  if (!inspector || !key) return false
  if (!privateClasses.has(key)) {
    const sources = origins.usersClassesOf(object).map((type) => Function.prototype.toString.call(type))
    const pattern = typeof object === 'function' ? /\bstatic\s+#/ : /\.#[\w$]/
    privateClasses.set(
      key,
      sources.some((source) => pattern.test(source)),
    )
  }
  return privateClasses.get(key) as boolean
}

export function pathOf(parent: string, { kind, key }: Field): string {
  if (kind === 'content') return parent
  // A set's members are values, and values stay out of reports.
  if (kind === 'member') return `${parent}.<member>`
  if (Object(key) === key) return `${parent}.get(<object>)`
  const literal = typeof key === 'string' ? `'${JSON.stringify(key).slice(1, -1).replaceAll("'", "\\'")}'` : String(key)
  if (kind === 'entry') return `${parent}.get(${literal})`
  if (kind === 'private' || (typeof key === 'string' && /^[A-Za-z_$][\w$]*$/.test(key)))
    return parent ? `${parent}.${key}` : `${key}`
  return `${parent}[${/^\d+$/.test(String(key)) ? String(key) : literal}]`
}

function propertyOf(object: object, key: string | symbol): Field {
  let descriptor: PropertyDescriptor | undefined
  try {
    descriptor = Reflect.getOwnPropertyDescriptor(object, key)
  } catch {
    // The export of an ES module that has not finished loading.
  }
  const isAccessor = descriptor && !('value' in descriptor)
  return {
    kind: isAccessor ? 'accessor' : 'property',
    key,
    value: isAccessor ? descriptor?.get : descriptor?.value,
    descriptor,
  }
}

function entriesOf(object: object): Map<unknown, Field> {
  const prototype = Reflect.getPrototypeOf(object)
  if (prototype === Object.prototype || prototype === Array.prototype) return NO_ENTRIES
  const entries = new Map<unknown, Field>()
  const add = (kind: Field['kind'], key: unknown, value: unknown): void => void entries.set(key, { kind, key, value })
  if (types.isMap(object)) Map.prototype.forEach.call(object, (value, key) => add('entry', key, value))
  if (types.isSet(object)) Set.prototype.forEach.call(object, (value) => add('member', value, value))
  if (types.isDate(object)) add('content', 'time', Date.prototype.getTime.call(object))
  if (ArrayBuffer.isView(object)) {
    const bytes = new Uint8Array(object.buffer, object.byteOffset, object.byteLength)
    add('content', 'bytes', createHash('sha256').update(bytes).digest('base64'))
  }
  return entries
}

/** The setter, named by the user, whose value a hidden field such as `_level` or `Symbol(pino.levelVal)` keeps. */
function setterBehind(object: object, hidden: string, named: ReadonlySet<string>): string | undefined {
  const name = /([A-Za-z]+?)(?:Val|Value)?$/.exec(hidden.slice(-40))?.[1]
  if (!name || !named.has(name)) return undefined
  for (let next: object | null = object; next && !types.isProxy(next); next = Reflect.getPrototypeOf(next)) {
    if (Reflect.getOwnPropertyDescriptor(next, name)?.set) return name
  }
  return undefined
}

/** Bundlers export through getters such as `() => name`. That variable can be read without running one. */
function seeThrough(field: Field, { inspector }: LoadedCode): Field {
  const getter = field.value as object | undefined
  if (!getter || !inspector) return field
  if (!forwarded.has(getter)) {
    const source = Function.prototype.toString.call(getter)
    const [, name = '', member] =
      /^(?:\(\)\s*=>|function\s*\(\)\s*\{\s*return)\s*([\w$]+)(?:\.([\w$]+))?;?\s*\}?$/.exec(source) ?? []
    const value = name && inspector.scopesOf(getter).find((scope) => Object.hasOwn(scope, name))?.[name]
    forwarded.set(
      getter,
      member && Object(value) === value ? propertyOf(value as object, member).descriptor?.value : value,
    )
  }
  const value = forwarded.get(getter)
  return Object(value) === value ? { ...field, kind: 'property', value } : field
}
