// Finds the methods that start and dispose an instance.
import { types } from 'node:util'
import type { Definition } from '../declare/definition'
import { allMembers, methodOf } from '../declare/decorators/inheritance'
import type { Class } from '../declare/keys'
import type { Member, Method } from '../declare/decorators/member'
import { DefinitionError } from '../errors'

export interface Lifecycle {
  readonly start: readonly Member[]
  readonly stop: readonly Member[]
}

const lifecycles = new WeakMap<object, Lifecycle>()

const NO_LIFECYCLE: Lifecycle = { start: [], stop: [] }

/** `@PostConstruct` methods run base class first, and `@PreDestroy` methods in the reverse order. */
export function lifecycleOf(type: unknown): Lifecycle {
  if (typeof type !== 'function') return NO_LIFECYCLE
  let lifecycle = lifecycles.get(type)
  if (!lifecycle) {
    lifecycle = { start: allMembers(type as Class, 'start'), stop: allMembers(type as Class, 'stop').reverse() }
    lifecycles.set(type, lifecycle)
  }
  return lifecycle
}

export function asyncStartOf({ recipe, provide }: Definition): 'no' | 'maybe' | 'yes' {
  if (recipe.kind === 'value' || (recipe.kind === 'factory' && recipe.isPlumbing)) return 'no'
  const type = recipe.kind === 'class' ? recipe.type : provide
  const steps: unknown[] = lifecycleOf(type).start.map((member) => methodOf(type as Class, member))
  if (recipe.kind === 'factory') steps.push(recipe.declared)
  return steps.some(types.isAsyncFunction) ? 'yes' : steps.length > 0 ? 'maybe' : 'no'
}

/** The functions to call on `instance` to dispose it, or `undefined` when there is nothing to do. */
export function disposersOf(
  instance: unknown,
  definition: Definition,
  own: Lifecycle | undefined,
): Method[] | undefined {
  const { dispose } = definition
  if (dispose === false) return undefined
  const object = instance as Record<PropertyKey, Method | undefined> | undefined
  // The `dispose` option takes the place of the symbols: on a server, say, both would close the same thing.
  const last =
    dispose === undefined || dispose === true
      ? own && (object?.[Symbol.asyncDispose] ?? object?.[Symbol.dispose])
      : chosenMethod(object, dispose, definition, 'dispose')
  return last || own?.stop.length ? withDecorated(instance, own, last) : undefined
}

function withDecorated(instance: unknown, own: Lifecycle | undefined, last: Method | undefined): Method[] {
  const decorated = own?.stop.map((member) => member.read(instance) as Method) ?? []
  return [...new Set(last ? [...decorated, last] : decorated)]
}

/** What the option `dispose` or `reset` means for one instance. */
export function chosenMethod(
  instance: unknown,
  option: string | ((bean: never) => unknown),
  { label, site }: Definition,
  purpose: 'dispose' | 'reset',
): Method {
  if (typeof option === 'function') return () => option(instance as never)
  const method = (instance as Record<string, Method | undefined> | undefined)?.[option]
  if (typeof method === 'function') return method
  throw new DefinitionError(`${label} has no method "${option}" to ${purpose} it (${site}).`, 'correct the name.')
}
