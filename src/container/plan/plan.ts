// How to build one bean, worked out once per container so that a scenario only follows it.
import type { Definition } from '../declare/definition'
import type { Member } from '../declare/decorators/member'
import type { Lifecycle } from './bean-methods'
import type { ScopeBinding } from './scope-binding'

/** An edge that leads to another bean. */
export interface Link {
  readonly kind: 'bean' | 'lazy' | 'provider'
  readonly target: Plan
  /** Ignores overrides: this is a replacement asking for the bean that it replaces. */
  readonly real: boolean
}

/** What goes into one argument or field. */
export type Edge =
  | Link
  | { readonly kind: 'all'; readonly items: readonly Link[] }
  | { readonly kind: 'constant'; readonly value: unknown }
  | { readonly kind: 'container' }

/** Beans that can all reach each other. Groups form an acyclic graph, which gives the order of disposal. */
export class Group {
  readonly dependencies = new Set<Group>()
  reachesAsync = false
  reachesProxy = false
}

export class Plan {
  /** The constructor's or factory's arguments, then one edge for each of `fields`. */
  edges: readonly Edge[] = []
  fields: readonly Member[] = []
  links: Link[] = []
  group = new Group()
  /** The first bean found to depend on this one, for the path in messages. */
  dependent: Plan | undefined = undefined
  /** `yes` is certain. `maybe` is a factory or `@PostConstruct` method that could return a promise. */
  async: 'no' | 'maybe' | 'yes' = 'no'
  /** Whether the factory has been seen to return a promise. */
  returnsPromise = false
  /** From `override()`. Longer-lived holders get a proxy, so that a scenario can swap the bean under them. */
  readonly replacements: Plan[] = []
  /** Whether any scope has overridden this bean. Until then, resolution does not look for overrides. */
  overridden = false
  /** Whether some holder gets a proxy of it. */
  isProxied = false
  /** Of a run bean: the singleton that its holders in other scopes receive. */
  standIn: Plan | undefined = undefined
  /** The way back. */
  standsInFor: Plan | undefined = undefined
  /** Its place in the graph, which is the same in every worker. */
  number = -1
  /** Where its instances stand in their `SlotTable`. */
  position = -1
  /** Shared by the replacements that running scopes make for this bean. */
  replacementPosition: number | undefined = undefined
  /** Of a class recipe. */
  lifecycle: Lifecycle | undefined = undefined
  /** Of a bean that `prepares`: the beans that its start writes to. */
  prepared: readonly Plan[] | undefined = undefined
  /** The beans that prepare something that this one can reach, and so start before it. */
  preparers: readonly Plan[] | undefined = undefined
  /** Those of them that cannot start first. A scenario that asks the container for this bean waits for them too. */
  laterPreparers: readonly Plan[] | undefined = undefined
  /** What it took from its providers while it was being built, and so may hold. */
  taken: Set<Plan> | undefined = undefined
  /** Cache of `asyncBeansBehindProxies`. */
  awaited: readonly Plan[] | undefined = undefined

  constructor(
    readonly definition: Definition,
    /** `undefined` for a prototype. */
    readonly scope: ScopeBinding | undefined,
    readonly replaces?: Plan,
  ) {}

  get label(): string {
    return this.definition.label
  }

  get isStep(): boolean {
    return this.definition.recipe.kind === 'factory' && this.definition.recipe.isStep === true
  }

  get isValuePool(): boolean {
    return this.definition.recipe.kind === 'factory' && this.definition.recipe.isValuePool === true
  }

  /** The label with the file and line of the declaration. */
  toString(): string {
    return `${this.label} (${this.definition.site})`
  }
}

export function linksOf(edge: Edge): readonly Link[] {
  return edge.kind === 'all' ? edge.items : 'target' in edge ? [edge] : []
}

/** The chain of beans that leads to `plan`, outermost first. */
export function pathTo(plan: Plan): string[] {
  const path = new Set<Plan>()
  for (let next: Plan | undefined = plan; next && !path.has(next); next = next.dependent) path.add(next)
  return [...path].reverse().map(({ label }) => label)
}

/** Whether a bean that lives in `owner` receives the real object through this link. */
export function isDirect({ kind, target, real }: Link, owner: ScopeBinding, swapScope: ScopeBinding): boolean {
  if (kind !== 'bean' || target.definition.proxy === 'always') return false
  if (target.replacements.length > 0 && !real && !swapScope.encloses(owner)) return false
  return !target.scope || target.scope.encloses(owner)
}
