// Ways to ask for something other than "the one T".
import { DefinitionError } from '../errors'
import type { Class, Key, Token } from './keys'

/** Gives a new prototype on each call, or the current instance of any other bean. */
export interface Provider<T> {
  /** `args` reach a prototype's constructor or factory after the injected arguments. */
  get(...args: unknown[]): T
  /** As `get`, but waits for asynchronous start-up. */
  getAsync(...args: unknown[]): Promise<T>
}

/** @internal */
export interface Request {
  readonly mode: 'one' | 'all' | 'provider' | 'lazy' | 'computed'
  /** Unchecked until start-up, so that an `undefined` from an import cycle is listed with the other problems. */
  readonly key?: unknown
  readonly name?: string
  readonly optional?: boolean
  readonly deferred?: () => unknown
  /** Works out a constant from the container's environment, once, at start-up. */
  readonly compute?: (environment: unknown, optional: boolean, holder: string) => unknown
}

/** A request for a `T`, made by `named`, `optional`, `all`, `provider`, `lazy` or `value`. */
export class Dependency<T = unknown> {
  /** Carries the type only; it has no value at run time. */
  declare readonly dependencyType: T
  /** @internal */
  readonly request: Request

  /** @internal */
  constructor(request: Request) {
    this.request = request
  }
}

/** Anything that may stand in an `inject` list. */
export type Injectable<T = unknown> = Key<T> | Dependency<T>

/** The type that an `Injectable` delivers. */
export type Injected<D> =
  D extends Dependency<infer T> ? T : D extends Token<infer T> ? T : D extends Class<infer T> ? T : never

/** The arguments that an `inject` list delivers. */
export type InjectedArguments<D extends readonly unknown[]> = { -readonly [I in keyof D]: Injected<D[I]> }

/** The bean of this type that has this name. */
export function named<T>(key: Key<T>, name: string): Dependency<T> {
  if (typeof name !== 'string') throw new DefinitionError('named() needs a name.', "write named(T, 'name').")
  return new Dependency({ mode: 'one', key, name })
}

/** The dependency, or `undefined` when nothing provides it. */
export function optional<T>(dependency: Injectable<T>): Dependency<T | undefined> {
  return new Dependency({ ...requestOf(dependency), optional: true })
}

/** Every bean of this type, in order of definition. May be empty. */
export function all<T>(key: Key<T>): Dependency<T[]> {
  return new Dependency({ mode: 'all', key })
}

/** A `Provider` of a class, a token or a `named` bean. */
export function provider<T>(dependency: Injectable<T>): Dependency<Provider<T>> {
  const request = requestOf(dependency)
  if (request.mode !== 'one' || request.optional) {
    throw new DefinitionError(
      'provider() takes a class, a token or named().',
      'put other wrappers outside it, as in optional(provider(T)).',
    )
  }
  return new Dependency({ ...request, mode: 'provider' })
}

/** A proxy that builds the bean on first use. Breaks a cycle between beans, and one between imports. */
export function lazy<T>(dependency: () => Injectable<T>): Dependency<T> {
  if (typeof dependency !== 'function' || /^class\b/.test(String(dependency))) {
    throw new DefinitionError('lazy() takes a function that returns the dependency.', 'write lazy(() => T).')
  }
  return new Dependency({ mode: 'lazy', deferred: dependency })
}

/** @internal */
export function requestOf(dependency: unknown): Request {
  return dependency instanceof Dependency ? dependency.request : { mode: 'one', key: dependency }
}
