// The timers and connections that something longer-lived keeps: a pool's idle sockets, or all of a mutable bean's.
import { Socket } from 'node:net'
import { types } from 'node:util'
import { allFieldsOf, sizeOf } from '../record/fields'
import { fieldsOf, MAX_VALUES } from '../record/snapshot'

const MAX_OBJECTS = 50_000

export class KeptHandles {
  readonly #reached = new Set<unknown>()

  /** `keepers` are the objects whose insides are not the scenario's business. The nearest come first. */
  constructor(keepers: readonly unknown[], isBoundary: (object: object) => boolean) {
    for (const keeper of keepers) this.#reached.add(keeper)
    for (const object of this.#reached) {
      if (this.#reached.size > MAX_OBJECTS) break
      if (Object(object) !== object || types.isProxy(object) || isBoundary(object as object)) continue
      for (const part of partsOf(object as object)) if (Object(part) === part) this.#reached.add(part)
    }
  }

  keeps(handle: object): boolean {
    return this.#reached.has(handle)
  }
}

function partsOf(object: object): unknown[] {
  // Timers are linked to each other, and they and promises lead to their scenario's whole async context.
  if (Object.hasOwn(object, '_idleTimeout') || types.isPromise(object) || sizeOf(object) > MAX_VALUES) return []
  const keys = ArrayBuffer.isView(object) ? [] : Reflect.ownKeys(object)
  const wanted = keys.filter(
    (key) => key !== 'prototype' && (typeof key === 'string' || !/kResourceStore|async_context/.test(String(key))),
  )
  const entries =
    types.isMap(object) || types.isSet(object)
      ? fieldsOf(allFieldsOf(object)).flatMap(({ key, value }) => [key, value])
      : []
  const owned = object instanceof Socket ? wanted.filter((key) => key !== 'server' && key !== '_server') : wanted
  return [...entries, ...owned.map((key): unknown => Reflect.getOwnPropertyDescriptor(object, key)?.value)]
}
