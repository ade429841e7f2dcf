// What is recorded of one browser context or API client: its trace, its videos, and what went wrong in its pages.
import { mkdtemp, readFile, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { APIRequestContext, BrowserContext, BrowserContextOptions, Page, Tracing, Video } from 'playwright-core'
import type { GherkinStep, Scenario } from '../../../index'
import { tracingOf } from '../internals'
import { ignoreLateListenerErrors, ignoreLateRouteErrors } from '../late-handlers'
import { RECORDING, type PlaywrightSettings } from '../settings'
import { nextNumber, outputFile, shownPath } from './output-files'
import { PageEvents, recordRemoteCalls } from './page-events'
import { Trace } from './trace'

const SCREENSHOT_TIMEOUT = 5000

export class ContextRecording {
  readonly #number: number
  readonly #videos: Video[] = []
  #context: BrowserContext | undefined
  #events: PageEvents | undefined
  #trace: Trace | undefined
  #videoFolder: string | undefined
  #isClosed = false
  #isKept = false

  constructor(
    private readonly settings: PlaywrightSettings,
    private readonly scenario: Scenario,
    /** An actor's name, or what else tells it from the scenario's `page`. */
    private readonly name?: string,
  ) {
    this.#number = nextNumber(scenario)
  }

  get isOpen(): boolean {
    return !this.#isClosed && this.#context !== undefined
  }

  /** Adds what a video needs. */
  async withVideo(options: BrowserContextOptions): Promise<BrowserContextOptions> {
    const { mode, size, fps, show } = this.settings.video
    if (!RECORDING[mode](this.scenario.attempt, true)) return options
    const dir = (this.#videoFolder = await mkdtemp(join(tmpdir(), 'scenario-scope-video-')))
    return { ...options, recordVideo: { dir, size, fps, showActions: show?.actions } }
  }

  async watchContext(context: BrowserContext, step: GherkinStep | undefined): Promise<void> {
    const { scenario } = this
    const record = (text: string): void => scenario.record(this.name ?? 'page', text)
    const events = (this.#events = new PageEvents(context, record))
    this.#context = context.once('close', () => (this.#isClosed = true))
    if (this.settings.connect) recordRemoteCalls(context.request, record)
    if (this.#videoFolder) {
      const keepVideo = (page: Page): number => this.#videos.push(page.video() as Video)
      context.on('page', keepVideo).pages().forEach(keepVideo)
    }
    let isClosing = false
    ignoreLateRouteErrors(context, () => isClosing || (scenario.signal.aborted && !this.#isKept))
    const close = context.close.bind(context)
    // A page from `browser.newPage` closes its context through here too.
    context.close = async (options) => {
      isClosing = this.#isClosed = true
      events.stop()
      await this.#trace?.setAside()
      ignoreLateListenerErrors(context)
      return close(options)
    }
    await this.#startTrace(context.tracing, step)
  }

  async watchClient(request: APIRequestContext, step: GherkinStep | undefined): Promise<void> {
    const dispose = request.dispose.bind(request)
    request.dispose = async (options) => {
      await this.#trace?.setAside()
      return dispose(options)
    }
    await this.#startTrace(tracingOf(request), step)
  }

  enterStep(step: GherkinStep | undefined): Promise<void> | undefined {
    return this.#trace?.enterStep(step)
  }

  /** Puts each open page into the report. Nothing here may add a second failure to the first. */
  async showPages(withScreenshots: boolean, hasFailed: boolean): Promise<void> {
    const { scenario } = this
    const { fullPage, omitBackground } = this.settings.screenshot
    const pages = this.#context?.pages() ?? []
    for (const page of withScreenshots ? pages : []) {
      await page.screenshot({ fullPage, omitBackground, timeout: SCREENSHOT_TIMEOUT }).then(
        (image) => scenario.attach(image, 'image/png'),
        (error: Error) => scenario.log(`There is no screenshot: ${error.message.split('\n', 1)[0]}`),
      )
    }
    if (!hasFailed) return
    await this.#events?.flush()
    for (const page of pages) scenario.record(this.name ?? 'page', `The page is at ${page.url()}`)
  }

  async finishTrace(hasFailed: boolean): Promise<void> {
    await this.#trace?.finish(hasFailed)
  }

  /** A browser that has died takes its videos with it. */
  async close(hasFailed: boolean): Promise<void> {
    try {
      await this.finishTrace(hasFailed)
      await this.#context?.close().catch(unlessClosed)
      const isKept = RECORDING[this.settings.video.mode](this.scenario.attempt, hasFailed)
      for (const [index, video] of isKept ? this.#videos.entries() : [])
        await this.#saveVideo(video, this.#file('webm', index)).catch(unlessClosed)
    } finally {
      await this.#removeVideos()
    }
  }

  /** For a context that the suite keeps. Its videos go on, so they cannot be saved. */
  async release(hasFailed: boolean): Promise<void> {
    this.#isKept = true
    this.#events?.stop()
    this.#context?.once('close', () => void this.#removeVideos().catch(() => {}))
    await this.finishTrace(hasFailed)
  }

  async #startTrace(tracing: Tracing | undefined, step: GherkinStep | undefined): Promise<void> {
    const { settings, scenario, name } = this
    if (!tracing || !RECORDING[settings.trace.mode](scenario.attempt, true)) return
    const trace = new Trace(tracing, settings.trace, scenario, this.#file('zip'), name ? ` of ${name}` : '')
    await trace.start(step)
    this.#trace = trace
  }

  async #saveVideo(video: Video, file: string): Promise<void> {
    await video.saveAs(file)
    this.scenario.log(`Video: ${shownPath(file)}`)
    this.scenario.attach(await readFile(file), 'video/webm')
  }

  async #removeVideos(): Promise<void> {
    if (this.#videoFolder) await rm(this.#videoFolder, { recursive: true, force: true })
  }

  #file(extension: string, page: number = 0): string {
    const part = `${this.#number} ${page || ''} ${this.name ?? ''}`
    return outputFile(this.settings.outputDir, this.scenario, part, extension)
  }
}

function unlessClosed(error: Error): void {
  const isClosed = /^TargetClosedError/.test(error.constructor.name)
  if (!isClosed && !/has been closed|Target (closed|crashed)|did not answer/.test(error.message)) throw error
}
