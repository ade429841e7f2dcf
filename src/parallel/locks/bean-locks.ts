// The locks that come from the bean graph: a bean needs its own, and those of all that it can reach.
import type { Plan } from '../../container/plan/plan'
import { mergeClaims, NO_CLAIM, tagsOf, type Claim, type ValuePool } from './claims'
import { LockError } from '../errors'

const claims = new WeakMap<Plan, Claim>()
const pools = new WeakMap<Plan, ValuePool>()

function ownClaim(plan: Plan): Claim {
  const { lock = [], readLock = [] } = plan.definition
  return {
    writes: [lock].flat(),
    reads: [readLock].flat(),
    isIsolated: false,
    pools: plan.isValuePool ? [poolOf(plan)] : [],
  }
}

export function poolOf(plan: Plan): ValuePool {
  if (!pools.has(plan)) {
    const { value: values } = plan.edges[0] as { value: readonly unknown[] }
    pools.set(plan, { id: `${plan.label} #${plan.number}`, label: plan.label, size: values.length })
  }
  return pools.get(plan) as ValuePool
}

export function claimOfBean(plan: Plan): Claim {
  let claim = claims.get(plan)
  if (!claim) {
    claim = mergeClaims([...reachedFrom(plan).keys()].map(ownClaim))
    claims.set(plan, claim)
  }
  return claim
}

export function covers(held: Claim | undefined, target: Plan): boolean {
  return lacking(claimOfBean(target), held ?? NO_CLAIM).length === 0
}

/** Throws unless `held` covers all that `target` needs. */
export function requireLocks(target: Plan, claim: Claim | undefined, scenario: { readonly label: string }): void {
  const held = claim ?? NO_CLAIM
  if (covers(held, target)) return
  const reached = reachedFrom(target)
  const locked = [...reached.keys()].find((plan) => lacking(ownClaim(plan), held).length > 0) as Plan
  const path: string[] = []
  for (let next: Plan | undefined = locked; next; next = reached.get(next))
    if (!next.standsInFor || next === locked) path.unshift(next.label)
  throw new LockError(
    `${locked} needs a lock that ${scenario.label} does not hold. ` +
      `It was reached in a way that cannot be foreseen, such as a plain function or get(): ${path.join(' -> ')}.`,
    `add ${lacking(claimOfBean(target), held).join(' ')} to the scenario, or name ${target.label} in a function step or a step class that it uses.`,
  )
}

function lacking({ writes, reads }: Claim, held: Claim): string[] {
  if (held.isIsolated) return []
  return tagsOf({
    writes: writes.filter((name) => !held.writes.includes(name)),
    reads: reads.filter((name) => !held.writes.includes(name) && !held.reads.includes(name)),
    isIsolated: false,
  })
}

/** Each bean with the one that leads to it. Proxies, providers and declared replacements count. */
function reachedFrom(start: Plan): Map<Plan, Plan | undefined> {
  const reached = new Map<Plan, Plan | undefined>([[start, undefined]])
  for (const plan of reached.keys()) {
    for (const next of [...plan.links.map(({ target }) => target), ...plan.replacements, plan.standsInFor]) {
      if (next && !reached.has(next)) reached.set(next, plan)
    }
  }
  return reached
}
