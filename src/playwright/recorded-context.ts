// One browser context of a scenario, with its trace, its videos and what went wrong in its pages.
import { mkdtemp, readFile, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Browser, BrowserContext, BrowserContextOptions, Page, Video } from 'playwright-core'
import type { Scenario } from '../index'
import { outputFile, shownPath, traceCommand } from './output-files'
import type { StorageState } from './run-state'
import { RECORDING, type Settings } from './settings'

export interface GherkinStep {
  readonly title: string
  readonly location: { readonly file: string; readonly line: number } | undefined
}

const SCREENSHOT_TIMEOUT = 5000
const ERRORS_KEPT = 20

export class RecordedContext {
  context!: BrowserContext
  readonly #errors = new Map<Page | null, string[]>()
  readonly #videos: Video[] = []
  #videoFolder: string | undefined
  #isTracing = false
  #hasNamedTrace = false
  #isInGroup = false

  constructor(
    private readonly settings: Settings,
    private readonly scenario: Scenario,
    /** Its number in the scenario, and its user's name if it is an actor's. */
    private readonly number: number,
    private readonly user: string | undefined,
  ) {}

  async open(browser: Browser, options: BrowserContextOptions, state: StorageState | undefined): Promise<void> {
    const { mode, ...trace } = this.settings.trace
    const isTraced = RECORDING[mode](this.scenario.attempt, true)
    if (this.#keeps('video', true)) this.#videoFolder = await mkdtemp(join(tmpdir(), 'scenario-scope-video-'))
    const recordVideo = this.#videoFolder && { dir: this.#videoFolder, size: this.settings.video.size }
    // Older versions copy a context's options into its trace, the storage state included.
    const setsStateLater = isTraced && state
    const storageState = setsStateLater ? undefined : (state ?? options.storageState)
    const context = (this.context = await browser.newContext({
      ...options,
      ...(recordVideo && { recordVideo }),
      storageState,
    }))
    if (setsStateLater) await setState(context, state)
    context.on('weberror', (report) => {
      const errors = this.#errors.get(report.page()) ?? []
      this.#errors.set(report.page(), [...errors, String(report.error().stack || report.error())].slice(0, ERRORS_KEPT))
    })
    if (recordVideo) context.on('page', (page) => this.#videos.push(page.video() as Video))
    if (isTraced)
      await context.tracing.start({
        title: this.scenario.name,
        screenshots: true,
        snapshots: true,
        sources: true,
        ...trace,
      })
    this.#isTracing = isTraced
  }

  /** `undefined` ends the group of the last step. A context that has been closed has nothing to group. */
  async enterStep(step: GherkinStep | undefined): Promise<void> {
    if (!this.#isTracing) return
    const { tracing } = this.context
    if (this.#isInGroup) await tracing.groupEnd().catch(() => {})
    this.#isInGroup = step !== undefined
    if (step) await tracing.group(step.title, { location: step.location }).catch(() => {})
  }

  /** Puts each open page into the report. Nothing here may add a second failure to the first. */
  async attachPages(withScreenshots: boolean, hasFailed: boolean): Promise<void> {
    const { scenario } = this
    const { fullPage, omitBackground } = this.settings.screenshot
    for (const page of this.context?.pages() ?? []) {
      const errors = this.#errors.get(page)?.map((error) => `\nUncaught in the page: ${error}`) ?? []
      if (hasFailed)
        scenario.log(
          `${this.user === undefined ? 'The page' : `The page of ${this.user}`} is at ${page.url()}${errors.join('')}`,
        )
      if (!withScreenshots) continue
      await page.screenshot({ fullPage, omitBackground, timeout: SCREENSHOT_TIMEOUT }).then(
        (image) => scenario.attach(image, 'image/png'),
        (error: Error) => scenario.log(`There is no screenshot: ${error.message.split('\n', 1)[0]}`),
      )
    }
    if (hasFailed) this.#nameTrace(true)
  }

  /** A browser that has died takes its recordings with it. */
  async close(hasFailed: boolean): Promise<void> {
    const { context, scenario } = this
    const unlessClosed = (error: Error): void => {
      if (!/has been closed|Target (closed|crashed)/.test(error.message)) throw error
    }
    try {
      if (this.#isTracing) {
        const path = this.#keeps('trace', hasFailed) ? this.#file('zip') : undefined
        await context.tracing.stop({ path }).then(() => this.#nameTrace(hasFailed), unlessClosed)
      }
    } finally {
      await context?.close().catch(unlessClosed)
      try {
        for (const [index, video] of this.#keeps('video', hasFailed) ? this.#videos.entries() : []) {
          const file = this.#file('webm', index)
          await video.saveAs(file).then(async () => {
            scenario.log(`Video: ${shownPath(file)}`)
            scenario.attach(await readFile(file), 'video/webm')
          }, unlessClosed)
        }
      } finally {
        if (this.#videoFolder) await rm(this.#videoFolder, { recursive: true, force: true })
      }
    }
  }

  #nameTrace(hasFailed: boolean): void {
    if (
      this.#hasNamedTrace ||
      !this.#isTracing ||
      !this.#keeps('trace', hasFailed) ||
      !this.context.browser()?.isConnected()
    )
      return
    this.#hasNamedTrace = true
    this.scenario.log(
      `Open the trace${this.user === undefined ? '' : ` of ${this.user}`} with: ${traceCommand(this.#file('zip'))}`,
    )
  }

  #keeps(kind: 'trace' | 'video', hasFailed: boolean): boolean {
    return RECORDING[this.settings[kind].mode](this.scenario.attempt, hasFailed)
  }

  #file(extension: string, page: number = 0): string {
    return outputFile(
      this.settings.outputDir,
      this.scenario,
      `${this.number} ${page || ''} ${this.user ?? ''}`,
      extension,
    )
  }
}

async function setState(context: BrowserContext, state: StorageState): Promise<void> {
  if ('setStorageState' in (context as object)) return context.setStorageState(state)
  await context.addCookies(state.cookies)
  const page = await context.newPage()
  await page.route('**/*', (route) => route.fulfill({ contentType: 'text/html', body: '' }))
  for (const { origin, localStorage } of state.origins) {
    await page.goto(origin)
    await page.evaluate(
      `for (const { name, value } of ${JSON.stringify(localStorage)}) localStorage.setItem(name, value)`,
    )
  }
  await page.close()
}
