// Checks the options of `definePlaywright`, and says what Playwright Test's modes mean for one attempt.
import { resolve } from 'node:path'
import type { BrowserContextOptions, ConnectOptions, LaunchOptions, Page } from 'playwright-core'
import type { Injectable } from '../../index'
import { checkOptions, isObject, isText, type OptionRule } from '../shared/options'
import type { RecordingMode, ScreenshotMode } from './types'

export interface PlaywrightSettings {
  readonly browser: 'chromium' | 'firefox' | 'webkit'
  readonly launch: LaunchOptions | undefined
  readonly connect: (ConnectOptions & { readonly wsEndpoint: string }) | undefined
  readonly inject: readonly Injectable[]
  readonly context:
    BrowserContextOptions | ((...args: unknown[]) => BrowserContextOptions | Promise<BrowserContextOptions>)
  readonly logIn: ((page: Page, name: string, ...args: unknown[]) => unknown) | undefined
  readonly logInOncePer: 'run' | 'worker' | 'scenario' | undefined
  readonly outputDir: string
  readonly screenshot: { readonly mode: ScreenshotMode; readonly fullPage?: boolean; readonly omitBackground?: boolean }
  readonly trace: {
    readonly mode: RecordingMode
    readonly snapshots?: boolean | { dom?: boolean; aria?: boolean; screen?: boolean }
    readonly screenshots?: boolean
    readonly sources?: boolean
  }
  readonly video: {
    readonly mode: RecordingMode
    readonly size?: { width: number; height: number }
    readonly fps?: number
    readonly show?: { readonly actions?: object }
  }
}

/** Whether an attempt, counted from 0, keeps what it has recorded. It records if it might. */
type Keeps = (attempt: number, hasFailed: boolean) => boolean

export const RECORDING: Readonly<Record<RecordingMode, Keeps>> = {
  off: () => false,
  on: () => true,
  'retain-on-failure': (_attempt, hasFailed) => hasFailed,
  'retain-on-first-failure': (attempt, hasFailed) => hasFailed && attempt === 0,
  'retain-on-failure-and-retries': (attempt, hasFailed) => hasFailed || attempt > 0,
  'on-first-retry': (attempt) => attempt === 1,
  'on-all-retries': (attempt) => attempt > 0,
}

export const SCREENSHOT: Readonly<Record<ScreenshotMode, Keeps>> = {
  off: RECORDING.off,
  on: RECORDING.on,
  'only-on-failure': RECORDING['retain-on-failure'],
  'on-first-failure': RECORDING['retain-on-first-failure'],
}

const oneOf = (names: readonly string[], read = (value: unknown): unknown => value): OptionRule => [
  names.map((name) => `'${name}'`).join(' or '),
  (value) => names.includes(read(value) as string),
]
const modeIn = (modes: object): OptionRule => oneOf(Object.keys(modes), (value) => withMode(value).mode)

const RULES: Readonly<Record<keyof PlaywrightSettings, OptionRule>> = {
  browser: oneOf(['chromium', 'firefox', 'webkit']),
  launch: ["an object of Playwright's launch options", isObject],
  connect: [
    "an endpoint, or an object with wsEndpoint and Playwright's connect options",
    (value) => isText(isObject(value) ? (value as { wsEndpoint?: unknown }).wsEndpoint : value),
  ],
  inject: ['a list', Array.isArray],
  context: [
    "an object of Playwright's context options, or a function that gives one",
    (it) => isObject(it) || typeof it === 'function',
  ],
  logIn: ['a function', (value) => typeof value === 'function'],
  logInOncePer: oneOf(['run', 'worker', 'scenario']),
  outputDir: ['a non-empty string', isText],
  screenshot: modeIn(SCREENSHOT),
  trace: modeIn(RECORDING),
  video: modeIn(RECORDING),
}

export function settingsOf(options: unknown): PlaywrightSettings {
  const given = checkOptions(
    'definePlaywright',
    options as object,
    RULES,
    "Playwright's own go into launch or context.",
  )
  const defaults = { browser: 'chromium', inject: [], context: {}, outputDir: 'test-results' }
  const modes = { screenshot: 'only-on-failure', trace: 'on-first-retry', video: 'off' }
  const all: Record<string, unknown> = { ...defaults, ...modes, ...given }
  for (const name of Object.keys(modes)) all[name] = withMode(all[name])
  if (typeof all.connect === 'string') all.connect = { wsEndpoint: all.connect }
  // A scenario may change the working directory.
  return { ...all, outputDir: resolve(all.outputDir as string) } as PlaywrightSettings
}

/** The parts of the recording options that have no effect here: misspelt ones, and those that need Playwright's own runner. */
export function ignoredOptions({ screenshot, trace, video }: PlaywrightSettings): string[] {
  const beyond = (name: string, options: object, known: readonly string[]): string[] =>
    Object.keys(options).flatMap((key) => (known.includes(key) ? [] : `${name}.${key}`))
  return [
    ...beyond('screenshot', screenshot, ['mode', 'fullPage', 'omitBackground']),
    ...beyond('trace', trace, ['mode', 'snapshots', 'screenshots', 'sources', 'live', 'title', 'name']),
    ...beyond('video', video, ['mode', 'size', 'fps', 'show']),
    ...beyond('video.show', video.show ?? {}, ['actions']),
  ]
}

function withMode(value: unknown): { readonly mode?: unknown } {
  return isObject(value) ? value : { mode: value }
}
