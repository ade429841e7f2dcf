// Everything that has been declared so far.
import { PACKAGE_FOLDER } from '../../platform/package-folder'
import type { CallSite } from '../../platform/source/call-site'
import { evaluatingModule, withoutEvicted, type EvaluatedModule } from '../../platform/source/evaluating-module'
import { DefinitionError } from '../errors'
import type { Definition, PostProcessor } from './definition'
import type { Class, Key } from './keys'
import type { Member } from './decorators/member'
import type { ScopeSource } from './scope'

/** A handle on what `defineBean`, `defineBeans`, `definePostProcessor`, `registerScope` or `override` declared. */
export class Declaration {
  declare private readonly opaque: never
}

/** @internal Limits an override to the scopes that carry certain tags. */
export type Condition = (tags: readonly string[]) => boolean

/** @internal */
export type RegistryEntry =
  | { readonly kind: 'beans'; definitions(environment: unknown): readonly Definition[] }
  | { readonly kind: 'processor'; readonly process: PostProcessor }
  | { readonly kind: 'scope'; readonly name: string; readonly source: ScopeSource; readonly site: CallSite | string }
  | { readonly kind: 'override'; readonly definition: Definition; readonly condition: Condition | undefined }
  /** A dependency asked for outside any bean, which the start-up check verifies too. */
  | { readonly kind: 'reference'; readonly dependency: unknown; readonly shape: Definition['shape']; holder(): string }

/** @internal */
export const registry = {
  entries: [] as {
    readonly owner: Key | Declaration
    readonly entry: RegistryEntry
    readonly module: EvaluatedModule | undefined
  }[],
  /** Part of every container. A user's own entry of the same name replaces one of these. */
  defaults: [] as RegistryEntry[],
  /** Decorated members, by class or by the metadata object of a class. */
  members: new WeakMap<object, Member[]>(),
  /** Members that do nothing until their class gets the decorator named here. */
  unclaimed: new Map<Member, string>(),
  /** For subclasses that inherit a constructor. */
  injectLists: new WeakMap<Class, readonly unknown[]>(),
  /** The beans with a `shape`, for proxies that are made before there is a graph. */
  shaped: [] as Definition[],
  /** Whether it may pay to build a graph in the coordinator before a worker asks for anything. */
  hasEagerRunBeans: false,
}

/** @internal The folder of every copy of this library in the process. Each has a registry of its own. */
export const loadedCopies = ((globalThis as Record<symbol, Set<string>>)[Symbol.for('cucumber-scenario-scope')] ??=
  new Set())
loadedCopies.add(PACKAGE_FOLDER)

/** @internal */
export function declare(entry: RegistryEntry, owner: Key | Declaration = new Declaration()): Declaration {
  registry.entries.push({ owner, entry, module: evaluatingModule() })
  return owner as Declaration
}

/** @internal */
export function declareBean(definition: Definition, owner?: Key | Declaration): Declaration {
  const { recipe } = definition
  if (recipe.kind === 'class' && recipe.type === owner && recipe.inject)
    registry.injectLists.set(recipe.type, recipe.inject)
  return declareBeans([definition], owner)
}

/** @internal */
export function declareBeans(definitions: readonly Definition[], owner?: Key | Declaration): Declaration {
  registry.shaped.push(...definitions.filter(({ shape }) => shape))
  registry.hasEagerRunBeans ||= definitions.some(({ eager, scope }) => eager && scope === 'run')
  return declare({ kind: 'beans', definitions: () => definitions }, owner)
}

/** @internal */
export function forgetEvictedDeclarations(): void {
  registry.entries = withoutEvicted(registry.entries)
}

/** @internal Decorated members whose class never got the decorator that would put them to use. */
export function unclaimedMembers(role: string): DefinitionError[] {
  const members = [...registry.unclaimed].filter(([{ note }]) => note.role === role)
  return members.map(([{ note, className, key }, missing]) => {
    const method = className ? `${className}.${String(key)}` : `the method ${String(key)}`
    return new DefinitionError(
      `${note.decorator} on ${method} (${note.site}) would never run, because its class lacks ${missing}.`,
      `put ${missing} on that class, or on a subclass that is loaded.`,
    )
  })
}
