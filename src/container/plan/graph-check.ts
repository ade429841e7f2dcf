// The checks that need the whole graph: cycles, and beans held for longer than they live.
import { CircularDependencyError, LifetimeError, type ScenarioScopeError } from '../errors'
import type { Graph } from './graph'
import { isDirect, pathTo, type Link, type Plan } from './plan'
import type { ScopeBinding } from './scope-binding'

export function checkGraph(graph: Graph): ScenarioScopeError[] {
  const problems: ScenarioScopeError[] = []
  const report = (problem: ScenarioScopeError): void => void problems.push(problem)
  // A prototype lives as long as its holder, so it is checked once for each scope that holds it.
  const checked = new Map<ScopeBinding, Set<Plan>>()
  const path = new Set<Plan>()

  const visit = (plan: Plan, holderScope: ScopeBinding): void => {
    if (path.has(plan)) return report(cycleError([...path].slice([...path].indexOf(plan))))
    const owner = plan.scope ?? holderScope
    const done = checked.get(owner) ?? new Set()
    if (done.has(plan)) return
    checked.set(owner, done.add(plan))
    path.add(plan)
    for (const link of plan.links) {
      if (isDirect(link, owner, graph.swapScope)) {
        visit(link.target, owner)
        if (!link.real) for (const replacement of link.target.replacements) visit(replacement, owner)
      } else if (link.kind !== 'provider' && (plan.scope || path.size > 1)) {
        link.target.isProxied = true
        if (!canBeProxied(link.target)) report(lifetimeError(plan, link, owner, [...path]))
      }
    }
    path.delete(plan)
  }

  const plans = graph.allPlans()
  for (const plan of plans) if (plan.scope) visit(plan, plan.scope)
  for (const plan of plans) if (!plan.scope) visit(plan, graph.swapScope)
  return problems
}

/** The beans that outlive the swap scope and hold the real `target`, directly or through their prototypes. */
export function longerLivedHolders(graph: Graph, target: Plan): Plan[] {
  return graph.plans.filter(
    (plan) => plan.scope && !graph.swapScope.encloses(plan.scope) && holds(graph, plan, plan.scope, target),
  )
}

export function holds(graph: Graph, holder: Plan, owner: ScopeBinding, target: Plan): boolean {
  return holder.links.some(
    (link) =>
      isDirect(link, owner, graph.swapScope) &&
      (link.target === target || (!link.target.scope && holds(graph, link.target, owner, target))),
  )
}

function canBeProxied({ definition: { proxy, recipe } }: Plan): boolean {
  return proxy !== 'never' && !(recipe.kind === 'value' && recipe.isPrimitive)
}

function cycleError(cycle: readonly Plan[]): CircularDependencyError {
  const [first] = cycle as [Plan]
  return new CircularDependencyError(
    `Circular dependency: ${[...cycle, first].map(({ label }) => label).join(' -> ')} (${first.definition.site}).`,
    `move what they share into a third bean, or inject one of them as lazy(() => ${first.label}).`,
  )
}

function lifetimeError(holder: Plan, link: Link, owner: ScopeBinding, path: readonly Plan[]): LifetimeError {
  const { target } = link
  const labels = holder.scope ? pathTo(holder) : path.map(({ label }) => label)
  const obstacle = target.definition.proxy === 'never' ? "is declared proxy: 'never'" : 'is not an object'
  const reason =
    link.kind === 'lazy'
      ? 'it is injected lazily'
      : target.replacements.length > 0
        ? 'it is overridden for some scenarios'
        : `it lives in the ${target.scope?.name} scope`
  return new LifetimeError(
    `${target.label} ${obstacle}, but ${holder.label}, in the ${owner.name} scope, needs a proxy because ${reason}: ` +
      `${[...labels, target.label].join(' -> ')} (${holder.definition.site}).`,
    `inject provider(${target.label}), or give the holder a scope that is no longer than the dependency's.`,
  )
}
