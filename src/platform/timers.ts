// Time limits on real timers, which keep running when a suite installs fake ones.

export const { setTimeout: startTimer, clearTimeout: stopTimer } = globalThis

export const LONGEST_TIMER = 2 ** 31 - 1

/** Settles as `work` does, or rejects with `timedOut()` after the limit. Drops the value, which may have a `then`. */
export function withDeadline(work: PromiseLike<unknown>, limit: number, timedOut: () => Error): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = startTimer(() => reject(timedOut()), limit)
    Promise.resolve(work)
      .then(() => resolve(), reject)
      .finally(() => stopTimer(timer))
  })
}
