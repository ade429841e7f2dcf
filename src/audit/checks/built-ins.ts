// Finds new and replaced globals, and patched members of built-ins, of their prototypes and of Node's own modules.
// There are thousands of members, so an object that has not changed is compared in place and not copied.
import { builtinModules, syncBuiltinESMExports } from 'node:module'
import { types } from 'node:util'
import { pathOf } from '../record/fields'
import type { Check, AuditFinding } from '../report/finding'
import type { LoadedCode } from '../code/loaded-code'

type Members = ReadonlyMap<string, PropertyDescriptor>

const { getOwnPropertyDescriptor, getOwnPropertyNames } = Object
/** Watched from the start, because a step may load one and patch it in the same breath. */
const USUAL_MODULES = 'child_process crypto dns fs fs/promises http https net os path timers timers/promises'.split(' ')
/** Node keeps what is assigned to these behind getters of its own, the only ones that the audit runs. */
const BEHIND_GETTERS = new Map(
  ['performance', 'crypto', 'Buffer'].map((name) => [name, getOwnPropertyDescriptor(globalThis, name)?.get]),
)
/** Packages hook these for their own ends, to map stacks or to clean up at exit. */
const HOOKS = new Set(['Error.prepareStackTrace', 'process.emit', 'process.reallyExit'])

export class BuiltInCheck implements Check {
  readonly #paths = new Map<object, string>([[globalThis, 'globalThis']])
  #baseline = new Map<object, Members>()
  #beforeWorld: Map<object, Members> | undefined
  #loadedModules = 0

  constructor(private readonly code: LoadedCode) {
    // Reading them opens them, which would otherwise be the doing of the first scenario that prints.
    this.#paths.set(process.stdout, 'process.stdout').set(process.stderr, 'process.stderr')
    this.#paths.set(process, 'process').set(process.argv, 'process.argv')
    for (const name of USUAL_MODULES) require(`node:${name}`)
  }

  watches(object: object): boolean {
    return this.#paths.has(object) || object === process.env
  }

  beforeWorld(isStale: boolean): void {
    this.#beforeWorld = isStale ? this.#take() : this.#baseline
  }

  begin(isStale: boolean): void {
    if (isStale) this.#baseline = this.#take()
  }

