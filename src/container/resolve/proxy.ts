// Scoped proxies. A proxy has to pass for a target that changes under it. Methods run with the real object as `this`,
// because #private fields, Map and Date reject anything else, and the shell stays empty so that no invariant binds it.
import { inspect, types, type InspectOptions } from 'node:util'
import { createStamp } from '../../platform/stamp'
import type { Method } from '../declare/member'
import { AsyncBeanError, LifetimeError, ScopeClosedError, ScopeNotActiveError } from '../errors'

type Target = Record<PropertyKey, unknown>

/** @internal */
export interface ProxySource {
  readonly label: string
  /** The class of the target, where that is known without building it. */
  readonly type: unknown
  /** Every `resolve` builds a new target, so none may be wasted. */
  readonly fresh?: boolean
  /** The container that the proxy is pinned to. */
  readonly owner?: object | undefined
  resolve(): unknown
}

const sources = createStamp<ProxySource>()

/** The real instance that a scoped proxy stands for at this moment. Anything else is returned as it is. */
export function unwrap<T>(proxy: T): T {
  const source = sourceOf(proxy)
  return source ? unwrap(source.resolve() as T) : proxy
}

/** @internal */
export function sourceOf(candidate: unknown): ProxySource | undefined {
  return sources.get(candidate)
}

/** @internal */
export function createProxy(source: ProxySource): object {
  const handler = new Handler(source)
  sources.set(handler.proxy, source)
  return handler.proxy
}

/** `util.inspect` skips the traps and looks at the shell, but calls this with the proxy as `this`. */
class Shell {
  [inspect.custom](depth: number, options: InspectOptions): string {
    const source = sourceOf(this)
    const target = source && available(source)
    return target ? inspect(target, { ...options, depth }) : `[scoped proxy of ${source?.label}]`
  }
}

class Handler implements ProxyHandler<object> {
  readonly proxy: object
  #methods: Map<PropertyKey, Method> | undefined

  constructor(private readonly source: ProxySource) {
    this.proxy = new Proxy(new Shell(), this)
  }

  get(_shell: object, key: string | symbol): unknown {
    const { source } = this
    if (source.fresh && key !== 'constructor' && isMethodOf(prototypeOf(source), key)) return this.#method(key)
    // `await`, loggers and assertion libraries probe these on anything they are handed.
    const isProbe = typeof key === 'symbol' ? key !== Symbol.iterator && key !== Symbol.asyncIterator : key === 'then'
    const target = isProbe ? available(source) : targetOf(source)
    if (!target) return undefined
    const value = target[key]
    if (value === undefined) return disguise(target, key)
    // A function kept in a field is data: it keeps its identity and its own properties.
    if (typeof value !== 'function' || key === 'constructor' || Object.hasOwn(target, key)) return value
    if (source.fresh) return value.bind(target)
    return this.#methods?.get(key) ?? (isMethodOf(target, key) ? this.#method(key) : value)
  }

  set(_shell: object, key: string | symbol, value: unknown): boolean {
    return Reflect.set(targetOf(this.source), key, value)
  }

  has(_shell: object, key: string | symbol): boolean {
    return Reflect.has(targetOf(this.source), key)
  }

  deleteProperty(_shell: object, key: string | symbol): boolean {
    return Reflect.deleteProperty(targetOf(this.source), key)
  }

  defineProperty(_shell: object, key: string | symbol, descriptor: PropertyDescriptor): boolean {
    return Reflect.defineProperty(targetOf(this.source), key, descriptor)
  }

  ownKeys(): (string | symbol)[] {
    return Reflect.ownKeys(targetOf(this.source))
  }

  getOwnPropertyDescriptor(_shell: object, key: string | symbol): PropertyDescriptor | undefined {
    const descriptor = Reflect.getOwnPropertyDescriptor(targetOf(this.source), key)
    return descriptor && { ...descriptor, configurable: true }
  }

  getPrototypeOf(): object | null {
    const target = available(this.source)
    return target ? Reflect.getPrototypeOf(target) : prototypeOf(this.source)
  }

  setPrototypeOf(_shell: object, prototype: object | null): boolean {
    return Reflect.setPrototypeOf(targetOf(this.source), prototype)
  }

  preventExtensions(): boolean {
    return false
  }

  /** Finds its target when it is called, so a method kept in a variable follows the scope too. */
  #method(key: string | symbol): Method {
    const { source, proxy } = this
    const method: Method = (...args) => {
      const target = targetOf(source)
      const result = (target[key] as Method)(...args)
      return result === target && !source.fresh ? proxy : result
    }
    ;(this.#methods ??= new Map()).set(key, method)
    return method
  }
}

function targetOf(source: ProxySource): Target {
  const target = source.resolve()
  if ((typeof target === 'object' && target !== null) || typeof target === 'function') return target as Target
  throw new LifetimeError(
    `${source.label} is not an object, so a proxy cannot stand for it.`,
    `inject provider(${source.label}) and call get().`,
  )
}

/** The target, unless it cannot be had here and now. */
function available(source: ProxySource): Target | undefined {
  try {
    return source.fresh ? undefined : targetOf(source)
  } catch (error) {
    if ([ScopeNotActiveError, ScopeClosedError, AsyncBeanError].some((type) => error instanceof type)) return undefined
    throw error
  }
}

function prototypeOf({ type }: ProxySource): object {
  return typeof type === 'function' ? (type.prototype as object) : Object.prototype
}

/** A getter that returns a function is not a method. */
function isMethodOf(object: object, key: string | symbol): boolean {
  for (let holder: object | null = object; holder; holder = Reflect.getPrototypeOf(holder)) {
    const descriptor = Reflect.getOwnPropertyDescriptor(holder, key)
    if (descriptor) return typeof descriptor.value === 'function'
  }
  return false
}

/** The engine recognises these built-ins by internal slots, which a proxy lacks, so it has to say what it is. */
function disguise(target: Target, key: string | symbol): unknown {
  if (key === 'toJSON') return Array.isArray(target) ? (): unknown => target : undefined
  if (key !== Symbol.toStringTag) return undefined
  const isBuiltIn = Array.isArray(target) || types.isDate(target) || types.isRegExp(target)
  return isBuiltIn ? Object.prototype.toString.call(target).slice('[object '.length, -1) : undefined
}
