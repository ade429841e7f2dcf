// Whose a function or an object is: the user's, a package's, Node's or this library's.
import { ChildProcess } from 'node:child_process'
import { Socket as DatagramSocket } from 'node:dgram'
import { Agent } from 'node:http'
import { Server } from 'node:net'
import { Stream } from 'node:stream'
import { types } from 'node:util'
import { isLibraryFile, pathOfLocation } from '../../platform/source/stack'
import type { Inspector, Script } from './inspector'

export type Origin =
  | { readonly kind: 'user'; readonly file: string; readonly script?: Script | undefined }
  | { readonly kind: 'package'; readonly name: string }
  | { readonly kind: 'node' | 'library' }

const NODE: Origin = { kind: 'node' }
const GENERATED: Origin = { kind: 'package', name: 'generated code' }
// Node changes these as it works, whatever the user's code does. Open ones are the handle check's business.
const NODE_OBJECTS = [Stream, Server, Agent, ChildProcess, DatagramSocket].map(({ prototype }) => prototype as object)

export function isNodeObject(object: object): boolean {
  for (let next: object | null = object; next && !types.isProxy(next); next = Reflect.getPrototypeOf(next)) {
    if (NODE_OBJECTS.includes(next)) return true
  }
  return types.isPromise(object) || Object.hasOwn(object, '_idleTimeout')
}

export function originOfFile(location: string, script?: Script): Origin {
  if (location.startsWith('node:')) return NODE
  const file = pathOfLocation(location)
  if (isLibraryFile(file)) return { kind: 'library' }
  const name = /.*node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/.exec(file)?.[1]
  if (name) return { kind: 'package', name: name.replace('\\', '/') }
  return /^(\/|\\\\|[A-Za-z]:\\)/.test(file) ? { kind: 'user', file, script } : GENERATED
}

export function isSamePackage(one: Origin | undefined, other: Origin | undefined): boolean {
  return one?.kind === 'package' && other?.kind === 'package' && one.name === other.name
}

export class Origins {
  readonly #functions = new WeakMap<object, Origin>()
  readonly #lineages = new WeakMap<object, Origin | undefined>()
  #indexedModules = 0

  constructor(readonly inspector: Inspector | undefined) {}

  ofFunction(fn: object): Origin {
    let origin = this.#functions.get(fn)
    if (!origin) {
      origin = types.isProxy(fn) ? GENERATED : this.#locate(fn)
      this.#functions.set(fn, origin)
    }
    return origin
  }

  /** Who keeps their own books in this object. `undefined` for the user's objects and for plain data. */
  keeperOf(object: object): Origin | undefined {
    if (typeof object === 'function') return unlessUsers(this.ofFunction(object))
    const prototype = Reflect.getPrototypeOf(object)
    if (prototype === Array.prototype) return undefined
    if (prototype === Object.prototype || prototype === null) return this.#keeperByMethods(object)
    return this.#keeperOfLineage(prototype) ?? (isNodeObject(object) ? NODE : undefined)
  }

  /** The user's classes among those of the object, or the object itself if it is one. */
  usersClassesOf(object: object): object[] {
    const classes: object[] = typeof object === 'function' ? [object] : []
    for (let next = Reflect.getPrototypeOf(object); next && !types.isProxy(next); next = Reflect.getPrototypeOf(next)) {
      const type = classOf(next)
      if (type) classes.push(type)
    }
    return classes.filter((type) => this.ofFunction(type).kind === 'user')
  }

  /** Node's plain classes, such as Map and EventEmitter, only hold what they are given. */
  #keeperOfLineage(prototype: object | null): Origin | undefined {
    if (!prototype || prototype === Object.prototype || types.isProxy(prototype)) return undefined
    if (!this.#lineages.has(prototype)) {
      const type = classOf(prototype)
      const own = type ? unlessUsers(this.ofFunction(type)) : this.#keeperByMethods(prototype)
      const keeper = own && own.kind !== 'node' ? own : this.#keeperOfLineage(Reflect.getPrototypeOf(prototype))
      this.#lineages.set(prototype, keeper)
    }
    return this.#lineages.get(prototype)
  }

  /** An object without a class is a package's if its methods are. */
  #keeperByMethods(object: object): Origin | undefined {
    const methods: object[] = []
    for (const key of Object.keys(object).slice(0, 50)) {
      const { value, get } = Reflect.getOwnPropertyDescriptor(object, key) ?? {}
      if (typeof (value ?? get) === 'function') methods.push(value ?? get)
    }
    if (methods.length < 2) return undefined
    const [first, ...others] = methods.slice(0, 4).map((method) => this.ofFunction(method))
    return others.every((other) => isSamePackage(first, other)) ? first : undefined
  }

  #locate(fn: object): Origin {
    if (!this.inspector) return this.#guess(fn)
    const script = this.inspector.scriptOf(fn)
    return script === 'native' ? NODE : script ? originOfFile(script.url, script) : GENERATED
  }

  /** Without the inspector, a function is a package's if one of its files exports it. */
  #guess(fn: object): Origin {
    for (const module of Object.values(require.cache).slice(this.#indexedModules)) {
      this.#indexedModules++
      const origin = originOfFile(module?.filename ?? '')
      const exported: unknown = module?.exports
      if (origin.kind === 'user' || Object(exported) !== exported || types.isProxy(exported)) continue
      for (const value of [
        exported,
        ...Object.values(Object.getOwnPropertyDescriptors(exported)).map((it) => it.value),
      ]) {
        if (typeof value === 'function') this.#functions.set(value, origin)
      }
    }
    const isNative = Function.prototype.toString.call(fn).endsWith('{ [native code] }')
    return this.#functions.get(fn) ?? (isNative ? NODE : { kind: 'user', file: '' })
  }
}

function classOf(prototype: object): object | undefined {
  const type: unknown = Reflect.getOwnPropertyDescriptor(prototype, 'constructor')?.value
  return typeof type === 'function' ? type : undefined
}

function unlessUsers(origin: Origin): Origin | undefined {
  return origin.kind === 'user' ? undefined : origin
}