  allowChanges(): () => void {
    const from = this.#take()
    return () => {
      for (const [holder, now] of this.#take()) {
        const then = from.get(holder)
        if (then === now) continue
        const merged = new Map(this.#baseline.get(holder) ?? now)
        for (const key of then ? changedKeys(then, now) : []) {
          if (now.has(key)) merged.set(key, now.get(key) as PropertyDescriptor)
          else merged.delete(key)
        }
        this.#baseline.set(holder, merged)
      }
    }
  }

  findings(): AuditFinding[] {
    const before = this.#baseline
    this.#baseline = this.#take()
    return [...this.#baseline].flatMap(([holder, now]) => {
      const then = before.get(holder) ?? now
      return then === now
        ? []
        : changedKeys(then, now).flatMap((key) => this.#findingOf(holder, key, then.get(key), now.get(key)))
    })
  }

  #findingOf(holder: object, key: string, then?: PropertyDescriptor, now?: PropertyDescriptor): AuditFinding[] {
    const path = pathOf(this.#paths.get(holder) as string, { kind: 'property', key, value: undefined })
    const isNewGlobal = holder === globalThis && !then
    if (!this.#counts(holder, key, path, then, now)) return []
    const first = this.#beforeWorld?.get(holder)
    if (first && (now ? isSame(first.get(key), now) : !first.has(key))) return []
    const undo = (): boolean => {
      const isDone = putBack()
      // An ES module sees its own copy of what Node's modules export.
      if (builtinModules.includes(this.#paths.get(holder) as string)) syncBuiltinESMExports()
      return isDone
    }
    const putBack = (): boolean => {
      if (!then) return Reflect.deleteProperty(holder, key)
      if (!then.get || !('value' in then)) return Reflect.defineProperty(holder, key, then)
      const { value, ...accessor } = then
      return Reflect.defineProperty(holder, key, accessor) && Reflect.set(holder, key, value)
    }
    const dropped =
      holder === globalThis && typeof then?.value !== 'function' ? { value: now?.value as unknown } : undefined
    const change = !now
      ? 'removed'
      : then || (!isNewGlobal && key in (Reflect.getPrototypeOf(holder) ?? {}))
        ? 'replaced'
        : 'added'
    return [
      {
        kind: isNewGlobal ? 'process' : 'patch',
        path,
        text: `${path} was ${change}`,
        isNewKind: !isNewGlobal,
        undo,
        dropped,
      },
    ]
  }

  #counts(holder: object, key: string, path: string, then?: PropertyDescriptor, now?: PropertyDescriptor): boolean {
    const isNamed = this.code.names.members.has(key) || (holder === process.argv && key !== 'length')
    if (key.startsWith(holder === globalThis ? '__' : '_') && !isNamed) return false
    // Only its content counts, which is another check's business.
    if (path === 'process.env') return false
    const value: unknown = now && ('value' in now ? now.value : now.get)
    // A package may set up a global of its own on first use, as others do while they load.
    if (holder === globalThis && !then)
      return (
        isNamed ||
        Object(value) !== value ||
        types.isProxy(value) ||
        this.code.origins.keeperOf(value as object)?.kind !== 'package'
      )
    // Whoever patched it has put the inherited one back, by assignment.
    if (!then && value === inherited(holder, key)) return false
    const origin = typeof value === 'function' ? this.code.origins.ofFunction(value).kind : undefined
    // Node fills many of its members on first use.
    if (then?.get && !('value' in then)) return origin ? origin !== 'node' : isNamed
    if (origin === 'library' || (origin === 'package' && HOOKS.has(path) && !isNamed)) return false
    if (origin === 'node' && !then && !isNamed) return false
    return isNamed || holder === globalThis || origin !== undefined || typeof then?.value === 'function'
  }

  #take(): Map<object, Members> {
    const known = this.#baseline.get(globalThis)
    const globals = membersOf(globalThis, known)
    if (globals !== known) for (const [name, { value }] of globals) this.#addIfBuiltIn(value, name)
    this.#addModules()
    const state = new Map<object, Members>()
    for (const holder of this.#paths.keys())
      state.set(holder, holder === globalThis ? globals : membersOf(holder, this.#baseline.get(holder)))
    return state
  }

  #addModules(): void {
    const loaded = (process as { moduleLoadList?: string[] }).moduleLoadList ?? []
    for (const entry of loaded.slice(this.#loadedModules)) {
      this.#loadedModules++
      const name = entry.replace('NativeModule ', '')
      if (!builtinModules.includes(name) || name.startsWith('_')) continue
      const exported = ifAvailable(name)
      if (!exported) continue
      this.#add(exported, name)
      for (const [key, { value }] of membersOf(exported, undefined))
        if (/^[A-Z]/.test(key) && typeof value === 'function') this.#add(value, `${name}.${key}`)
    }
  }

  #addIfBuiltIn(value: unknown, name: string): void {
    if (Object(value) !== value || types.isProxy(value) || this.#paths.has(value as object)) return
    const isNamespace =
      ['console', 'performance', 'crypto', 'Math', 'JSON', 'Intl', 'Reflect'].includes(name) && !this.#baseline.size
    const isClass =
      /^[A-Z]/.test(name) && typeof value === 'function' && this.code.origins.ofFunction(value).kind === 'node'
    if (isNamespace || isClass) this.#add(value as object, name)
  }

  #add(holder: object, path: string): void {
    if (this.#paths.has(holder)) return
    this.#paths.set(holder, path)
    const prototype: unknown = typeof holder === 'function' && getOwnPropertyDescriptor(holder, 'prototype')?.value
    if (prototype) this.#add(prototype as object, `${path}.prototype`)
  }
}

/** Node lists a module as loaded even if it threw, as the inspector's does where Node has none. */
function ifAvailable(name: string): object | undefined {
  try {
    return require(`node:${name}`) as object
  } catch {
    return undefined
  }
}

/** `known` itself if nothing has changed. */
function membersOf(holder: object, known: Members | undefined): Members {
  const keys = getOwnPropertyNames(holder)
  let isKnown = known?.size === keys.length
  for (let index = 0; isKnown && index < keys.length; index++) {
    const key = keys[index] as string
    isKnown = isSame(known?.get(key), descriptorOf(holder, key))
  }
  return isKnown ? (known as Members) : new Map(keys.map((key) => [key, descriptorOf(holder, key)]))
}

function descriptorOf(holder: object, key: string): PropertyDescriptor {
  const descriptor = getOwnPropertyDescriptor(holder, key) ?? {}
  if (holder !== globalThis || !descriptor.get || descriptor.get !== BEHIND_GETTERS.get(key)) return descriptor
  return { ...descriptor, value: descriptor.get.call(holder) }
}

function isSame(one: PropertyDescriptor | undefined, other: PropertyDescriptor | undefined): boolean {
  return one !== undefined && other !== undefined && Object.is(one.value, other.value) && one.get === other.get
}

function changedKeys(then: Members, now: Members): string[] {
  return [...new Set([...then.keys(), ...now.keys()])].filter((key) => !isSame(then.get(key), now.get(key)))
}

function inherited(holder: object, key: string): unknown {
  const prototype = Reflect.getPrototypeOf(holder)
  return prototype ? (getOwnPropertyDescriptor(prototype, key)?.value ?? inherited(prototype, key)) : undefined
}
