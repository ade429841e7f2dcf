// Timers and a clock that keep running when a suite installs fake ones. Nothing else in the library may use the globals.
import { performance } from 'node:perf_hooks'

/** Fakes that were installed before this file loaded keep what they replaced on their clock. */
function real<Name extends 'setTimeout' | 'clearTimeout' | 'setImmediate'>(name: Name): (typeof globalThis)[Name] {
  const current = globalThis[name]
  const { clock } = current as { clock?: Record<string, typeof current | undefined> }
  return clock?.[`_${name}`] ?? current
}

export const startTimer = real('setTimeout')
export const stopTimer = real('clearTimeout')
const startImmediate = real('setImmediate')

/** In milliseconds. */
export const now: () => number = performance.now.bind(performance)

export const LONGEST_TIMER = 2 ** 31 - 1

/** A limit as users give it, where -1 means none, as one that a timer accepts. */
export function timerLimit(limit: number): number {
  return limit < 0 ? LONGEST_TIMER : Math.min(limit, LONGEST_TIMER)
}

let isAssumedToBeDebugged = false

export function assumeDebugging(): void {
  isAssumedToBeDebugged = true
}

/** Whether the inspector is open to a debugger, as under `--inspect` or in an editor's debug terminal. */
export function isDebugging(): boolean {
  if (isAssumedToBeDebugged) return true
  try {
    return (require('node:inspector') as typeof import('node:inspector')).url() !== undefined
  } catch {
    return false
  }
}

/** A timer for one of our own time limits. It does not fire under a debugger, which may have stopped the code. */
export function startLimit(expire: () => void, limit: number): NodeJS.Timeout {
  const timer = startTimer(() => (isDebugging() ? timer.refresh() : expire()), limit)
  return timer
}

/** Lets the event loop go round once, which delivers signals, immediates and unhandled rejections. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => startImmediate(resolve))
}

/** Settles as `work` does, or rejects with `timedOut()` after the limit. Drops the value, which may have a `then`. */
export function withDeadline(
  work: PromiseLike<unknown>,
  limit: number,
  timedOut: () => Error,
  start: typeof startLimit = startLimit,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = start(() => reject(timedOut()), limit)
    Promise.resolve(work)
      .then(() => resolve(), reject)
      .finally(() => stopTimer(timer))
  })
}
