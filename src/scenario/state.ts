// The scenario layer's module state.
import { AsyncLocalStorage } from 'node:async_hooks'
import type { Attempt } from './attempt'
import type { Settings } from './settings'

export const state = {
  settings: {} as Settings,
  /** Entered only by `scenario.bind` and the like: on Node 20, a storage in use slows every promise. */
  bound: new AsyncLocalStorage<Attempt>(),
  /** Reads the test runner's own async context. */
  ambient: (): Attempt | undefined => undefined,
  shieldsLateErrors: false,
  abortReasons: new WeakSet<object>(),
}

/** The attempt that the calling code was started by, even if it has ended. */
export function contextAttempt(): Attempt | undefined {
  return state.bound.getStore() ?? state.ambient()
}
