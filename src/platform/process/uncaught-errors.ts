// Keeps chosen uncaught exceptions and unhandled rejections from the process's listeners, and from ending it.
//
// A listener cannot stop the other listeners, Node's capture callback is unavailable once ts-node has loaded `domain`,
// and signal-exit undoes any wrapper of `process.emit`. But Node tells a monitor just before it reads the list of
// listeners, so the monitor swaps that list for one listener, which puts it back.
import { executionAsyncResource } from 'node:async_hooks'
import type { EventEmitter } from 'node:events'

export interface Uncaught {
  readonly error: unknown
  /** Nobody listens, so it would end the process. */
  readonly isFatal: boolean
  /** From a timer or a promise. Events of a socket carry the context of whoever opened it, which proves nothing. */
  readonly hasOwnContext: boolean
}

/** Returns whether it has dealt with the error. */
export type Claimant = (uncaught: Uncaught) => boolean

const [EVENT, MONITOR] = ['uncaughtException', 'uncaughtExceptionMonitor']
const emitter: EventEmitter = process
let claimants = new Set<Claimant>()

/** Claimants are asked in order of arrival. Calling it again also recovers from `process.removeAllListeners()`. */
export function claimUncaughtErrors(claimant: Claimant): void {
  claimants.add(claimant)
  if (emitter.listenerCount(MONITOR, monitor) === 0) emitter.on(MONITOR, monitor)
}

/** From now on, nobody else is asked. */
export function claimEveryUncaughtError(take: (error: unknown) => void): void {
  const claimant: Claimant = ({ error }) => {
    take(error)
    return true
  }
  claimants = new Set()
  claimUncaughtErrors(claimant)
}

function monitor(error: unknown, origin: string): void {
  const listeners = emitter.rawListeners(EVENT) as (() => void)[]
  const hasOwnContext = origin === 'unhandledRejection' || '_idleTimeout' in executionAsyncResource()
  const uncaught = { error, isFatal: listeners.length === 0, hasOwnContext }
  if (![...claimants].some((claim) => claim(uncaught))) return
  let isRestored = false
  const restore = (): void => {
    if (isRestored) return
    isRestored = true
    emitter.off(EVENT, restore)
    for (const listener of listeners) if (!emitter.rawListeners(EVENT).includes(listener)) emitter.on(EVENT, listener)
  }
  emitter.removeAllListeners(EVENT).on(EVENT, restore)
  // An active domain takes the error instead of any listener.
  void Promise.resolve().then(restore)
}
