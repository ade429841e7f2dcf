// All the browser contexts of one scenario. It costs a scenario without a browser next to nothing.
import type { Browser, BrowserContext, BrowserContextOptions } from 'playwright-core'
import { unwrap, type Scenario } from '../index'
import { RecordedContext, type GherkinStep } from './recorded-context'
import type { StorageState } from './run-state'
import { SCREENSHOT, type Settings } from './settings'
import { TimeLimits } from './time-limits'

export class ScenarioContexts {
  readonly #recorded: RecordedContext[] = []
  readonly #scenario: Scenario
  #limits: TimeLimits | undefined
  #step: GherkinStep | undefined
  #hasShownFailure = false
  #isClosed = false

  constructor(
    private readonly settings: Settings,
    scenario: Scenario,
  ) {
    this.#scenario = unwrap(scenario)
  }

  get limits(): TimeLimits {
    return (this.#limits ??= new TimeLimits(this.#scenario))
  }

  get isInUse(): boolean {
    return this.#limits !== undefined
  }

  async open(
    browser: Browser,
    options: BrowserContextOptions,
    user?: string,
    state?: StorageState,
  ): Promise<BrowserContext> {
    const recorded = new RecordedContext(this.settings, this.#scenario, this.#recorded.length + 1, user)
    this.#recorded.push(recorded)
    await recorded.open(browser, options, state)
    // Its step has timed out meanwhile.
    if (this.#isClosed) await recorded.close(false)
    this.limits.limitContext(recorded.context)
    await recorded.enterStep(this.#step)
    return recorded.context
  }

  async enterStep(step: GherkinStep | undefined): Promise<void> {
    this.#step = step
    for (const recorded of this.#recorded) await recorded.enterStep(step)
  }

  /** Only the first failure is shown. */
  async showPages(hasFailed: boolean): Promise<void> {
    if (this.#hasShownFailure) return
    this.#hasShownFailure = hasFailed
    const withScreenshots = SCREENSHOT[this.settings.screenshot.mode](this.#scenario.attempt, hasFailed)
    for (const recorded of this.#recorded) await recorded.attachPages(withScreenshots, hasFailed)
  }

  /** Also shows a failure that was not a step's, but a hook's. */
  async close(): Promise<void> {
    const hasFailed = this.#scenario.result?.status === 'FAILED'
    this.#isClosed = true
    await this.showPages(hasFailed)
    const closing = this.#recorded.map((recorded) => recorded.close(hasFailed))
    await Promise.allSettled(closing)
    await Promise.all(closing)
  }
}
