// Finds what a constructor or factory needs: from its `inject` list, `@Inject` parameters or emitted metadata.
import type { InjectNote } from '../declare/decorators/decorators'
import { allMembers, lineage, ownMembers } from '../declare/decorators/inheritance'
import type { Class } from '../declare/keys'
import type { Member } from '../declare/decorators/member'
import { registry } from '../declare/registry'
import { count, DefinitionError } from '../errors'
import type { Plan } from './plan'

interface Parameters {
  readonly required: number
  readonly listed?: readonly unknown[]
  readonly emitted?: readonly unknown[]
  readonly decorated?: readonly Member<InjectNote>[]
}

// What compilers emit for interfaces, primitives, and classes that an import cycle has not delivered yet.
const ERASED_TYPES = new Set<unknown>([Object, String, Number, Boolean, Symbol, BigInt, Array, Function, Promise])

/** The dependency of each argument. Throws when one cannot be known. */
export function argumentsOf(plan: Plan): readonly unknown[] {
  const { recipe } = plan.definition
  if (recipe.kind === 'value') return []
  if (recipe.kind === 'factory') {
    if (recipe.isPlumbing) return recipe.inject
    const parameters = { required: recipe.declared.length, ...(recipe.parameters ?? { listed: recipe.inject }) }
    return [...(recipe.parameters ? recipe.inject : []), ...complete(plan, parameters)]
  }
  if (recipe.unchecked) return recipe.inject ?? []
  return complete(plan, constructorParameters(recipe.type, recipe.inject))
}

export function injectedFields(type: Class): Member<InjectNote>[] {
  return allMembers<InjectNote>(type, 'inject').filter(({ placement }) => placement === 'field')
}

function constructorParameters(type: Class, inject: readonly unknown[] | undefined): Parameters {
  for (const ancestor of lineage(type)) {
    const listed = (ancestor === type ? inject : undefined) ?? registry.injectLists.get(ancestor)
    const emitted = Reflect.getOwnMetadata('design:paramtypes', ancestor) as unknown[] | undefined
    const decorated = ownMembers<InjectNote>(ancestor, 'inject').filter(({ placement }) => placement === 'parameter')
    // A base such as EventEmitter declares parameters that are optional, and is none of our business.
    const required = ancestor === type || isPartOfSuite(ancestor) ? ancestor.length : 0
    if (listed || emitted || decorated.length > 0 || required > 0) return { required, listed, emitted, decorated }
    if (hasOwnConstructor(ancestor)) break
  }
  return { required: 0, listed: [] }
}

function isPartOfSuite(type: Class): boolean {
  return registry.entries.some(({ owner }) => owner === type) || ownMembers(type, 'glue').length > 0
}

/** Compilers add a constructor that only forwards its arguments, which does not count. */
function hasOwnConstructor(type: Class): boolean {
  const source = Function.prototype.toString.call(type)
  return /\bconstructor\s*\(\s*\)/.test(source) && !/\bsuper\(\.\.\./.test(source)
}

function complete(plan: Plan, parameters: Parameters): unknown[] {
  const isPrototype = !plan.scope
  const { required, listed, emitted, decorated = [] } = parameters
  const dependencies = [...(listed ?? emitted ?? [])]
  for (const { key, note } of decorated) dependencies[key as number] = note.dependency
  const isKnown = (position: number): boolean =>
    decorated.some(({ key }) => key === position) ||
    (position in dependencies && (listed !== undefined || !ERASED_TYPES.has(dependencies[position])))

  // Trailing parameters that nothing can be injected into keep their default, or take a provider's arguments.
  const mayBeLeftOut = (position: number): boolean =>
    position >= required || (isPrototype && (listed ?? emitted ?? decorated[0]) !== undefined)
  let length = Math.max(required, dependencies.length)
  while (length > 0 && !isKnown(length - 1) && mayBeLeftOut(length - 1)) length--

  for (let position = 0; position < length; position++) {
    if (isKnown(position)) continue
    throw unknownParameter(String(plan), position, parameters)
  }
  return dependencies.slice(0, length)
}

function unknownParameter(subject: string, position: number, parameters: Parameters): DefinitionError {
  const { required, listed, emitted } = parameters
  if (listed) {
    return new DefinitionError(
      `${subject} takes ${count(required, 'argument')}, but its inject list has ${listed.length}.`,
      'list one dependency for each parameter.',
    )
  }
  if (emitted) {
    return new DefinitionError(
      `The metadata of ${subject} gives parameter ${position + 1} as ${(emitted[position] as Class).name}: its type ` +
        'is an interface or a primitive, or a class that came by `import type`, or was still undefined because of an import cycle.',
      'import a class without `type`, or name it in an inject list, with a token for an interface and lazy(() => T) for a cycle.',
    )
  }
  return new DefinitionError(
    `${subject} has no inject list, and the compiler emitted no metadata for parameter ${position + 1}.`,
    `add inject: [...]${canEmitMetadata() ? ', or compile with experimentalDecorators and emitDecoratorMetadata' : ''}.`,
  )
}

/** tsx and Node's own type stripping ignore those options. */
function canEmitMetadata(): boolean {
  return (
    Symbol.for('ts-node.register.instance') in process ||
    Object.keys(require.cache).some((file) => file.includes('@swc-node'))
  )
}
