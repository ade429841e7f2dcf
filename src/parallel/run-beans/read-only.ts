// Makes a copy refuse writes with our own error. Freezing alone is silent in sloppy code, and does not stop a Map.
// A Proxy could not be passed on to a run bean, because it cannot be copied.
import { inspect, types } from 'node:util'

const ARRAY_WRITERS = ['push', 'pop', 'shift', 'unshift', 'splice', 'sort', 'reverse', 'fill', 'copyWithin']

export function makeReadOnly<T>(copy: T, refuse: () => never, seen: Set<unknown> = new Set()): T {
  if (typeof copy !== 'object' || copy === null || seen.has(copy) || ArrayBuffer.isView(copy)) return copy
  seen.add(copy)
  const isCollection = types.isMap(copy) || types.isSet(copy)
  for (const part of isCollection ? [...copy.entries()].flat() : Object.values(copy)) makeReadOnly(part, refuse, seen)
  for (const name of writersOf(copy)) Object.defineProperty(copy, name, { value: refuse })
  if (copy instanceof URL) {
    for (const [key, { get, set }] of Object.entries(Object.getOwnPropertyDescriptors(URL.prototype))) {
      if (set) Object.defineProperty(copy, key, { get, set: refuse })
    }
  }
  if (Reflect.getPrototypeOf(copy) === Object.prototype) {
    const fields = { ...copy }
    for (const [key, value] of Object.entries(fields))
      Object.defineProperty(copy, key, { get: () => value, set: refuse })
    Object.defineProperty(copy, inspect.custom, { value: () => fields })
  }
  // A pattern writes to its own lastIndex.
  return types.isRegExp(copy) ? copy : Object.freeze(copy)
}

function writersOf(object: object): string[] {
  if (Array.isArray(object)) return ARRAY_WRITERS
  if (types.isMap(object)) return ['set', 'delete', 'clear']
  if (Symbol.iterator in object && 'append' in object) return ['set', 'append', 'delete', 'sort']
  if (types.isSet(object)) return ['add', 'delete', 'clear']
  return types.isDate(object) ? Object.getOwnPropertyNames(Date.prototype).filter((name) => name.startsWith('set')) : []
}
