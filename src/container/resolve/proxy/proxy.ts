// Scoped proxies. A proxy has to pass for a target that changes under it. Methods run with the real object as `this`,
// because #private fields, Map and Date reject anything else, and the shell stays empty so that no invariant binds it.
import { inspect, type InspectOptions } from 'node:util'
import { createStamp } from '../../../platform/stamp'
import type { BeanOptions } from '../../declare/definition'
import type { Method } from '../../declare/decorators/member'
import { AsyncBeanError, LifetimeError, ScopeClosedError, ScopeNotActiveError } from '../../errors'
import { disguise, inheritedMethod, isMethodOf, isProbe, isSpy, type Target } from './members'

/** @internal */
export interface ProxySource {
  readonly label: string
  /** The class of the target, where that is known without building it. */
  readonly type: unknown
  /** Every `resolve` builds a new target, so none may be wasted. */
  readonly fresh?: boolean
  /** The container that the proxy is pinned to. */
  readonly owner?: object | undefined
  readonly shape: BeanOptions['shape']
  /** A probe is a look that some framework takes at any object, and not a use of the bean. */
  resolve(isProbe?: boolean, member?: string | symbol): unknown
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

/** The engine takes a proxy for a function or an array only if its shell is one. */
function shellFor(shape: ProxySource['shape']): object {
  if (!shape) return new Shell()
  // A bound function can be called and constructed, yet has no `prototype` that the proxy would have to repeat.
  return Object.setPrototypeOf(shape === 'array' ? [] : function (): void {}.bind(undefined), Shell.prototype) as object
}

class Handler implements ProxyHandler<object> {
  readonly proxy: object
  /** Methods that were replaced through this proxy. Whoever restores them may come after the scope has closed. */
  #replaced: Set<PropertyKey> | undefined
  #methods: Map<PropertyKey, Method> | undefined
  #spies: WeakMap<Method, Method> | undefined

  constructor(private readonly source: ProxySource) {
    this.proxy = new Proxy(shellFor(source.shape), this)
  }

  get(_shell: object, key: string | symbol): unknown {
    const { source } = this
    if (source.fresh && key !== 'constructor' && isMethodOf(prototypeOf(source), key)) return this.#method(key)
    const target = isProbe(key) || this.#replaced?.has(key) ? available(source) : targetOf(source, key)
    if (!target && this.#replaced?.has(key)) return this.#method(key)
    if (!target) return key === 'constructor' ? prototypeOf(source).constructor : undefined
    const value = target[key]
    if (value === undefined) return source.shape ? undefined : disguise(target, key)
    if (typeof value !== 'function' || key === 'constructor') return value
    // A function kept in a field is data: it keeps its identity and its own properties.
    if (Object.hasOwn(target, key)) return isSpy(target, key) ? this.#spy(value as Method) : value
    if (source.fresh) return value.bind(target)
    return this.#methods?.get(key) ?? (isMethodOf(target, key) ? this.#method(key) : value)
  }

  set(_shell: object, key: string | symbol, value: unknown): boolean {
    const target = this.#targetToWrite(key, value)
    return !target || Reflect.set(target, key, value)
  }

  has(_shell: object, key: string | symbol): boolean {
    const target = isProbe(key) ? available(this.source) : targetOf(this.source, key)
    return target !== undefined && Reflect.has(target, key)
  }

  deleteProperty(_shell: object, key: string | symbol): boolean {
    // A spy may be restored when its scenario, and the spied instance with it, has gone.
    const target = available(this.source)
    return !target || Reflect.deleteProperty(target, key)
  }

  defineProperty(_shell: object, key: string | symbol, descriptor: PropertyDescriptor): boolean {
    const target = this.#targetToWrite(key, descriptor.value)
    return !target || Reflect.defineProperty(target, key, descriptor)
  }

  ownKeys(shell: object): (string | symbol)[] {
    const keys = Reflect.ownKeys(targetOf(this.source))
    return Array.isArray(shell) && !keys.includes('length') ? [...keys, 'length'] : keys
  }

  getOwnPropertyDescriptor(shell: object, key: string | symbol): PropertyDescriptor | undefined {
    const target = this.source.fresh ? targetOf(this.source) : available(this.source)
    // The one property of a shell that cannot be removed, and so has to be described as it is there.
    if (key === 'length' && Array.isArray(shell)) return { value: target?.length, writable: true }
    const descriptor = target && Reflect.getOwnPropertyDescriptor(target, key)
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

  apply(_shell: object, receiver: unknown, args: unknown[]): unknown {
    return Reflect.apply(targetOf(this.source) as unknown as Method, receiver, args)
  }

  construct(_shell: object, args: unknown[]): object {
    return Reflect.construct(targetOf(this.source) as unknown as Method, args) as object
  }

  #targetToWrite(key: string | symbol, value: unknown): Target | undefined {
    if (typeof value !== 'function') return targetOf(this.source, key)
    if (this.#replaced?.has(key)) return available(this.source)
    const target = targetOf(this.source, key)
    if (isMethodOf(target, key)) (this.#replaced ??= new Set()).add(key)
    return target
  }

  /** A spy calls the real method with its own `this`, which therefore must not be the proxy. */
  #spy(spy: Method): Method {
    const apply = (_spy: Method, receiver: unknown, args: unknown[]): unknown => {
      const target = receiver === this.proxy ? targetOf(this.source) : receiver
      const result = spy.apply(target, args)
      return result === target ? receiver : result
    }
    this.#spies ??= new WeakMap()
    if (!this.#spies.has(spy)) this.#spies.set(spy, new Proxy(spy, { apply }))
    return this.#spies.get(spy) as Method
  }

  /** Finds its target when it is called, so a method kept in a variable follows the scope too. */
  #method(key: string | symbol): Method {
    const { source, proxy } = this
    const method: Method = (...args) => {
      const target = targetOf(source, key)
      // A spy that was put on the target since then may have taken this very function for the real method.
      const inherited = Object.hasOwn(target, key) ? inheritedMethod(target, key) : undefined
      const result = (inherited ?? (target[key] as Method)).apply(target, args)
      return result === target && !source.fresh ? proxy : result
    }
    this.#methods ??= new Map()
    this.#methods.set(key, method)
    return method
  }
}

function targetOf(source: ProxySource, member?: string | symbol): Target {
  try {
    return asTarget(source, source.resolve(false, member))
  } catch (error) {
    if (member === undefined || !(error instanceof ScopeNotActiveError)) throw error
    const [problem = '', fix = ''] = error.message.split('\nFix: ')
    throw new ScopeNotActiveError(`${problem} The code asked for its member "${String(member)}".`, fix)
  }
}

function asTarget(source: ProxySource, target: unknown): Target {
  if ((typeof target === 'object' && target !== null) || typeof target === 'function') return target as Target
  throw new LifetimeError(
    `${source.label} is not an object, so a proxy cannot stand for it.`,
    `inject provider(${source.label}) and call get().`,
  )
}

/** The target, unless it cannot be had here and now. */
function available(source: ProxySource): Target | undefined {
  try {
    return source.fresh ? undefined : asTarget(source, source.resolve(true))
  } catch (error) {
    if ([ScopeNotActiveError, ScopeClosedError, AsyncBeanError].some((type) => error instanceof type)) return undefined
    throw error
  }
}

function prototypeOf({ type }: ProxySource): object {
  return typeof type === 'function' ? (type.prototype as object) : Object.prototype
}
