// Aborts Playwright's calls when the running step is nearly out of time. A call that outlives its step is left alone.
import { setMaxListeners } from 'node:events'
import { startTimer, stopTimer } from '../../shared/timers'
import type { CallLimits, TimeoutSettings } from '../internals'
import { rewriteError } from '../messages'

class OutOfTime extends Error {}

export class CallSignals {
  /** For the calls that the running step has begun. */
  #current: AbortController | undefined
  #earlier: AbortController[] = []
  #timers: NodeJS.Timeout[] = []

  /** Gives a signal to each call whose limits come from `settings`. */
  addTo(settings: TimeoutSettings): void {
    for (const method of ['timeout', 'navigationTimeout'] as const) {
      const limitsOf = settings[method].bind(settings)
      settings[method] = (options): CallLimits => {
        const { timeout, signal } = limitsOf(options)
        return { timeout, signal: signal ? AbortSignal.any([signal, this.#signal]) : this.#signal }
      }
    }
  }

  /** Call when a step begins or ends. It has `timeLeft` in all, and its calls get `allowed` of that. */
  nextStep(allowed: number, timeLeft: number): void {
    this.#timers.splice(0).forEach(stopTimer)
    if (this.#current) this.#earlier.push(this.#current)
    this.#current = undefined
    if (timeLeft === Infinity) return
    const abort = (others: AbortController[]): void => {
      const reason = new OutOfTime(`Timeout ${Math.round(allowed)}ms exceeded, which is nearly all of the step's time.`)
      const controllers = [this.#current, ...others]
      this.#current = undefined
      for (const controller of controllers) controller?.abort(reason)
    }
    // The step's own calls go first, since it is most likely waiting for one of those.
    this.#timers = [
      startTimer(() => abort([]), allowed).unref(),
      startTimer(() => abort(this.#earlier.splice(0)), (allowed + timeLeft) / 2).unref(),
    ]
  }

  get #signal(): AbortSignal {
    if (!this.#current) {
      this.#current = new AbortController()
      setMaxListeners(0, this.#current.signal)
    }
    return this.#current.signal
  }
}

/** To the user, a call that we have aborted has timed out. Steps tell that by the error's name or class. */
export function restateAsTimeout(error: Error, TimeoutError: { prototype: object } | undefined): void {
  const { cause } = error
  if (!(cause instanceof OutOfTime)) return
  delete error.cause
  error.name = 'TimeoutError'
  if (TimeoutError) Object.setPrototypeOf(error, TimeoutError.prototype)
  rewriteError(error, (text) => text.replace('The operation was aborted', cause.message))
}
