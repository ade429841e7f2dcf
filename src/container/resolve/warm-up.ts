// Starts beans ahead of their use: the eager ones of a scope, and the async ones that a proxy could not wait for.
import { withDeadline } from '../../platform/timers'
import { AsyncBeanError } from '../errors'
import { asyncBeansBehindProxies } from '../plan/reach'
import { settle } from './build'
import type { Slot } from './slot'
import type { Store } from './store'

/** As `Container.start`, but synchronous when nothing waits, and a failure leaves the container open. */
export function startEager(store: Store): Promise<void> | undefined {
  if (store.scope.eager.length === 0) return undefined
  const { startTimeout, starting } = store.runtime
  const started = store.scope.eager.map(async (target) => {
    await store.locate({ kind: 'bean', target, real: false }, undefined).starting
  })
  const all = Promise.allSettled(started).then(() => Promise.all(started))
  return withDeadline(all, startTimeout, () => {
    const names = [...starting].map(({ plan }) => plan).join(', ')
    const fix = 'make them finish, or raise configure({ startTimeout }).'
    return new AsyncBeanError(`These beans were still starting after ${startTimeout} ms: ${names}.`, fix)
  })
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
