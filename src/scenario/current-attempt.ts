// Which attempt the calling code belongs to.
import { AsyncLocalStorage } from 'node:async_hooks'
import type { Attempt } from './attempt'

/** Entered only by `scenario.bind` and the like: on Node 20, a storage in use slows every promise. */
const bound = new AsyncLocalStorage<Attempt>()
let readAmbient = (): Attempt | undefined => undefined

/** The attempt that the calling code was started by, even if it has ended. */
export function contextAttempt(): Attempt | undefined {
  return bound.getStore() ?? readAmbient()
}

export function runAsPartOf<T>(attempt: Attempt, work: () => T): T {
  return contextAttempt() === attempt ? work() : bound.run(attempt, work)
}

/** `read` finds the attempt in the test runner's own async context. */
export function useAmbientContext(read: () => Attempt | undefined): void {
  readAmbient = read
}
