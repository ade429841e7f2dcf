// The dependency on a property.
import { Dependency } from '../container/declare/dependencies'
import { DefinitionError } from '../container/errors'
import type { Properties } from './reading/properties'
import type { StandardSchema } from './reading/schema'

/** A property, checked and converted by a Standard Schema. The schema is given `undefined` for a missing one. */
export function value<T>(path: string, schema: StandardSchema<T>): Dependency<T>
/**
 * Asks for a property, or the default if it is not set. The value is converted when the default is a string, a number,
 * a boolean or a list.
 *
 * @example
 * ```ts
 * import { stepsWith, value } from 'cucumber-scenario-scope'
 *
 * const { When } = stepsWith({ url: value('shop.url', 'http://localhost:3000') })
 *
 * When('I open the shop', ({ url }) => fetch(url))
 * ```
 */
export function value<T>(path: string, fallback: T): Dependency<T>
/** A property that must be set. Nothing checks its type, so it fits any parameter unless you give `T`. */
export function value<T = never>(path: string): Dependency<NoInfer<T>>
export function value(path: string, ...rest: unknown[]): Dependency {
  if (typeof path !== 'string' || path === '') throw new DefinitionError('value() needs a path.', "write value('a.b').")
  const compute = (environment: unknown, optional: boolean, holder: string): unknown => {
    const properties = environment as Properties
    return optional && !properties.has(path) ? undefined : properties.read(path, rest, holder)
  }
  return new Dependency({ mode: 'computed', compute })
}
