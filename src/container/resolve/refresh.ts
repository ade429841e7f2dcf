// Takes beans out of open containers, so that they are built again on demand.
import { DisposalError, type DisposalFailure } from '../errors'
import { isDirect, type Plan } from '../plan/plan'
import { reachedFrom } from '../plan/reach'
import { awaitStartingBeans, disposeBeans } from './disposal'
import type { Slot } from './slot'
import type { Store } from './store'

/** Evicts `target` and whatever holds it, or every bean, from `store` and its open children. */
export async function refresh(store: Store, target: Plan | undefined): Promise<void> {
  const failures: DisposalFailure[] = []
  const evict = async (from: Store): Promise<void> => {
    for (const child of [...(from.children ?? [])].reverse()) await evict(child)
    const isStale = target ? holdersOf(target, from) : (): boolean => true
    await disposeBeans(from, failures, (slot) => isStale(slot.plan) || belongsTo(slot, isStale))
    for (const slot of from.slots.all()) if (slot.ready && isStale(slot.plan)) from.slots.remove(slot)
    if (from === from.root) {
      from.runtime.resettable = from.runtime.resettable.filter(
        (slot) => !isStale(slot.plan) && !belongsTo(slot, isStale),
      )
    }
    from.prototypes = from.prototypes?.filter((slot) => !belongsTo(slot, isStale))
  }
  // Otherwise one of them would finish later, on top of dependencies that are gone.
  const starting = [...store.runtime.starting].filter(
    ({ plan, store: owner }) =>
      !owner.closed && owner.enclosing(store.scope) === store && (!target || mayUse(plan, target)),
  )
  if (starting.length > 0) await awaitStartingBeans(store, starting)
  await evict(store)
  if (failures.length > 0) throw new DisposalError(store.label, failures)
}

/** One instance of a keyed bean has no edges of its own, and no place in the graph. */
function mayUse(plan: Plan, target: Plan): boolean {
  return plan.number < 0 || reachedFrom(plan).has(target)
}

/** A bean that only has a proxy of a stale one stays: the proxy finds the new instance. */
function holdersOf(target: Plan, store: Store): (plan: Plan) => boolean {
  const known = new Map<Plan, boolean>([[target, true]])
  const isStale = (plan: Plan): boolean => {
    if (known.has(plan)) return known.get(plan) as boolean
    known.set(plan, false)
    const stale = plan.links.some((link) =>
      link.kind === 'lazy' && !link.target.scope
        ? isStale(link.target)
        : (isDirect(link, plan.scope ?? store.scope, store.runtime.graph.swapScope) || plan.taken?.has(link.target)) &&
          isStale(link.target),
    )
    known.set(plan, stale)
    return stale
  }
  return isStale
}

function belongsTo({ plan, requester }: Slot, isStale: (plan: Plan) => boolean): boolean {
  return !plan.scope && requester !== undefined && (isStale(requester.plan) || belongsTo(requester, isStale))
}
