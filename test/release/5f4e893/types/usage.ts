// Compiled, and never run.
import type { ITestCaseHookParameter } from '@cucumber/cucumber'
import {
  override,
  stepsWith,
  type BeanGenerator,
  type Beans,
  type DefineHook,
  type DefineStep,
  type HookOptions,
  type ParameterTypes,
  type ScopedWorld,
  type StepFunction,
  type StepFunctions,
  type Token,
} from 'cucumber-scenario-scope'
import {
  definePlaywright,
  type PlaywrightBeans,
  type PlaywrightModule,
  type PlaywrightOptions,
  type RecordingMode,
  type ScreenshotMode,
} from 'cucumber-scenario-scope/playwright'
import * as playwright from 'playwright'
import { basket, SERVER, sessionOf } from '../steps/beans'

type Named = { basket: typeof basket }
const functions: StepFunctions<Named> = stepsWith({ basket })
const Given: DefineStep<Named> = functions.Given
const Before: DefineHook<Named, HookOptions, ITestCaseHookParameter> = functions.Before
const step: StepFunction<ScopedWorld, Beans<Named>, '{int} tins'> = ({ basket }, count) => basket.push(count.toFixed())
Given('{int} tins', step)
Before((_, { pickle }, done) => done(undefined, pickle.name))

export const numbers: ParameterTypes['int' | 'float' | 'double' | 'byte' | 'short' | 'long'][] = [1]
export const strings: ParameterTypes['' | 'word' | 'string' | 'bigdecimal'][] = ['tea']
export const keyed: Token<(key: string) => Promise<{ user: string; logins: number }>> = sessionOf

// @ts-expect-error The pattern gives a number.
Given('{int} tins', (_, count: string) => count)
// @ts-expect-error No such bean was named.
Given('a till', ({ till }) => till)

function* tea() {
  yield ['tea']
}
override(basket, { useGenerator: (): BeanGenerator<string[]> => tea() })

export const recordings: RecordingMode[] = [
  'off',
  'on',
  'retain-on-failure',
  'retain-on-first-failure',
  'retain-on-failure-and-retries',
  'on-first-retry',
  'on-all-retries',
]
export const screenshots: ScreenshotMode[] = ['off', 'on', 'only-on-failure', 'on-first-failure']
export const accepted: PlaywrightModule = playwright

const options: PlaywrightOptions<typeof playwright, [typeof SERVER]> = {
  browser: 'firefox',
  connect: 'ws://browsers.test',
  launch: { headless: true },
  inject: [SERVER],
  context: async ({ url }) => ({ baseURL: url }),
  logIn: (page, name, { url }) => page.goto(`${url}/${name}`),
  outputDir: 'results',
  screenshot: { mode: 'on', fullPage: true, omitBackground: true },
  trace: { mode: 'on', snapshots: true, screenshots: true, sources: true },
  video: { mode: 'on', size: { width: 640, height: 480 } },
}
const beans: PlaywrightBeans<typeof playwright> = definePlaywright(playwright, options)
export const tokens: [
  Token<playwright.Browser>,
  Token<playwright.BrowserContext>,
  Token<playwright.Page>,
  Token<playwright.APIRequestContext>,
] = [beans.browser, beans.context, beans.page, beans.request]
definePlaywright(playwright, {
  browser: 'webkit',
  context: { locale: 'de' },
  screenshot: 'off',
  trace: 'off',
  video: 'off',
})
