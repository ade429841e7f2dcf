// Makes a worker's beans fresh between scenarios: dependencies first, one at a time, and no failure stops the rest.
import { describeError, ScenarioScopeError, type DisposalError, type DisposalFailure } from '../errors'
import { chosenMethod } from '../plan/bean-methods'
import type { Method } from '../declare/decorators/member'
import { dependenciesFirst, runDisposer } from './disposal'
import { refresh } from './refresh'
import type { Slot } from './slot'
import type { Store } from './store'

/** Call as a bean with a `reset` becomes ready. A wrong name of a method fails the bean now, and not each reset. */
export function enlistForResets(slot: Slot): void {
  resetterOf(slot)
  const { runtime } = slot.store
  // A run bean may hold a copy of a value, which is not this worker's.
  if (slot.store === runtime.root) runtime.resettable = dependenciesFirst([...runtime.resettable, slot])
}

/** Never rejects. What keeps a spoilt bean from being replaced is added to `failures`. */
export async function resetBeans(
  root: Store,
  after: { readonly label: string },
  warn: (message: string) => void,
  failures: DisposalFailure[],
): Promise<void> {
  const { runtime } = root
  const spoilt = new Map<Slot, unknown>()
  // The holders of a spoilt bean are reset too: building them again would not clear what they keep elsewhere.
  for (const slot of runtime.resettable) {
    const [failure] = await runtime.inLifeOf(root.scope, () => reset(slot))
    if (failure) spoilt.set(slot, failure.error)
  }
  for (const [slot, error] of spoilt) {
    const cause = error instanceof Error && error.name === 'Error' ? error.message : describeError(error)
    if (slot.plan.definition.recipe.kind === 'value') {
      const fix = 'make its reset finish, or declare it with useFactory, so that it can be built again.'
      const unfit = new ScenarioScopeError(`It could not be reset, and a value cannot be built again: ${cause}`, fix)
      failures.push({ bean: String(slot.plan), error: unfit })
    } else if (runtime.resettable.includes(slot)) {
      warn(`${slot.plan} could not be reset after ${after.label}, so it is built again: ${cause}`)
      // One instance of a keyed bean goes with the others. What a bean has prepared must not be prepared twice.
      const { plan } = slot.requester ?? slot
      for (const stale of [plan, ...(plan.prepared ?? [])]) {
        await refresh(root, stale).catch((thrown: DisposalError) => failures.push(...thrown.failures))
      }
    }
  }
}

async function reset(slot: Slot): Promise<DisposalFailure[]> {
  const { instance, plan, store } = slot
  const failures: DisposalFailure[] = []
  const stop = store.runtime.time?.('reset', slot)
  await runDisposer(plan, () => resetterOf(slot).call(instance), { limit: slot.disposeTimeout, instance }, failures)
  stop?.()
  return failures
}

function resetterOf({ instance, plan: { definition } }: Slot): Method {
  return chosenMethod(instance, definition.reset as NonNullable<typeof definition.reset>, definition, 'reset')
}
