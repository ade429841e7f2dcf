// Starts beans ahead of their use: the eager ones of a scope, and the async ones that a proxy could not wait for.
import { startLimit, withDeadline } from '../../platform/process/timers'
import { AsyncBeanError } from '../errors'
import type { Plan } from '../plan/plan'
import { asyncBeansBehindProxies } from '../plan/reach'
import { settle } from './build'
import type { Slot } from './slot'
import type { Store } from './store'

/** As `Container.start`, but synchronous when nothing waits, and a failure leaves the container open. */
export function startEager(store: Store): Promise<void> | undefined {
  if (store.scope.eager.length === 0) return undefined
  const started = store.scope.eager.map(async (target) => {
    await store.locate({ kind: 'bean', target, real: false }, undefined).starting
  })
  const all = Promise.allSettled(started).then(() => Promise.all(started))
  return withinStartLimit(store, all, store.runtime.startTimeout)
}

/** Settles as `starting` does, or names the beans that are not ready when none has become so for the time of the limit. */
export function withinStartLimit(store: Store, starting: Promise<unknown>, limit: number): Promise<void> {
  const { startClocks } = store.runtime
  let clock!: NodeJS.Timeout
  const timedOut = (): Error => {
    const problem = `These beans were still starting after ${limit} ms: ${stillStarting(store)}.`
    return new AsyncBeanError(problem, 'make them finish, or raise configure({ startTimeout }).')
  }
  const limited = withDeadline(starting, limit, timedOut, (expire) => (clock = startLimit(expire, limit)))
  const forget = (): unknown => startClocks.delete(clock)
  startClocks.add(clock)
  limited.then(forget, forget)
  return limited
}

/** Their names. Empty if there are none. */
export function stillStarting({ runtime }: Store): string {
  return [...runtime.starting].map(({ plan }) => plan).join(', ')
}

/** Waits for a bean and for the async beans behind its proxies. `undefined` when there is nothing to wait for. */
export function prepare(store: Store, slot: Slot): Promise<void> | undefined {
  let waits = slot.starting ? [slot] : undefined
  for (const needed of asyncBeansBehindProxies(slot.plan, store.activeOverrides())) {
    const started = needed.scope && store.active(needed.scope)?.obtain(needed, slot.ready ? undefined : slot)
    if (started?.starting) (waits ??= []).push(started)
  }
  return waits && settle(waits)
}

/** Starts those of the beans whose scope is open, and that no override has replaced. */
export function startAll(store: Store, plans: readonly Plan[]): Promise<void> {
  const wanted = plans.filter((plan) => store.effective(plan) === plan)
  return settle(wanted.flatMap((plan) => (plan.scope && store.active(plan.scope)?.obtain(plan, undefined)) ?? []))
}
