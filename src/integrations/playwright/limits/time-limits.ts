// Makes Playwright give up shortly before the step would, so that its message is the one that the user reads.
//
// Where calls can be aborted, they keep their own timeouts. Older versions have only timeouts, which run from the start of
// each call, so there the defaults are lowered as the step's time runs out.
import type { APIRequestContext, BrowserContext, Frame, Page } from 'playwright-core'
import { LONGEST_TIMER, now, startTimer, stopTimer } from '../../shared/timers'
import { abortableSettings, wrapAssertions, type CallLimits } from '../internals'
import { CallSignals } from './call-signals'

const PLAYWRIGHTS_DEFAULT = 30_000
const TICK = 50
/** For Playwright to word its error, on a busy machine. A short step gives up a quarter of its time instead. */
const MARGIN = 500
/** The waits that are begun ahead of their cause, and that can be begun again. */
const EVENT_WAITS = ['waitForEvent', 'waitForRequest', 'waitForResponse', 'waitForURL', 'waitForNavigation']

type Setter = (timeout: number) => void

export class ActionLimits {
  /** The default timeouts that we keep, each with the one that the user has set. */
  readonly #defaults = new Map<Setter, number | undefined>()
  readonly #signals = new CallSignals()
  #lowersDefaults = false
  #deadline = Infinity
  /** Changes whenever a step or hook begins or ends. */
  #turn = 0
  #ticker: NodeJS.Timeout | undefined

  /** What the running step allows a call, in whole milliseconds. It is never 0, which Playwright takes for no limit. */
  get timeLeft(): number {
    return Math.max(1, Math.round(this.#deadline - now()))
  }

  /** Call when a step or hook begins or ends, as `Scenario.onTimeLimit` does. */
  follow(given: number): void {
    const timeLeft = given < LONGEST_TIMER ? Math.max(given, 0) : Infinity
    const allowed = Math.max(timeLeft - MARGIN, timeLeft * 0.75)
    this.#deadline = now() + allowed
    this.#turn++
    this.#signals.nextStep(allowed, timeLeft)
    this.#keepDefaults()
  }

  limitContext(context: BrowserContext): void {
    this.#limitCalls(context)
    this.#takeOver(context, 'setDefaultTimeout', true)
    context.on('page', (page) => this.#limitPage(page))
    context.pages().forEach((page) => this.#limitPage(page))
    this.#keepDefaults()
  }

  limitRequests(request: APIRequestContext): void {
    const settings = abortableSettings(request)
    if (settings) {
      this.#signals.addTo(settings)
      this.#defaults.set((timeout) => settings.setDefaultTimeout(timeout), undefined)
      return this.#keepDefaults()
    }
    // All its other methods call `fetch`.
    const fetch = request.fetch.bind(request)
    request.fetch = (target, options) => {
      const timeout = options?.timeout ?? (this.#deadline === Infinity ? undefined : this.timeLeft)
      return fetch(target, { ...options, timeout })
    }
  }

  #limitPage(page: Page): void {
    this.#limitCalls(page)
    if (this.#lowersDefaults) this.#takeOver(page, 'setDefaultTimeout', false)
    const limit = (frame: Frame): void => this.#limitAssertions(frame)
    page.on('frameattached', limit).frames().forEach(limit)
  }

  #limitCalls(owner: BrowserContext | Page): void {
    const settings = abortableSettings(owner)
    if (settings) return this.#signals.addTo(settings)
    this.#lowersDefaults = true
    this.#takeOver(owner, 'setDefaultNavigationTimeout', false)
    for (const name of EVENT_WAITS) this.#resumeWhenCutShort(owner, name)
  }

  /** From now on, what the user sets is remembered. A default that `isNeeded` is kept before the user sets it. */
  #takeOver(owner: BrowserContext | Page, name: `setDefault${'' | 'Navigation'}Timeout`, isNeeded: boolean): void {
    const set = owner[name].bind(owner)
    if (isNeeded) this.#defaults.set(set, undefined)
    owner[name] = (timeout): void => {
      this.#defaults.set(set, timeout)
      this.#applyDefaults()
    }
    ;(owner as Page).once('close', () => this.#defaults.delete(set))
  }

  /** A wait that has outlived its step got a default that was lowered for that step, so it gets another. */
  #resumeWhenCutShort(owner: object, name: string): void {
    const wait = Reflect.get(owner, name) as ((...args: unknown[]) => Promise<unknown>) | undefined
    if (!wait) return
    Reflect.set(owner, name, async (...args: unknown[]) => {
      const hasOwnTimeout = args.some((argument) => (argument as CallLimits | undefined)?.timeout !== undefined)
      for (;;) {
        const [turn, deadline] = [this.#turn, this.#deadline]
        try {
          return await wait.apply(owner, args)
        } catch (error) {
          const wasCutShort = (error as Error).name === 'TimeoutError' && now() > deadline - TICK
          if (hasOwnTimeout || !wasCutShort || turn === this.#turn) throw error
        }
      }
    })
  }

  /** An assertion that is aborted does not say what it received. So its timeout is lowered, and it too may be resumed. */
  #limitAssertions(frame: Frame): void {
    wrapAssertions(frame, (assertion) => async (expression, options) => {
      const end = now() + (options.timeout || Infinity)
      for (;;) {
        const [turn, own] = [this.#turn, Math.max(1, Math.round(end - now()))]
        const timeout = Math.min(own, this.timeLeft)
        const result = await assertion(expression, { ...options, timeout: timeout === Infinity ? 0 : timeout })
        if (!result.timedOut || timeout === own || turn === this.#turn) return result
      }
    })
  }

  #keepDefaults(): void {
    stopTimer(this.#ticker)
    this.#applyDefaults()
    const isRunningOut = this.#lowersDefaults && this.#deadline !== Infinity
    this.#ticker = isRunningOut ? startTimer(() => this.#keepDefaults(), TICK).unref() : undefined
  }

  /** Unless the user says otherwise, a call may take as long as its step, also where that is more than 30 s. */
  #applyDefaults(): void {
    const { timeLeft } = this
    for (const [set, own] of this.#defaults) {
      if (timeLeft === Infinity) set(own ?? PLAYWRIGHTS_DEFAULT)
      else if (this.#lowersDefaults) set(Math.min(own || Infinity, timeLeft))
      else set(own ?? Math.max(PLAYWRIGHTS_DEFAULT, timeLeft))
    }
  }
}
