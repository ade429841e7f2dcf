// Assembles a root container from declarations, and holds what it shares with its children.
import { AsyncResource } from 'node:async_hooks'
import type { Container } from '../declare/container'
import { isKey } from '../declare/keys'
import type { RegistryEntry } from '../declare/registry'
import type { Scope } from '../declare/scope'
import { DefinitionError, WiringError, type DisposalFailure, type ScenarioScopeError } from '../errors'
import { Graph } from '../plan/graph'
import { checkGraph } from '../plan/graph-check'
import type { Plan } from '../plan/plan'
import { orderPreparers } from '../plan/preparers'
import { groupPlans, joinGroup } from '../plan/reach'
import { checkRunBeans } from '../plan/run-scope'
import { bindScopes, type ScopeBinding } from '../plan/scope-binding'
import { checkDeclaredShape, type Capture } from './proxy/warnings'
import type { Slot } from './slot'
import { Store } from './store'

export interface RuntimeOptions {
  /** The library's own entries, and the user's, which replace a default scope of the same name. */
  readonly defaults: readonly RegistryEntry[]
  readonly entries: readonly RegistryEntry[]
  /** The name of the scope whose containers carry overrides. */
  readonly swapScope: string
  readonly profiles: readonly string[]
  /** Handed to computed dependencies and to definitions made from data. */
  readonly environment: unknown
  readonly startTimeout: number
  readonly disposeTimeout: number
  /** What the layers above have found wrong, to be reported with the rest. */
  readonly problems: readonly ScenarioScopeError[]
  reportLate(error: ScenarioScopeError): void
  readonly makeStandIn: (slot: Slot) => Promise<unknown>
}

export class Runtime {
  readonly graph: Graph
  readonly root: Store
  readonly startTimeout: number
  readonly disposeTimeout: number
  /** Takes a failure that has no caller left to throw to. */
  readonly reportLate: (error: ScenarioScopeError) => void
  readonly makeStandIn: (slot: Slot) => Promise<unknown>
  /** Disposes what outlives the singletons, where that is the root's job. */
  afterClosing: (() => Promise<DisposalFailure[]>) | undefined = undefined
  /** May refuse a bean to code that did not declare that it needs it. */
  guard: ((target: Plan) => void) | undefined = undefined
  readonly starting = new Set<Slot>()
  /** The timers of those who wait for them. */
  readonly startClocks = new Set<NodeJS.Timeout>()
  /** The beans of the root that have been built and have a `reset`. */
  resettable: Slot[] = []
  /** Instances whose lifecycle some bean already runs. */
  readonly managed = new WeakSet<object>()
  /** Sees each bean as it becomes ready. */
  observe: ((slot: Slot) => void) | undefined = undefined
  /** Is called as a bean's own start, reset or disposal begins, and the result when it has ended. */
  time: ((kind: 'start' | 'reset' | 'dispose', slot: Slot) => () => void) | undefined = undefined
  /** Encloses the start and the disposal of each bean that outlives the swap scope. */
  aroundLongerLived: (<T>(work: () => T) => T) | undefined = undefined
  /** The bean outside the swap scope whose constructor, factory or start method is on the stack. */
  constructing: Slot | undefined = undefined
  readonly captures: Capture[] = []
  hasOverrides = false
  opened = 0
  readonly #origin = new AsyncResource('ScenarioScopeRoot')

  /** Runs the start-up check, and builds no bean. */
  constructor(options: RuntimeOptions) {
    const problems = [...options.problems]
    const scopeEntries = scopesByName(options, problems)
    const scopes = bindScopes(scopeEntries, (problem) => problems.push(problem))
    const graph = new Graph(
      scopes,
      scopes.get(options.swapScope) as ScopeBinding,
      options.profiles,
      options.environment,
    )
    fill(graph, [...options.defaults, ...options.entries], options.environment)
    for (const entry of scopeEntries.values()) graph.attempt(() => connectScope(graph, entry))
    problems.push(...graph.takeProblems(), ...checkGraph(graph), ...checkRunBeans(graph.plans))
    const distinct = new Map(problems.map((problem) => [problem.message, problem]))
    if (distinct.size > 0) throw new WiringError([...distinct.values()])

    groupPlans(graph.plans)
    for (const { plan } of graph.overrides) joinGroup((plan.replaces ?? plan).group, [plan])
    orderPreparers(graph.allPlans())
    this.graph = graph
    this.startTimeout = options.startTimeout
    this.disposeTimeout = options.disposeTimeout
    this.reportLate = options.reportLate
    this.makeStandIn = options.makeStandIn
    this.root = new Store(this, scopes.get('singleton') as ScopeBinding, undefined)
    // A singleton's timers and servers must not inherit the context of whichever scenario asked for it first.
    this.root.subject = { label: 'the singleton scope', enter: (work) => this.outside(work) }
  }

