// A worker's browser: starts it or connects to it, and has it replaced once it has died or frozen.
import { AsyncLocalStorage } from 'node:async_hooks'
import type { ChildProcess } from 'node:child_process'
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import type { Browser, BrowserContext, BrowserContextOptions, BrowserType, CDPSession } from 'playwright-core'
import { ScenarioScopeError } from '../../index'
import { startTimer, stopTimer } from '../shared/timers'
import { warn } from '../shared/warn'
import type { RunState } from './run-state'
import { ignoredOptions, type PlaywrightSettings } from './settings'

export type OpenContext = (options: BrowserContextOptions) => Promise<BrowserContext>

/** What the browser needs of the running scenario. */
export interface BrowserUser {
  /** Opens a context that the suite's own code has asked for. */
  adopt(open: OpenContext, options: BrowserContextOptions): Promise<BrowserContext>
}

/** The library closes the browser on a signal, after the beans that use it. */
const NO_SIGNALS = { handleSIGINT: false, handleSIGTERM: false, handleSIGHUP: false }
/** Patience is counted in ticks, so that the time for which this process itself stood still is not held against the browser. */
const TICK = 250
const TICKS_BEFORE_ASKING = 4
/** With the ticks before, this stays under the default `disposeTimeout`. */
const TICKS_TO_ANSWER = 24

const ownOptions = new WeakSet<BrowserContextOptions>()
/** A browser is asked after each scenario that has not used it, and a new session would cost four times as much. */
const sessions = new WeakMap<Browser, CDPSession>()

/** Opens a context that is not taken for one of the suite's own. */
export function openOwnContext(browser: Browser, options: BrowserContextOptions): Promise<BrowserContext> {
  const marked = { ...options }
  ownOptions.add(marked)
  return browser.newContext(marked)
}

export class WorkerBrowser {
  user: BrowserUser | undefined
  #browser: Browser | undefined
  #processes: ChildProcess[] = []
  #run: RunState | undefined

  constructor(
    private readonly type: BrowserType,
    private readonly settings: PlaywrightSettings,
    /** Disposes the browser's bean and its holders, so that they are built again on demand. */
    private readonly refresh: () => Promise<void>,
  ) {}

  /** The life of one browser. */
  async *serve(run: RunState): AsyncGenerator<Browser, void, undefined> {
    const { connect } = this.settings
    this.#run = run
    const browser = await (connect ? this.type.connect(connect.wsEndpoint, connect) : this.#launch(run))
    const open = browser.newContext.bind(browser)
    // `newPage` comes through here too.
    browser.newContext = (options = {}) =>
      this.user && !ownOptions.has(options) ? this.user.adopt(open, options) : open(options)
    browser.on('disconnected', () => {
      if (!this.user) this.replaceIfGone()?.catch((error: Error) => warn(error.message))
    })
    for (const name of ignoredOptions(this.settings))
      await this.warnOnce(name, `The option "${name}" of definePlaywright has no effect.\nFix: correct or remove it.`)
    yield (this.#browser = browser)
    this.#browser = undefined
    await this.unlessFrozen(browser.close(), browser)
  }

  async warnOnce(topic: string, message: string): Promise<void> {
    if (await this.#run?.isFirstToSay(topic)) warn(message)
  }

  replaceIfGone(): Promise<void> | undefined {
    if (this.#browser?.isConnected() !== false) return undefined
    this.#browser = undefined
    return this.refresh()
  }

  /** Notices a browser that has frozen while nobody was waiting for it. Only Chromium can be asked at next to no cost. */
  check(): Promise<void> | undefined {
    const browser = this.#browser
    return browser && this.type.name() === 'chromium' ? this.unlessFrozen(ping(browser)) : undefined
  }

  /** Settles as `work` does. If the browser stops answering meanwhile it is ended, which makes all its calls reject. */
  unlessFrozen<T>(work: Promise<T>, browser = this.#browser): Promise<T> {
    if (!browser) return work
    let ticks = 0
    const watch = startTimer(() => {
      watch.refresh()
      if (++ticks === TICKS_BEFORE_ASKING) void ping(browser).then(() => (ticks = 0))
      if (ticks === TICKS_BEFORE_ASKING + TICKS_TO_ANSWER) this.#abandon(browser)
    }, TICK)
    return work.finally(() => stopTimer(watch))
  }

  /** Playwright's own `close` would wait 30 s before it kills. For a remote browser it only drops the connection. */
  #abandon(browser: Browser): void {
    if (!browser.isConnected()) return
    const reason = `The browser did not answer for ${(TICK * TICKS_TO_ANSWER) / 1000} s`
    warn(`${reason}, so it was given up. The next scenario gets a new one.`)
    browser.close({ reason }).catch(() => {})
    this.#processes.splice(0).forEach(kill)
  }

  async #launch(run: RunState): Promise<Browser> {
    try {
      this.#processes = []
      return await notingChildren(this.#processes, () => this.type.launch({ ...NO_SIGNALS, ...this.settings.launch }))
    } catch (error) {
      const isMissing = /executable doesn't exist|is not found at|missing dependencies/i.test(String(error))
      if (!isMissing) throw error
      // Playwright's advice takes a dozen lines.
      if (await run.isFirstToSay('not installed'))
        throw new ScenarioScopeError(
          (error as Error).message.trimEnd(),
          'install the browser, or give launch.executablePath.',
        )
      throw new ScenarioScopeError(
        `${this.type.name()} is not installed.`,
        "follow Playwright's advice, at the first scenario that failed for this.",
      )
    }
  }
}

/** Resolves once the browser's main process has given any answer, or has gone. */
async function ping(browser: Browser): Promise<void> {
  try {
    if (browser.browserType().name() !== 'chromium') return await (await openOwnContext(browser, {})).close()
    if (!sessions.has(browser)) sessions.set(browser, await browser.newBrowserCDPSession())
    await sessions.get(browser)?.send('Browser.getVersion')
  } catch {
    // A browser that refuses is not frozen.
  }
}

/** Playwright does not give out the process of a browser that it has launched, but Node announces each child. */
async function notingChildren<T>(children: ChildProcess[], work: () => Promise<T>): Promise<T> {
  const inWork = new AsyncLocalStorage<true>()
  const note = (message: unknown): void => {
    if (inWork.getStore()) children.push((message as { process: ChildProcess }).process)
  }
  subscribe('child_process', note)
  try {
    return await inWork.run(true, work)
  } finally {
    unsubscribe('child_process', note)
    inWork.disable()
  }
}

/** Playwright makes a browser the leader of a process group, except on Windows. */
function kill(child: ChildProcess): void {
  if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return
  try {
    process.kill(-child.pid, 'SIGKILL')
  } catch {
    child.kill('SIGKILL')
  }
}
