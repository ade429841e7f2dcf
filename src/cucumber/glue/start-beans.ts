// Start-up time is not step time: a method's beans start before Cucumber's clock does, under `startTimeout`.
import type { Definition } from '../../container/declare/definition'
import type { Plan } from '../../container/plan/plan'
import type { Slot } from '../../container/resolve/slot'
import type { Store } from '../../container/resolve/store'
import { prepare, withinStartLimit } from '../../container/resolve/warm-up'
import { currentRun } from '../lifecycle/run/current-run'

const startedAhead = new WeakMap<Plan, Slot>()

/** Starts the asynchronous beans that `definition` can reach, on the time that is set aside for that. */
export function startBeans(definition: Definition, store: Store, stepTimeout: number): Promise<void> | undefined {
  const target = store.runtime.graph.planOf(definition)
  const runner = target && (target.group.reachesAsync || store.runtime.hasOverrides) && currentRun()?.runner
  if (!runner) return undefined
  const fail = (error: unknown): never => {
    runner.explain(error, true)
    throw error
  }
  try {
    const slot = slotOf(target, store)
    if (!target.scope) startedAhead.set(target, slot)
    const starting = prepare(store, slot)
    return (
      starting &&
      runner.uncaught.interrupting(withinStartLimit(store, starting, runner.host.startLimit(stepTimeout))).catch(fail)
    )
  } catch (error) {
    return fail(error)
  }
}

/** A prototype is new on each request, so the one that was started has to be the one that is called. */
export function slotForCall(target: Plan, store: Store): Slot {
  const started = target.scope ? undefined : startedAhead.get(target)
  if (!started) return slotOf(target, store)
  startedAhead.delete(target)
  return started.store.closed ? slotOf(target, store) : started
}

function slotOf(target: Plan, store: Store): Slot {
  return target.isStep
    ? store.obtain(target, undefined)
    : store.locate({ kind: 'bean', target, real: false }, undefined)
}
