// The World that gives plain function steps the scenario's container.
import { World, type IWorldOptions } from '@cucumber/cucumber'
import type { Container } from '../../container/declare/container'
import type { Injectable } from '../../container/declare/dependencies'
import { DefinitionError, ScopeNotActiveError } from '../../container/errors'
import type { Store } from '../../container/resolve/store'
import { findAttempt } from '../adapter/async-context'
import { install } from '../lifecycle/hooks/install'

/** What `worldFactory` adds to a World. */
export interface ContainerAccess {
  /** The container that owns this scenario's beans. */
  readonly container: Container
  /** Gives this scenario's instance of a bean. Throws `AsyncBeanError` if a bean is still starting. */
  get<T>(dependency: Injectable<T>): T
  /** Gives this scenario's instance of a bean, once every asynchronous bean that it can reach has started. */
  getAsync<T>(dependency: Injectable<T>): Promise<T>
}

/** The type of `this` in a plain function step. */
export type ScopedWorld<Parameters = Record<string, unknown>> = World<Parameters> & ContainerAccess

/** Makes a World class for `setWorldConstructor`, through which plain steps can get beans. */
export function worldFactory(): new (options: IWorldOptions<Record<string, unknown>>) => ScopedWorld
/**
 * Extends your World class so that plain steps can get beans. Members that `Base` already has, such as its own `get`,
 * are kept.
 *
 * @example
 * ```ts
 * import { setWorldConstructor, World } from '@cucumber/cucumber'
 * import { worldFactory } from 'cucumber-scenario-scope'
 *
 * class MyWorld extends World {
 *   total = 0
 * }
 *
 * setWorldConstructor(worldFactory(MyWorld))
 * ```
 */
export function worldFactory<Args extends unknown[], W extends object>(
  Base: new (...args: Args) => W,
): new (...args: Args) => W & ContainerAccess
export function worldFactory(Base: new (...args: never[]) => object = World): unknown {
  if (typeof Base !== 'function') {
    throw new DefinitionError('worldFactory takes a World class.', 'write setWorldConstructor(worldFactory(MyWorld)).')
  }
  install()
  class ScopedWorld extends Base implements ContainerAccess {
    get container(): Container {
      return storeOfWorld(this)
    }

    // A field of the base class may be assigned rather than defined.
    set container(value: unknown) {
      Object.defineProperty(this, 'container', { value, writable: true, enumerable: true, configurable: true })
    }

    get<T>(dependency: Injectable<T>): T {
      return storeOfWorld(this).get(dependency)
    }

    getAsync<T>(dependency: Injectable<T>): Promise<T> {
      return storeOfWorld(this).getAsync(dependency)
    }
  }
  for (const member of ['container', 'get', 'getAsync']) {
    if (member in Base.prototype) Reflect.deleteProperty(ScopedWorld.prototype, member)
  }
  return ScopedWorld
}

/** @internal */
export function storeOfWorld(world: object): Store {
  const attempt = findAttempt(world)
  if (attempt) return attempt.store
  throw new ScopeNotActiveError(
    'This World has no scenario yet, or a step was called without its World as `this`.',
    "use beans from steps and hooks, not from the World's constructor, and pass `this` on in a function wrapper.",
  )
}
