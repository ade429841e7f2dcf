// A copy of an object graph's state at one moment, taken without running any of the user's code.
import { ChildProcess } from 'node:child_process'
import { createHash } from 'node:crypto'
import { Socket as DatagramSocket } from 'node:dgram'
import { Agent } from 'node:http'
import { Server } from 'node:net'
import { Stream } from 'node:stream'
import { types } from 'node:util'

export const MAX_DEPTH = 12
export const MAX_VALUES = 20_000
const BYTES_PER_VALUE = 64

/** A property of an object, or an entry of a map or set. */
export interface Field {
  readonly kind: 'property' | 'entry' | 'member' | 'content'
  readonly key: unknown
  readonly value: unknown
}

export interface Recorded {
  readonly path: string
  readonly prototype: object | null
  readonly properties: Map<unknown, Field>
  readonly entries: Map<unknown, Field>
}

// Node changes these as it works, whatever the user's code does. Open ones are the handle check's business.
const NODE_OBJECTS = [Stream, Server, Agent, ChildProcess, DatagramSocket].map(({ prototype }) => prototype as object)

export function isNodeObject(object: object): boolean {
  for (let next: object | null = object; next && !types.isProxy(next); next = Reflect.getPrototypeOf(next)) {
    if (NODE_OBJECTS.includes(next)) return true
  }
  return types.isPromise(object) || Object.hasOwn(object, '_idleTimeout')
}

export class Snapshot {
  readonly objects = new Map<unknown, Recorded>()
  /** The path of each object that lay past a limit. */
  readonly unread = new Map<unknown, string>()
  #remaining = MAX_VALUES

  /** Objects that `isOpaque` accepts are compared by identity. `skipped` names fields of the root. */
  constructor(
    readonly root: unknown,
    readonly name: string,
    isOpaque: (object: object) => boolean,
    skipped: readonly unknown[] = [],
  ) {
    // Breadth first, so that one huge field does not use up the budget of its shallow neighbours.
    const queue: [value: unknown, path: string, depth: number][] = [[root, name, 0]]
    for (const [value, path, depth] of queue) {
      const object = value as object
      if (Object(value) !== value || this.objects.has(value) || types.isProxy(value)) continue
      if (depth > 0 && (typeof value === 'function' || isOpaque(object))) continue
      const size = sizeOf(object)
      if (depth > MAX_DEPTH || size > this.#remaining) {
        if (!this.unread.has(value)) this.unread.set(value, path)
        continue
      }
      this.#remaining -= size
      const recorded = record(object, path, depth === 0 ? skipped : [])
      this.objects.set(value, recorded)
      for (const field of fieldsOf(recorded)) {
        if (Object(field.value) === field.value) queue.push([field.value, pathOf(path, field), depth + 1])
      }
    }
  }
}

export function fieldsOf({ properties, entries }: Recorded): Field[] {
  return [...properties.values(), ...entries.values()]
}

export function pathOf(parent: string, { kind, key }: Field): string {
  if (kind === 'content') return parent
  // A set's members are values, and values stay out of reports.
  if (kind === 'member') return `${parent}.<member>`
  if (Object(key) === key) return `${parent}.get(<object>)`
  const literal = typeof key === 'string' ? `'${JSON.stringify(key).slice(1, -1).replaceAll("'", "\\'")}'` : String(key)
  if (kind === 'entry') return `${parent}.get(${literal})`
  if (typeof key === 'string' && /^[A-Za-z_$][\w$]*$/.test(key)) return `${parent}.${key}`
  return `${parent}[${/^\d+$/.test(String(key)) ? String(key) : literal}]`
}

function sizeOf(object: object): number {
  if (ArrayBuffer.isView(object)) return Math.ceil(object.byteLength / BYTES_PER_VALUE)
  if (Array.isArray(object)) return object.length
  const collection = types.isMap(object) ? Map : types.isSet(object) ? Set : undefined
  return Reflect.ownKeys(object).length + (collection ? Reflect.get(collection.prototype, 'size', object) : 0)
}

function record(object: object, path: string, skipped: readonly unknown[]): Recorded {
  const properties = new Map<unknown, Field>()
  const entries = new Map<unknown, Field>()
  const add = (kind: Field['kind'], key: unknown, value: unknown): void =>
    void (kind === 'property' ? properties : entries).set(key, { kind, key, value })
  const recorded = { path, prototype: Reflect.getPrototypeOf(object), properties, entries }
  if (ArrayBuffer.isView(object)) {
    const bytes = new Uint8Array(object.buffer, object.byteOffset, object.byteLength)
    add('content', 'bytes', createHash('sha256').update(bytes).digest('base64'))
    return recorded
  }
  // An array's items show a change of length, a pattern moves lastIndex by itself, and a stack is formatted on reading.
  const incidental = Array.isArray(object)
    ? 'length'
    : types.isRegExp(object)
      ? 'lastIndex'
      : types.isNativeError(object) && 'stack'
  for (const key of Reflect.ownKeys(object)) {
    if (key === incidental || skipped.includes(key)) continue
    const descriptor = Reflect.getOwnPropertyDescriptor(object, key)
    if (descriptor && 'value' in descriptor) add('property', key, descriptor.value)
  }
  if (types.isMap(object)) Map.prototype.forEach.call(object, (value, key) => add('entry', key, value))
  if (types.isSet(object)) Set.prototype.forEach.call(object, (value) => add('member', value, value))
  if (types.isDate(object)) add('content', 'time', Date.prototype.getTime.call(object))
  return recorded
}
