// Run beans in the graph: the stand-in that each one has, and what they may depend on.
import type { Recipe } from '../declare/definition'
import { LifetimeError } from '../errors'
import { Plan } from './plan'
import type { ScopeBinding } from './scope-binding'

/** To the rest of the container, a stand-in is a singleton that starts asynchronously and needs no disposal. */
export function planStandIn(real: Plan, singleton: ScopeBinding | undefined): Plan {
  const recipe: Recipe = {
    kind: 'factory',
    inject: [],
    declared: async (): Promise<void> => {},
    borrows: true,
    create: (_args, construction) => construction.makeStandIn(),
  }
  const standIn = new Plan({ ...real.definition, recipe, dispose: false, mutable: true, internal: true }, singleton)
  standIn.standsInFor = real
  real.standIn = standIn
  return standIn
}

export function checkRunBeans(plans: readonly Plan[]): LifetimeError[] {
  return plans.filter(({ scope }) => scope?.isRun).flatMap((plan) => problemsOf(plan, [plan]))
}

function problemsOf(runBean: Plan, path: readonly Plan[]): LifetimeError[] {
  const holder = path.at(-1) as Plan
  const problem = (label: string, lifetime: string): LifetimeError =>
    new LifetimeError(
      `${runBean.label} is a run bean, which outlives every worker, but it needs ${label}, which ${lifetime}: ` +
        `${[...path.map((plan) => plan.label), label].join(' -> ')} (${holder.definition.site}).`,
      'let a run bean depend only on run beans and values, and pass anything else to its async methods.',
    )
  const problems = holder.links.flatMap(({ target }) => {
    const { recipe } = target.definition
    const isValue = recipe.kind === 'value' && !recipe.belongsToWorker && target.scope?.name === 'singleton'
    if (target.scope?.isRun || isValue) return []
    // The class of a @Bean method is built once more, beside the run bean.
    if (holder === runBean && target.definition === runBean.definition.parent)
      return problemsOf(runBean, [...path, target])
    return problem(target.label, `lives in the ${target.scope?.name ?? 'prototype'} scope`)
  })
  if (holder.edges.some(({ kind }) => kind === 'container')) problems.push(problem('Container', 'belongs to a worker'))
  return problems
}
