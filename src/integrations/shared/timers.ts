// Timers and a clock that keep running when a scenario installs fake ones.
import { performance } from 'node:perf_hooks'

/** In milliseconds. Node runs a longer timer at once. */
export const LONGEST_TIMER = 2 ** 31 - 1
/** A service or a migration gives up before the container does, which could neither stop it nor show its output. */
export const SHARE_OF_START_TIMEOUT = 0.9

export const startTimer = setTimeout
export const stopTimer = clearTimeout
const startImmediate = setImmediate

/** In milliseconds. */
export const now: () => number = performance.now.bind(performance)

export function sleep(time: number): Promise<void> {
  return new Promise((resolve) => startTimer(resolve, time))
}

/** Lets the event loop go round once. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => startImmediate(resolve))
}

/** What `work` gives, or `undefined` if it takes longer than `time`. It leaves no timer behind. */
export async function within<T>(time: number, work: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined
  const late = new Promise<undefined>((resolve) => (timer = startTimer(() => resolve(undefined), Math.max(0, time))))
  try {
    return await Promise.race([work, late])
  } finally {
    stopTimer(timer)
  }
}
