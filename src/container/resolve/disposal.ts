// Disposes beans: dependents first, one at a time, and no failure stops the rest.
import { isAwaitable } from '../../platform/awaitable'
import { withDeadline } from '../../platform/process/timers'
import { warn } from '../../platform/process/warn'
import { DisposalError, type DisposalFailure } from '../errors'
import type { Group } from '../plan/plan'
import type { Slot } from './slot'
import type { Store } from './store'

/** Disposes the beans of `store` that `selected` accepts, including any that a disposer creates on the way. */
export async function disposeBeans(
  store: Store,
  failures: DisposalFailure[],
  selected: (slot: Slot) => boolean = () => true,
): Promise<void> {
  let queue: Slot[] = []
  for (;;) {
    const added = store.disposables.filter(selected)
    if (added.length > 0) {
      store.disposables = store.disposables.filter((slot) => !selected(slot))
      queue = dependenciesFirst([...queue, ...added])
    }
    const slot = queue.pop()
    if (!slot) return
    await store.runtime.inLifeOf(store.scope, () => dispose(slot, failures))
  }
}

/** For a bean that finished starting after its scope had closed. Nobody is left to throw to. */
export async function disposeLate(slot: Slot): Promise<void> {
  const failures: DisposalFailure[] = []
  await dispose(slot, failures)
  if (failures.length > 0) slot.store.runtime.reportLate(new DisposalError(slot.store.label, failures))
}

/** Runs one clean-up function under the time limit, and records its failure under `name`. */
export async function runDisposer(
  name: { toString(): string },
  disposer: () => unknown,
  { limit, instance }: { limit: number; instance?: unknown },
  failures: DisposalFailure[],
): Promise<void> {
  try {
    const result = disposer()
    if (!isAwaitable(result, instance)) return
    await withDeadline(result, limit, () => new Error(`did not finish within the disposeTimeout of ${limit} ms`))
  } catch (error) {
    failures.push({ bean: String(name), error })
  }
}

/** Gives beans that are still starting the `disposeTimeout` to finish, so that they are disposed with the rest. */
export async function awaitStartingBeans({ runtime }: Store, slots: readonly Slot[]): Promise<void> {
  const all = Promise.allSettled(slots.map(({ starting }) => starting))
  await withDeadline(all, runtime.disposeTimeout, () => new Error()).catch(() => {
    const names = slots
      .filter((slot) => runtime.starting.has(slot))
      .map(({ plan }) => plan)
      .join(', ')
    warn(`These beans are still starting, so they could not be disposed: ${names}.`)
  })
}

async function dispose(slot: Slot, failures: DisposalFailure[]): Promise<void> {
  const { instance, plan, disposers = [] } = slot
  const { runtime } = slot.store
  slot.disposers = undefined
  const stop = runtime.time?.('dispose', slot)
  for (const disposer of disposers) {
    await runDisposer(plan, () => disposer.call(instance), { limit: runtime.disposeTimeout, instance }, failures)
  }
  stop?.()
  runtime.managed.delete(instance as object)
}

/** Keeps the order of creation, except that a bean first used through a proxy moves ahead of its holders. */
export function dependenciesFirst(slots: readonly Slot[]): Slot[] {
  if (slots.length === 1) return [...slots]
  const members = new Map<Group, Slot[]>()
  for (const slot of slots) {
    const known = members.get(slot.plan.group)
    if (known) known.push(slot)
    else members.set(slot.plan.group, [slot])
  }
  const ordered: Slot[] = []
  const seen = new Set<Group>()
  const visit = (group: Group): void => {
    if (seen.has(group)) return
    seen.add(group)
    for (const dependency of group.dependencies) visit(dependency)
    for (const slot of members.get(group) ?? []) ordered.push(slot)
  }
  for (const group of members.keys()) visit(group)
  return ordered
}
