// Scopes: how users add their own, and which scope outlives which.
import { CallSite } from './call-site'
import type { Container } from './container'
import { DefinitionError } from './errors'
import { isKey, type Key } from './keys'
import { checkOptions, TEXT } from './options'
import type { Plan } from './plan'
import { declare, type Declaration, type Entry } from './registry'
import type { Store } from './store'

/** Decides which child container serves the beans of one scope. */
export interface Scope {
  /** The child container that is open for the calling code, made by `root.createChild(name)`, if there is one. */
  current(root: Container): Container | undefined
}

/** @internal */
export type ScopeSource =
  { readonly aliasOf: string } | { readonly scope: Scope | Key<Scope>; readonly within?: string | undefined }

/** @internal A scope as one container knows it. */
export class ScopeBinding {
  readonly depth: number
  readonly eager: Plan[] = []
  openCount = 0
  /** How many of its beans have a position in a `SlotTable`. */
  numbered = 0
  /** Set by the graph once the bean that implements the scope, if it is one, is known. */
  current: (root: Store) => Store | undefined = (root) => root

  constructor(
    readonly name: string,
    readonly within: ScopeBinding | undefined,
  ) {
    this.depth = within ? within.depth + 1 : 0
  }

  /** The lifetime rule: a bean of `inner` may hold the real object of a bean of this scope. */
  encloses(inner: ScopeBinding | undefined): boolean {
    return inner !== undefined && (inner === this || this.encloses(inner.within))
  }
}

/** @internal The most deeply nested scope that is open now, and of two alike the later one. */
export function innermostScope(store: Store): Store {
  return [...store.runtime.graph.scopes.values()].reduce<Store>((best, scope) => {
    if (!scope || scope.depth < best.scope.depth) return best
    const open = (scope.openCount > 0 || scope === store.runtime.graph.swapScope) && store.active(scope)
    const lead = open ? open.scope.depth - best.scope.depth || open.serial - best.serial : 0
    return open && lead > 0 ? open : best
  }, store)
}

const BUILT_IN = ['singleton', 'prototype', 'feature', 'scenario']

/**
 * Adds a scope. Give a `Scope`, or the key of a singleton bean that is one, or the name of another scope to make this
 * name mean that one. `within` names a scope that always outlives this one.
 */
export function registerScope(
  name: string,
  scope: Scope | Key<Scope> | string,
  options: { within?: string } = {},
): Declaration {
  const site = new CallSite(registerScope)
  checkOptions('registerScope', site, options, { within: TEXT })
  if (!TEXT.accepts(name) || BUILT_IN.includes(name)) {
    throw new DefinitionError(
      `A scope cannot be named ${JSON.stringify(name)} (${site}).`,
      `choose a name other than ${BUILT_IN.join(', ')}.`,
    )
  }
  if (typeof scope === 'string' && !options.within) {
    return declare({ kind: 'scope', name, source: { aliasOf: scope }, site })
  }
  if (typeof scope === 'string' || !(isKey(scope) || typeof scope?.current === 'function')) {
    throw new DefinitionError(
      `The scope "${name}" has no usable implementation (${site}).`,
      'give an object with a current() method or the class of such a bean, or, without `within`, the name of a scope.',
    )
  }
  return declare({ kind: 'scope', name, source: { scope, within: options.within }, site })
}

/** @internal Resolves aliases and `within`. `prototype`, and any alias of it, maps to `undefined`. */
export function bindScopes(
  entries: ReadonlyMap<string, Entry & { kind: 'scope' }>,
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
        : new ScopeBinding(name, bind(source.within ?? 'singleton', [...path, name]) ?? singleton)
    bindings.set(name, binding)
    return binding
  }
  for (const name of entries.keys()) bind(name, [])
  return bindings
}
