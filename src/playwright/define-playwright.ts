// Declares Playwright's objects as beans.
import type * as Playwright from 'playwright-core'
import { Container, defineBean, DefinitionError, Scenario, stepsWith, token, type Injectable } from '../index'
import { actorsOn } from './actors'
import { launch } from './launch'
import { RunState } from './run-state'
import { ScenarioContexts } from './scenario-contexts'
import { settingsOf, type Settings } from './settings'
import { defineStepHooks } from './step-hooks'
import type { PlaywrightBeans, PlaywrightModule, PlaywrightOptions } from './types'

type Module = typeof Playwright

/** The context's options that an API client has too. */
const REQUEST_OPTIONS = [
  ...['baseURL', 'extraHTTPHeaders', 'httpCredentials', 'ignoreHTTPSErrors'],
  ...['proxy', 'userAgent', 'clientCertificates', 'storageState'],
]

/** Declares a browser for each worker, and for each scenario a context, a page, an API client and the pages of its users. */
export function definePlaywright<P extends PlaywrightModule, const D extends readonly Injectable[] = readonly []>(
  playwright: P,
  options: PlaywrightOptions<P, D> = {},
): PlaywrightBeans<P> {
  if (typeof playwright?.chromium?.launch !== 'function') {
    throw new DefinitionError(
      "definePlaywright takes Playwright's whole module first.",
      "write import * as playwright from 'playwright', and then definePlaywright(playwright).",
    )
  }
  return declareBeans(playwright as unknown as Module, settingsOf(options)) as unknown as PlaywrightBeans<P>
}

function declareBeans(playwright: Module, settings: Settings): PlaywrightBeans<Module> {
  const beans: PlaywrightBeans<Module> = {
    browser: token('browser'),
    context: token('context'),
    page: token('page'),
    request: token('request'),
    actor: token('actor'),
  }
  const run = token<RunState>("Playwright's logins")
  const contexts = token<ScenarioContexts>("Playwright's contexts")
  const given = token<{ options: Playwright.BrowserContextOptions; injected: unknown[] }>("Playwright's options")
  let latest: Playwright.Browser | undefined

  defineBean({ provide: run, scope: 'run', useClass: RunState })
  defineBean({
    provide: beans.browser,
    mutable: true,
    inject: [run],
    useFactory: async (run) => (latest = await launch(playwright[settings.browser], settings, run)),
    dispose: (browser) => {
      latest = undefined
      return browser.close()
    },
  })
  defineBean({
    provide: given,
    scope: 'scenario',
    inject: settings.inject,
    useFactory: async (...injected) => {
      const { context } = settings
      return { injected, options: (typeof context === 'function' ? await context(...injected) : context) ?? {} }
    },
  })
  defineBean({
    provide: contexts,
    scope: 'scenario',
    inject: [Scenario],
    useFactory: (scenario) => new ScenarioContexts(settings, scenario),
    dispose: false,
  })
  // The hooks use `contexts` in every scenario. This one ties their closing to what the options have injected.
  const opened = token<ScenarioContexts>("Playwright's open contexts")
  defineBean({
    provide: opened,
    scope: 'scenario',
    inject: [contexts, given],
    useFactory: (contexts) => contexts,
    dispose: (contexts) => contexts.close(),
  })
  defineBean({
    provide: beans.context,
    scope: 'scenario',
    inject: [opened, beans.browser, given],
    useFactory: (contexts, browser, { options }) => contexts.open(browser, options),
    dispose: false,
  })
  defineBean({
    provide: beans.page,
    scope: 'scenario',
    inject: [beans.context],
    useFactory: (context) => context.newPage(),
    dispose: false,
  })
  defineBean({
    provide: beans.request,
    scope: 'scenario',
    inject: [contexts, given],
    async *useGenerator(contexts, { options }) {
      const shared = Object.entries(options).filter(([name]) => REQUEST_OPTIONS.includes(name))
      const request = await playwright.request.newContext(Object.fromEntries(shared))
      contexts.limits.limitRequests(request)
      yield request
      await request.dispose()
    },
  })
  defineBean({
    provide: beans.actor,
    scope: 'scenario',
    shape: 'function',
    inject: [opened, beans.browser, given, run, Scenario],
    useFactory: (contexts, browser, { options, injected }, run, { signal }) => {
      const logIn =
        settings.logIn && ((page: Playwright.Page, name: string): unknown => settings.logIn?.(page, name, ...injected))
      return actorsOn({ browser, options, contexts, run, signal, logIn })
    },
  })

  defineStepHooks(contexts)
  const outermost = { name: 'Replace a browser that has died', order: Number.MIN_SAFE_INTEGER, timeout: -1 }
  stepsWith({ container: Container }).Before(outermost, ({ container }) =>
    latest?.isConnected() === false ? container.refresh(beans.browser) : undefined,
  )
  return beans
}
