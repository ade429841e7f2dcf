// The World that gives plain function steps the scenario's container.
import { World, type IWorldOptions } from '@cucumber/cucumber'
import type { Container } from '../../container/declare/container'
import type { Injectable } from '../../container/declare/dependencies'
import { DefinitionError, ScopeNotActiveError } from '../../container/errors'
import type { Attempt } from '../../scenario/attempt'
import { findAttempt } from '../internals/async-context'
import { install } from '../lifecycle/hooks/install'

/** What `worldFactory` adds to a World. */
export interface ContainerAccess {
  /** The child container of this attempt. */
  readonly container: Container
  get<T>(dependency: Injectable<T>): T
  getAsync<T>(dependency: Injectable<T>): Promise<T>
}

/** The type of `this` in a plain function step. */
export type ScopedWorld<Parameters = Record<string, unknown>> = World<Parameters> & ContainerAccess

/** Makes a class for `setWorldConstructor`. Members that `Base` already has, such as its own `get`, are kept. */
export function worldFactory(): new (options: IWorldOptions<Record<string, unknown>>) => ScopedWorld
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
      return attemptOfWorld(this).store
    }

    // A field of the base class may be assigned rather than defined.
    set container(value: unknown) {
      Object.defineProperty(this, 'container', { value, writable: true, enumerable: true, configurable: true })
    }

    get<T>(dependency: Injectable<T>): T {
      return attemptOfWorld(this).store.get(dependency)
    }

    getAsync<T>(dependency: Injectable<T>): Promise<T> {
      return attemptOfWorld(this).store.getAsync(dependency)
    }
  }
  for (const member of ['container', 'get', 'getAsync']) {
    if (member in Base.prototype) Reflect.deleteProperty(ScopedWorld.prototype, member)
  }
  return ScopedWorld
}

/** @internal */
export function attemptOfWorld(world: object): Attempt {
  const attempt = findAttempt(world)
  if (attempt) return attempt
  throw new ScopeNotActiveError(
    'This World has no scenario yet, or a step was called without its World as `this`.',
    "use beans from steps and hooks, not from the World's constructor, and pass `this` on in a function wrapper.",
  )
}
