// The public types. They are taken from the module that the user passes, so that none of Playwright's packages is needed.
import type { Injectable, InjectedArguments, Token } from '../../index'

/** What `playwright`, `playwright-core` and `@playwright/test` have in common. */
export interface PlaywrightModule {
  /** The types of the browser, its contexts, its pages and their options are read from this. */
  readonly chromium: {
    launch(options?: never): Promise<{ newContext(options?: never): Promise<{ newPage(): Promise<unknown> }> }>
  }
  /** The type of the API client is read from this. */
  readonly request: { newContext(options?: never): Promise<unknown> }
}

/** Playwright's `Browser`, as the module `P` declares it. */
export type BrowserOf<P extends PlaywrightModule> = Awaited<ReturnType<P['chromium']['launch']>>
/** Playwright's `BrowserContext`, as the module `P` declares it. */
export type ContextOf<P extends PlaywrightModule> = Awaited<ReturnType<BrowserOf<P>['newContext']>>
/** Playwright's `Page`, as the module `P` declares it. */
export type PageOf<P extends PlaywrightModule> = Awaited<ReturnType<ContextOf<P>['newPage']>>
/** Playwright's `BrowserContextOptions`, as the module `P` declares it. */
export type ContextOptionsOf<P extends PlaywrightModule> =
  BrowserOf<P> extends { newContext(options?: infer Options): unknown } ? NonNullable<Options> : never

/** Which attempts get a screenshot of each page, as in Playwright Test. */
export type ScreenshotMode = 'off' | 'on' | 'only-on-failure' | 'on-first-failure'

/** Which attempts keep a trace or a video, as in Playwright Test. */
export type RecordingMode =
  | 'off'
  | 'on'
  | 'retain-on-failure'
  | 'retain-on-first-failure'
  | 'retain-on-failure-and-retries'
  | 'on-first-retry'
  | 'on-all-retries'

/** The options of `definePlaywright`. */
export interface PlaywrightOptions<P extends PlaywrightModule, D extends readonly Injectable[] = readonly []> {
  /** Which browser to launch or connect to. The default is `chromium`. */
  browser?: 'chromium' | 'firefox' | 'webkit'
  /** Playwright's launch options, such as `headless` and `executablePath`. */
  launch?: Parameters<P['chromium']['launch']>[0]
  /** A Playwright server to use in place of a launch: its endpoint, alone or with the options of Playwright's `connect`. */
  connect?:
    | string
    | {
        wsEndpoint: string
        headers?: Record<string, string>
        timeout?: number
        exposeNetwork?: string
        slowMo?: number
        launchOptions?: Parameters<P['chromium']['launch']>[0]
      }
  /** The beans that are the arguments of `context`, and the further ones of `logIn`. */
  inject?: D
  /** Playwright's context options, such as `baseURL`, or a function that makes them for each scenario. */
  context?:
    ContextOptionsOf<P> | ((...args: InjectedArguments<D>) => ContextOptionsOf<P> | Promise<ContextOptionsOf<P>>)
  /** Logs in the user that `actor(name)` asks for. It has to wait until the user is logged in. */
  logIn?: (page: PageOf<P>, name: string, ...args: InjectedArguments<D>) => unknown
  /**
   * How long a user's login is used again. The default is `run`. Where `inject` leads to a worker's own service or
   * database, whose sessions do not last, it is `scenario`.
   */
  logInOncePer?: 'run' | 'worker' | 'scenario'
  /** The folder for traces and videos. The default is `test-results`. */
  outputDir?: string
  /** When each open page's screenshot is attached. The default is `only-on-failure`. */
  screenshot?: ScreenshotMode | { mode: ScreenshotMode; fullPage?: boolean; omitBackground?: boolean }
  /** When a trace is kept. The default is `on-first-retry`. */
  trace?:
    | RecordingMode
    | {
        mode: RecordingMode
        snapshots?: boolean | { dom?: boolean; aria?: boolean; screen?: boolean }
        screenshots?: boolean
        sources?: boolean
      }
  /** When a video is kept. The default is `off`. */
  video?:
    | RecordingMode
    | { mode: RecordingMode; size?: { width: number; height: number }; fps?: number; show?: { actions?: object } }
}

/** What `definePlaywright` returns. */
export interface PlaywrightBeans<P extends PlaywrightModule> {
  /** One for each worker. It is launched on first need, and again if it has died or frozen. */
  readonly browser: Token<BrowserOf<P>>
  /** A new one for each scenario, in which nobody is logged in. */
  readonly context: Token<ContextOf<P>>
  /** The page of `context`. */
  readonly page: Token<PageOf<P>>
  /** Playwright's API client, with the context's options. It starts no browser. */
  readonly request: Token<Awaited<ReturnType<P['request']['newContext']>>>
  /** A user's own page, in a context of its own. `fresh` logs in anew, for a scenario that logs out. */
  readonly actor: Token<(name: string, options?: { fresh?: boolean }) => Promise<PageOf<P>>>
}