  /** Runs the start or the disposal of a bean of `scope`. */
  inLifeOf<T>(scope: ScopeBinding, work: () => T): T {
    const { swapScope } = this.graph
    const isLongerLived = scope !== swapScope && (scope.isRun || scope.encloses(swapScope))
    return this.aroundLongerLived && isLongerLived ? this.aroundLongerLived(work) : work()
  }

  /** Runs `work` in the async context in which the container was made. */
  outside<T>(work: () => T): T {
    return this.#origin.runInAsyncScope(work)
  }
}

function fill(graph: Graph, entries: readonly RegistryEntry[], environment: unknown): void {
  graph.add(
    entries.flatMap((entry) => (entry.kind === 'beans' && graph.attempt(() => entry.definitions(environment))) || []),
  )
  for (const entry of entries) {
    if (entry.kind === 'processor') graph.processors.push(entry.process)
    else if (entry.kind === 'override') graph.addOverride(entry)
    else if (entry.kind === 'reference') {
      const edge = graph.attempt(() => graph.edgeFor(entry.dependency, entry.holder))
      if (edge?.kind !== 'bean') continue
      edge.target.isProxied = true
      checkDeclaredShape(edge.target, entry)
    }
  }
}

function scopesByName(
  options: RuntimeOptions,
  problems: ScenarioScopeError[],
): Map<string, RegistryEntry & { kind: 'scope' }> {
  const scopes = new Map<string, RegistryEntry & { kind: 'scope' }>()
  for (const entry of [...options.defaults, ...options.entries]) {
    if (entry.kind !== 'scope') continue
    const earlier = scopes.get(entry.name)
    if (earlier && !options.defaults.includes(earlier)) {
      const problem = `The scope "${entry.name}" is registered twice (${earlier.site} and ${entry.site}).`
      problems.push(new DefinitionError(problem, 'keep one registerScope() call.'))
    }
    scopes.set(entry.name, entry)
  }
  return scopes
}

function connectScope(graph: Graph, { name, source, site }: RegistryEntry & { kind: 'scope' }): void {
  if ('aliasOf' in source) return
  const binding = graph.scopes.get(name) as ScopeBinding
  const { scope } = source
  if (!isKey(scope)) {
    const twin = graph.plans.find(
      ({ definition: { recipe } }) => recipe.kind === 'class' && recipe.type && scope instanceof recipe.type,
    )
    if (twin) {
      throw new DefinitionError(
        `The scope "${name}" was given as an object (${site}), but ${twin} would be a second copy of it.`,
        `write registerScope('${name}', ${twin.label}), so that the injected instance is the one that serves beans.`,
      )
    }
    binding.current = (root) => checked(binding, scope.current(root))
    return
  }
  const target = graph.beanFor(scope, `the scope "${name}" (${site})`)
  if (target.scope?.name !== 'singleton') {
    const problem = `${target} serves the scope "${name}", so there must be only one of it.`
    throw new DefinitionError(problem, 'make it a singleton.')
  }
  // Looking up the current container cannot wait for the scope to start.
  if (target.async !== 'no' && !target.definition.eager) target.scope.eager.push(target)
  binding.current = (root) =>
    checked(binding, ((root as Store).obtain(target, undefined).require() as Scope).current(root))
}

/** The container of another scope would silently give these beans its own lifetime. */
function checked(binding: ScopeBinding, current: Container | undefined): Store | undefined {
  const store = current as Store | undefined
  if (!store || store.scope === binding) return store
  throw new DefinitionError(
    `The scope "${binding.name}" returned a container that was not opened for it.`,
    `return the result of root.createChild('${binding.name}') from current().`,
  )
}
