// Which scope outlives which.
import type { Container } from '../declare/container'
import type { RegistryEntry } from '../declare/registry'
import { DefinitionError } from '../errors'
import type { Plan } from './plan'

/** A scope as one container knows it. */
export class ScopeBinding {
  readonly depth: number
  readonly eager: Plan[] = []
  openCount = 0
  /** How many of its beans have a position in a `SlotTable`. */
  numbered = 0
  /** Set by the graph once the bean that implements the scope, if it is one, is known. */
  current: (root: Container) => Container | undefined = (root) => root

  constructor(
    readonly name: string,
    readonly within: ScopeBinding | undefined,
    /** Its beans exist once for all workers. Everybody else links to their stand-ins, so it encloses nothing. */
    readonly isRun: boolean = false,
  ) {
    this.depth = within ? within.depth + 1 : 0
  }

  /** The lifetime rule: a bean of `inner` may hold the real object of a bean of this scope. */
  encloses(inner: ScopeBinding | undefined): boolean {
    return inner !== undefined && (inner === this || this.encloses(inner.within))
  }
}

/** Resolves aliases and `within`. `prototype`, and any alias of it, maps to `undefined`. */
export function bindScopes(
  entries: ReadonlyMap<string, RegistryEntry & { kind: 'scope' }>,
  report: (problem: DefinitionError) => void,
): Map<string, ScopeBinding | undefined> {
  const singleton = new ScopeBinding('singleton', undefined)
  const bindings = new Map<string, ScopeBinding | undefined>([
    ['singleton', singleton],
    ['prototype', undefined],
  ])
  const bind = (name: string, path: readonly string[]): ScopeBinding | undefined => {
    if (bindings.has(name)) return bindings.get(name)
    const entry = entries.get(name)
    if (!entry || path.includes(name)) {
      const problem = entry ? 'Scopes refer to each other' : `The scope "${name}" is unknown`
      const site = entries.get(path.at(-1) as string)?.site
      report(new DefinitionError(`${problem}: ${[...path, name].join(' -> ')} (${site}).`, 'name an existing scope.'))
      return singleton
    }
    const { source } = entry
    const binding =
      'aliasOf' in source
        ? bind(source.aliasOf, [...path, name])
        : new ScopeBinding(name, bind(source.within ?? 'singleton', [...path, name]) ?? singleton, source.isRun)
    bindings.set(name, binding)
    return binding
  }
  for (const name of entries.keys()) bind(name, [])
  return bindings
}
