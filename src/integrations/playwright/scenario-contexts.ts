// All the browser contexts and API clients of one scenario. It costs a scenario that has none next to nothing.
import type { APIRequestContext, Browser, BrowserContext, BrowserContextOptions } from 'playwright-core'
import { addEvidenceSource, unwrap, type EvidenceRecorder, type Scenario } from '../../index'
import { now } from '../shared/timers'
import { ActionLimits } from './limits/time-limits'
import { maskMessage, rewriteError } from './messages'
import { ContextRecording } from './recording/recording'
import { RECORDING, SCREENSHOT, type PlaywrightSettings } from './settings'
import { openOwnContext, type BrowserUser, type OpenContext, type WorkerBrowser } from './worker-browser'

/** Runs on a new context before anything of it is recorded. */
type Preparation = (context: BrowserContext) => Promise<void>

export class ScenarioContexts implements BrowserUser {
  readonly scenario: Scenario
  readonly #recordings: ContextRecording[] = []
  /** Those that the suite opened itself, each with the step or hook that did so. A bean's have none. */
  readonly #adopted = new Map<ContextRecording, string | undefined>()
  #limits: ActionLimits | undefined
  #recorder: EvidenceRecorder | undefined
  /** When the running step or hook times out. `undefined` while none is running. */
  #deadline: number | undefined = Infinity
  #hasShownPages = false
  #isClosed = false

  constructor(
    private readonly settings: PlaywrightSettings,
    private readonly worker: WorkerBrowser,
    scenario: Scenario,
  ) {
    this.scenario = unwrap(scenario)
    worker.user = this
    this.scenario.onTimeLimit((timeLeft) => {
      // `Infinity` is the end of a call if one was running, and otherwise the start of one that has no timeout.
      this.#deadline = timeLeft === Infinity && this.#deadline !== undefined ? undefined : now() + timeLeft
      this.#limits?.follow(timeLeft)
    })
  }

  /** The first to ask makes this a scenario that uses Playwright, whose failures are looked at. */
  get limits(): ActionLimits {
    if (this.#limits) return this.#limits
    const limits = (this.#limits = new ActionLimits())
    if (this.scenario.signal.aborted) return limits
    limits.follow((this.#deadline ?? Infinity) - now())
    this.scenario.signal.addEventListener('abort', () => limits.follow(Infinity))
    this.#recorder = addEvidenceSource({
      name: 'page',
      beforeStep: (step) => (this.isTraced ? this.#forEach((recording) => recording.enterStep(step)) : undefined),
      atFailure: (error) => {
        rewriteError(error, maskMessage)
        return this.#showPages(true)
      },
    })
    return limits
  }

  get isTraced(): boolean {
    return RECORDING[this.settings.trace.mode](this.scenario.attempt, true)
  }

  async open(
    browser: Browser,
    options: BrowserContextOptions,
    user?: string,
    prepare?: Preparation,
  ): Promise<BrowserContext> {
    const { limits } = this
    const recording = this.#record(user)
    const context = await this.worker.unlessFrozen(openOwnContext(browser, await recording.withVideo(options)))
    try {
      limits.limitContext(context)
      await prepare?.(context)
      await recording.watchContext(context, this.#recorder?.step)
    } catch (error) {
      await context.close().catch(() => {})
      throw error
    }
    // Its step has timed out meanwhile.
    if (this.#isClosed) await recording.close(false)
    return context
  }

  async adopt(open: OpenContext, options: BrowserContextOptions): Promise<BrowserContext> {
    if (this.#isClosed) return open(options)
    const recording = this.#record(`context ${this.#adopted.size + 2}`)
    const { limits } = this
    const step = this.#recorder?.step
    const opener = step ? `The step "${step.keyword}${step.text}" (${step.uri}:${step.line})` : 'A hook'
    this.#adopted.set(recording, this.#deadline === undefined ? undefined : opener)
    const context = await open(options.recordVideo ? options : await recording.withVideo(options))
    limits.limitContext(context)
    await recording.watchContext(context, step)
    return context
  }

  /** Gives the function that disposes it. */
  async watchClient(request: APIRequestContext): Promise<() => Promise<void>> {
    const recording = this.#record('request')
    this.limits.limitRequests(request)
    await recording.watchClient(request, this.#recorder?.step)
    return async () => {
      await recording.finishTrace(this.#hasFailed)
      await request.dispose()
    }
  }

  /** Closes the contexts of `page` and `actor`. The suite's own beans may yet close theirs. */
  async closeOwn(): Promise<void> {
    this.#isClosed = true
    await this.#showPages(this.#hasFailed)
    await this.#forEach((recording) => (this.#adopted.has(recording) ? undefined : recording.close(this.#hasFailed)))
  }

  /** Call once the scenario's other beans are disposed. */
  async end(): Promise<void> {
    const hasAskedBrowser = this.#isClosed
    this.#isClosed = true
    this.#recorder?.remove()
    try {
      if (this.#adopted.size > 0) await this.#letGoOfAdopted()
      if (!hasAskedBrowser) await this.worker.check()
    } finally {
      if (this.worker.user === this) this.worker.user = undefined
      await this.worker.replaceIfGone()
    }
  }

  get #hasFailed(): boolean {
    return this.scenario.result?.status === 'FAILED'
  }

  #record(name: string | undefined): ContextRecording {
    const recording = new ContextRecording(this.settings, this.scenario, name)
    this.#recordings.push(recording)
    return recording
  }

  /** Only the first failure is shown. Its traces are written at once, since a later hook may take the browser away. */
  async #showPages(hasFailed: boolean): Promise<void> {
    if (this.#hasShownPages) return
    this.#hasShownPages = true
    const withScreenshots = SCREENSHOT[this.settings.screenshot.mode](this.scenario.attempt, hasFailed)
    for (const recording of this.#recordings) {
      await this.worker.unlessFrozen(recording.showPages(withScreenshots, hasFailed))
      if (hasFailed) await this.worker.unlessFrozen(recording.finishTrace(true))
    }
  }

  /** A context that is left open is not closed, since a suite may keep it on purpose. */
  async #letGoOfAdopted(): Promise<void> {
    await this.#showPages(this.#hasFailed)
    await this.#forEach(async (recording) => {
      if (!this.#adopted.has(recording)) return
      if (!recording.isOpen) return recording.close(this.#hasFailed)
      await recording.release(this.#hasFailed)
      const opener = this.#adopted.get(recording)
      if (!opener) return
      await this.worker.warnOnce(
        opener,
        `${opener} opened a browser context and left it open, so its cookies and pages outlive the scenario ${JSON.stringify(this.scenario.name)}.\n` +
          "Fix: use actor(name), or call scenario.defer(() => context.close()). To keep it, open it in a bean with scope: 'worker'.",
      )
    })
  }

  /** One that fails does not keep the others from finishing. */
  async #forEach(work: (recording: ContextRecording) => Promise<void> | undefined): Promise<void> {
    const all = this.#recordings.flatMap((recording) => work(recording) ?? [])
    await this.worker.unlessFrozen(Promise.allSettled(all))
    await Promise.all(all)
  }
}
