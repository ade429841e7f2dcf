// What each bean can reach, proxies included: the order of disposal, and the async beans to start ahead of use.
import { Group, type Link, type Plan } from './plan'

/** How a bean is reached. A later way overrules an earlier one along a path. */
const enum Way {
  Direct,
  Proxy,
  Deferred,
}

const NONE: readonly Plan[] = []

/** Finds the strongly connected components (Tarjan). Plans outside `plans` keep the groups they have. */
export function groupPlans(plans: readonly Plan[]): void {
  const ungrouped = new Set(plans)
  const positions = new Map<Plan, number>()
  const stack: Plan[] = []
  const visit = (plan: Plan): number => {
    const position = stack.push(plan) - 1
    positions.set(plan, position)
    let lowest = position
    for (const { target } of plan.links) {
      if (ungrouped.has(target)) lowest = Math.min(lowest, positions.get(target) ?? visit(target))
    }
    if (lowest === position) {
      const members = stack.splice(position)
      for (const member of members) ungrouped.delete(member)
      joinGroup(new Group(), members)
    }
    return lowest
  }
  for (const plan of plans) if (ungrouped.has(plan)) visit(plan)
}

export function joinGroup(group: Group, members: readonly Plan[]): void {
  for (const member of members) member.group = group
  for (const member of members) {
    group.reachesAsync ||= member.async !== 'no'
    for (const link of member.links) {
      const reached = link.target.group
      if (reached !== group) group.dependencies.add(reached)
      group.reachesAsync ||= reached.reachesAsync
      group.reachesProxy ||= reached.reachesProxy || wayOf(member, link) !== Way.Direct
    }
  }
}

/**
 * A proxy cannot wait, so the async beans behind one have to be started before it is used. Those that are injected
 * directly are not listed, because building their holder waits for them anyway. Its preparers are listed too.
 */
export function asyncBeansBehindProxies(plan: Plan, overrides?: ReadonlyMap<Plan, Plan>): readonly Plan[] {
  if (overrides) return search(plan, overrides)
  return (plan.awaited ??= plan.group.reachesAsync && plan.group.reachesProxy ? search(plan) : (plan.preparers ?? NONE))
}

/** The plan itself, and every bean that it depends on in any way, however indirectly. */
export function reachedFrom(start: Plan): Set<Plan> {
  const reached = new Set([start])
  for (const plan of reached) for (const { target } of (plan.standsInFor ?? plan).links) reached.add(target)
  return reached
}

function search(start: Plan, overrides?: ReadonlyMap<Plan, Plan>): Plan[] {
  const found = new Set(start.preparers?.filter((preparer) => !overrides?.has(preparer)))
  const seen = new Map<Plan, Set<Way>>()
  const queue: [Plan, Way][] = [[start, Way.Direct]]
  for (const [plan, way] of queue) {
    // `lazy` promises to defer, so only a bean that is certainly async is started ahead of it.
    if (way !== Way.Direct && plan.scope && startsAsync(plan, way === Way.Deferred)) found.add(plan)
    for (const link of plan.links) {
      const target = (!link.real && overrides?.get(link.target)) || link.target
      // A provider can wait for itself, through getAsync. Only what a synchronous prototype needs is started for it.
      if (link.kind === 'provider' && (target.scope || target.async === 'yes')) continue
      const next: Way = Math.max(way, wayOf(plan, link))
      const ways = seen.get(target) ?? new Set()
      if (!ways.has(next)) queue.push([target, next])
      seen.set(target, ways.add(next))
    }
  }
  return [...found]
}

function startsAsync(plan: Plan, certainly: boolean): boolean {
  if (plan.async === 'yes' || (plan.async === 'maybe' && !certainly)) return true
  return plan.links.some(
    ({ kind, target }) =>
      kind === 'bean' && !target.scope && target.definition.proxy !== 'always' && startsAsync(target, certainly),
  )
}

function wayOf(holder: Plan, { kind, target }: Link): Way {
  if (kind !== 'bean') return Way.Deferred
  // A prototype's owner is not known yet, so only what encloses every scope is surely direct for it.
  const encloses = !target.scope?.within || target.scope.encloses(holder.scope)
  return encloses && target.definition.proxy !== 'always' && target.replacements.length === 0 ? Way.Direct : Way.Proxy
}
