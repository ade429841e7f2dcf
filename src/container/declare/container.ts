// The public face of a container. `Store` implements it.
import type { Injectable } from './dependencies'

/**
 * Builds and serves beans. The root container owns the worker's beans, and each child owns the beans of one open scope,
 * such as a scenario. A bean that injects this class gets the container that owns it.
 */
export abstract class Container {
  /** The container that owns the worker's beans. */
  abstract readonly root: Container
  /** Gives the real instance, and builds it if need be. Throws `AsyncBeanError` if a bean is still starting. */
  abstract get<T>(dependency: Injectable<T>): T
  /** As `get`, once every asynchronous bean that it can reach has started. */
  abstract getAsync<T>(dependency: Injectable<T>): Promise<T>
  /** Fills the `@Inject` fields of an object made with `new`. The container does not start or dispose it. */
  abstract autowire<T extends object>(object: T): T
  /** Makes the container for one opening of a scope. Call `start` on it once your `Scope` returns it. */
  abstract createChild(scope: string): Container
  /** Builds the `eager` beans of this container's scope. If one fails, closes the container. */
  abstract start(): Promise<void>
  /** Disposes one bean and every bean that holds it, or all beans. Each is built again on demand. */
  abstract refresh(dependency?: Injectable): Promise<void>
  /** Closes the open children, then disposes this container's beans, dependents first. */
  abstract close(): Promise<void>
}
