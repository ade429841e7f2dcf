// Waiting for something that the application does in its own time.
import { setMaxListeners } from 'node:events'
import { checkOptions, DURATION, TIME_LIMIT } from '../../container/declare/options'
import { DefinitionError, ScenarioScopeError, ScopeClosedError } from '../../container/errors'
import { now, startTimer, stopTimer, timerLimit } from '../../platform/process/timers'
import { CallSite } from '../../platform/source/call-site'
import type { Attempt } from '../attempt'
import { contextAttempt } from '../current-attempt'

/** The options of `eventually`. */
export interface EventuallyOptions {
  /**
   * The longest wait in milliseconds, or -1 for no limit of its own. The timeout of the running step applies as well.
   * Where no step or scenario hook is running, the default is 4,000.
   */
  timeout?: number
  /** The pause between two tries, in milliseconds. By default it grows from 10 to 250. */
  interval?: number
}

/** @internal It is below Cucumber's default timeout, so that the failure is ours and says what was awaited. */
export const DEFAULT_WAIT = 4000
const FIRST_PAUSE = 10
const LONGEST_PAUSE = 250
// The last try begins this long before the step's timeout, while a browser's calls still have time to give a real answer.
const LAST_TRY_MARGIN = 750

/**
 * Calls `check` until it stops throwing, and gives its result. Any result counts as success, `false` too, so assert.
 *
 * It gives up shortly before the running step would time out, and throws the last error of `check`. It stops when the
 * scenario ends, and then fails the scenario if nothing has awaited it. Fake timers do not affect it.
 *
 * @example
 * ```ts
 * import assert from 'node:assert/strict'
 * import { eventually, stepsWith, StoryContext } from 'cucumber-scenario-scope'
 *
 * const { Then } = stepsWith({ story: StoryContext })
 *
 * Then('{string} becomes available', ({ story }, url) =>
 *   eventually(async () => assert.equal((await fetch(story.fill(url))).status, 200)),
 * )
 * ```
 */
export async function eventually<T>(check: () => T, options: EventuallyOptions = {}): Promise<Awaited<T>> {
  const site = new CallSite(eventually)
  if (typeof check !== 'function') {
    throw new DefinitionError(`eventually takes a function (${site}).`, 'write eventually(async () => { … }).')
  }
  if (typeof options === 'number') {
    const fix = `write eventually(check, { timeout: ${options} }).`
    throw new DefinitionError(`eventually takes its timeout as an option (${site}).`, fix)
  }
  checkOptions('eventually', site, options, { timeout: TIME_LIMIT, interval: DURATION })
  return await new Promise<Awaited<T>>((resolve, reject) => new Wait(check, options, site, resolve, reject).begin())
}

/** One call of `eventually`. Tries never overlap. */
class Wait<T> {
  readonly #attempt = contextAttempt()
  #ownLimit: NodeJS.Timeout | undefined
  #stepLimit: NodeJS.Timeout | undefined
  #pause: NodeJS.Timeout | undefined
  #lastTryAt = Infinity
  #failures = 0
  #lastError: unknown
  #isOver = false

  constructor(
    private readonly check: () => T,
    private readonly options: EventuallyOptions,
    private readonly site: CallSite,
    private readonly resolve: (result: Awaited<T>) => void,
    private readonly reject: (error: unknown) => void,
  ) {}

  begin(): void {
    // Clean-up code may wait too, although its scenario's signal is already aborted.
    const running = this.#attempt?.isEnding ? undefined : this.#attempt
    if (running) this.#follow(running)
    const { timeout = running?.isInCall ? -1 : DEFAULT_WAIT } = this.options
    if (timeout >= 0) this.#ownLimit = startTimer(this.#giveUp, timeout)
    void this.#try()
  }

  /** A wait that one step begins and a later one awaits has the time of whichever step is running. */
  #follow(attempt: Attempt): void {
    // A step may wait for any number of things at once.
    setMaxListeners(0, attempt.signal)
    attempt.signal.addEventListener('abort', this.#stopWithScenario)
    attempt.onTimeLimit((timeLeft) => {
      stopTimer(this.#stepLimit)
      this.#lastTryAt = Infinity
      if (this.#isOver || timeLeft === Infinity) return
      const margin = Math.min(LAST_TRY_MARGIN, timeLeft * 0.15)
      this.#lastTryAt = now() + timeLeft - margin
      this.#stepLimit = startTimer(this.#giveUp, timerLimit(Math.max(0, timeLeft - margin / 3)))
    })
  }

  async #try(): Promise<void> {
    if (this.#attempt?.phase === 'closed') return this.#stopWithScenario()
    const { check } = this
    try {
      this.resolve(await check())
      this.#end()
    } catch (error) {
      this.#lastError = error
      const pause = this.options.interval ?? Math.min(FIRST_PAUSE * 1.5 ** this.#failures, LONGEST_PAUSE)
      this.#failures++
      const timeLeft = this.#lastTryAt - now()
      if (this.#isOver || timeLeft <= 0) return this.#giveUp()
      this.#pause = startTimer(() => void this.#try(), Math.min(pause, Math.ceil(timeLeft)))
    }
  }

  readonly #giveUp = (): void => {
    if (this.#isOver) return
    this.#end()
    if (this.#failures > 0) return this.reject(this.#lastError)
    const fix = 'see what it waits for, or raise the timeout.'
    this.reject(
      new ScenarioScopeError(`eventually (${this.site}) ran out of time before its first try had ended.`, fix),
    )
  }

  readonly #stopWithScenario = (): void => {
    this.#end()
    const problem = `eventually (${this.site}) was stopped, because ${this.#attempt?.label} has ended.`
    const cause = this.#failures > 0 ? { cause: this.#lastError } : undefined
    const isAboutToPass = this.#attempt?.phase === 'closing' && this.#attempt.result?.status === 'PASSED'
    // Where nobody catches it, a ScopeClosedError is only a warning, and any other error fails the scenario.
    if (isAboutToPass) this.reject(new Error(`${problem} It had not succeeded yet.`, cause))
    else this.reject(new ScopeClosedError(problem, 'await it, or return it from the step.', cause))
  }

  #end(): void {
    this.#isOver = true
    for (const timer of [this.#ownLimit, this.#stepLimit, this.#pause]) stopTimer(timer)
    this.#attempt?.signal.removeEventListener('abort', this.#stopWithScenario)
  }
}
