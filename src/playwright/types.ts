// The public types. They are taken from the module that the user passes, so that none of Playwright's packages is needed.
import type { Injectable, InjectedArguments, Token } from '../index'

/** What `playwright`, `playwright-core` and `@playwright/test` have in common. */
export interface PlaywrightModule {
  readonly chromium: {
    launch(options?: never): Promise<{ newContext(options?: never): Promise<{ newPage(): Promise<unknown> }> }>
  }
  readonly request: { newContext(options?: never): Promise<unknown> }
}

export type BrowserOf<P extends PlaywrightModule> = Awaited<ReturnType<P['chromium']['launch']>>
export type ContextOf<P extends PlaywrightModule> = Awaited<ReturnType<BrowserOf<P>['newContext']>>
export type PageOf<P extends PlaywrightModule> = Awaited<ReturnType<ContextOf<P>['newPage']>>
export type ContextOptionsOf<P extends PlaywrightModule> =
  BrowserOf<P> extends { newContext(options?: infer Options): unknown } ? NonNullable<Options> : never

/** As in Playwright Test. */
export type ScreenshotMode = 'off' | 'on' | 'only-on-failure' | 'on-first-failure'

/** As for `trace` and `video` in Playwright Test. */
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
  /** The default is `chromium`. */
  browser?: 'chromium' | 'firefox' | 'webkit'
  launch?: Parameters<P['chromium']['launch']>[0]
  /** The endpoint of a Playwright server, in place of a launch. */
  connect?: string
  /** The arguments of `context`, and the further ones of `logIn`. */
  inject?: D
  context?:
    ContextOptionsOf<P> | ((...args: InjectedArguments<D>) => ContextOptionsOf<P> | Promise<ContextOptionsOf<P>>)
  /** Runs once for each name in the whole run. It has to wait until the user is logged in. */
  logIn?: (page: PageOf<P>, name: string, ...args: InjectedArguments<D>) => unknown
  /** For traces and videos. The default is `test-results`. */
  outputDir?: string
  /** The default is `only-on-failure`. */
  screenshot?: ScreenshotMode | { mode: ScreenshotMode; fullPage?: boolean; omitBackground?: boolean }
  /** The default is `on-first-retry`. */
  trace?: RecordingMode | { mode: RecordingMode; snapshots?: boolean; screenshots?: boolean; sources?: boolean }
  /** The default is `off`. */
  video?: RecordingMode | { mode: RecordingMode; size?: { width: number; height: number } }
}

/** What `definePlaywright` returns. */
export interface PlaywrightBeans<P extends PlaywrightModule> {
  /** One for each worker. It is launched on first need, and again if it has died. */
  readonly browser: Token<BrowserOf<P>>
  readonly context: Token<ContextOf<P>>
  readonly page: Token<PageOf<P>>
  /** Playwright's API client, with the context's options. It starts no browser. */
  readonly request: Token<Awaited<ReturnType<P['request']['newContext']>>>
  /** A user's own page, in a context of its own. `fresh` logs in anew, for a scenario that logs out. */
  readonly actor: Token<(name: string, options?: { fresh?: boolean }) => Promise<PageOf<P>>>
}
