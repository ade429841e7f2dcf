// The order around beans that `prepare`. A server writes to its database as it starts, so a step that got the database
// first would see it in one state if its scenario came first, and in another if it came later.
import type { Plan } from './plan'
import { reachedFrom } from './reach'

/** Call once the plans are grouped. */
export function orderPreparers(plans: readonly Plan[]): void {
  const reach = new Map(
    plans.filter(({ definition, scope }) => definition.prepares && scope).map((plan) => [plan, reachedFrom(plan)]),
  )
  for (const [preparer, reached] of reach) {
    preparer.prepared = [...reached].filter(({ definition }) => definition.reset && !definition.prepares)
  }
  // One order for all, whichever a step names first. A bean reaches more than any of its dependencies does.
  const sizeOf = (plan: Plan): number => reach.get(plan)?.size ?? 0
  const preparers = [...reach.keys()]
    .filter(({ prepared }) => prepared?.length)
    .sort((one, other) => (one.scope?.depth ?? 0) - (other.scope?.depth ?? 0) || sizeOf(one) - sizeOf(other))
  if (preparers.length === 0) return
  for (const plan of plans) {
    const reached = reach.get(plan) ?? reachedFrom(plan)
    // It cannot wait for a preparer that needs it, nor for the later ones, which may wait for that one.
    const end = preparers.findIndex((preparer) => reach.get(preparer)?.has(plan))
    const earlier = end < 0 ? preparers : preparers.slice(0, end)
    const preparesForIt = ({ prepared = [] }: Plan): boolean => prepared.some((bean) => reached.has(bean))
    const awaited = earlier.filter(preparesForIt)
    if (end >= 0) plan.laterPreparers = preparers.slice(end).filter(preparesForIt)
    if (awaited.length === 0) continue
    plan.preparers = awaited
    plan.group.reachesAsync = true
  }
}
