// Makes Playwright give up shortly before the step would, so that its message is the one that the user reads.
// Its timeouts run from the start of each action, so the default is lowered as the step's time runs out.
import { performance } from 'node:perf_hooks'
import type { APIRequestContext, BrowserContext, Frame, Page } from 'playwright-core'
import type { Scenario } from '../index'

// Before a suite can fake them.
const { setInterval, clearInterval } = globalThis
export const { setTimeout } = globalThis
const now = performance.now.bind(performance)

/** Playwright's own default. */
const OUTSIDE_A_STEP = 30_000
const TICK = 50
/** For Playwright to word its error, on a busy machine. */
const MARGIN = 500

type Timed = { readonly timeout?: number } | undefined

export class TimeLimits {
  /** With the limit that the user has set. */
  readonly #contexts = new Map<(timeout: number) => void, number>()
  #deadline = Infinity
  #ticker: NodeJS.Timeout | undefined

  constructor(scenario: Scenario) {
    scenario.onTimeLimit((timeLeft) => {
      this.#deadline = now() + Math.max(timeLeft - MARGIN, timeLeft / 2)
      this.#follow()
    })
    scenario.signal.addEventListener('abort', () => {
      this.#deadline = Infinity
      this.#follow()
    })
  }

  /** In milliseconds. Playwright takes 0 for no limit. */
  get timeLeft(): number {
    return this.#deadline === Infinity ? OUTSIDE_A_STEP : Math.max(1, Math.round(this.#deadline - now()))
  }

  limitContext(context: BrowserContext): void {
    const setDefault = context.setDefaultTimeout.bind(context)
    this.#contexts.set(setDefault, Infinity)
    context.setDefaultTimeout = (timeout): void => {
      this.#contexts.set(setDefault, timeout || Infinity)
      this.#apply()
    }
    context.on('close', () => this.#contexts.delete(setDefault))
    context.on('page', (page) => this.#limitAssertions(page))
    this.#follow()
  }

  /** All its other methods call `fetch`. */
  limitRequests(request: APIRequestContext): void {
    const fetch = request.fetch.bind(request)
    request.fetch = (target, options) => fetch(target, { ...options, timeout: options?.timeout ?? this.timeLeft })
  }

  /**
   * `expect` waits 5 s, as long as a step, and has no public setting outside Playwright's own runner. So this leans on a
   * private method where there is one. Without it, such an assertion ends in Cucumber's message.
   */
  #limitAssertions(page: Page): void {
    const limit = (frame: Frame): void => {
      const expect = Reflect.get(frame, '_expect') as ((expression: string, options: Timed) => unknown) | undefined
      if (typeof expect !== 'function') return
      Reflect.set(frame, '_expect', (expression: string, options: Timed) => {
        const timeout =
          this.#deadline === Infinity ? options?.timeout : Math.min(options?.timeout || Infinity, this.timeLeft)
        return expect.call(frame, expression, { ...options, timeout })
      })
    }
    page.on('frameattached', limit).frames().forEach(limit)
  }

  #follow(): void {
    clearInterval(this.#ticker)
    this.#apply()
    const isRunningOut = this.#deadline !== Infinity && this.#contexts.size > 0
    this.#ticker = isRunningOut ? setInterval(() => this.#apply(), TICK).unref() : undefined
  }

  #apply(): void {
    for (const [setDefault, own] of this.#contexts) setDefault(Math.min(own, this.timeLeft))
  }
}
