// Declares Playwright's objects as beans.
import type * as Playwright from 'playwright-core'
import { Container, defineBean, DefinitionError, dependenciesOf, Scenario, token } from '../../index'
import type { Injectable } from '../../index'
import { reachesOwnServer } from '../shared/outside'
import { onEveryError } from './internals'
import { restateAsTimeout } from './limits/call-signals'
import { actorsOn, type LoginStore } from './logins/actors'
import { maskCallLog, rewriteError } from './messages'
import { RunState } from './run-state'
import { ScenarioContexts } from './scenario-contexts'
import { settingsOf, type PlaywrightSettings } from './settings'
import type { PlaywrightBeans, PlaywrightModule, PlaywrightOptions } from './types'
import { WorkerBrowser } from './worker-browser'

type Module = typeof Playwright

/** The context's options that an API client has too. */
const REQUEST_OPTIONS = [
  ...['baseURL', 'extraHTTPHeaders', 'httpCredentials', 'ignoreHTTPSErrors'],
  ...['proxy', 'userAgent', 'clientCertificates', 'storageState'],
]

/**
 * Declares a browser for each worker, and for each scenario a context, a page, an API client and the pages of its users.
 * It returns their tokens, which `stepsWith` takes as they are.
 *
 * @param playwright - The whole module of `playwright`, `playwright-core` or `@playwright/test`.
 *
 * @example
 * ```ts
 * import { stepsWith } from 'cucumber-scenario-scope'
 * import { definePlaywright } from 'cucumber-scenario-scope/playwright'
 * import * as playwright from 'playwright'
 *
 * const { When } = stepsWith(definePlaywright(playwright, { context: { baseURL: 'http://localhost:3000' } }))
 *
 * When('I open the basket', ({ page }) => page.goto('/basket'))
 * ```
 */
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

function declareBeans(playwright: Module, settings: PlaywrightSettings): PlaywrightBeans<Module> {
  const beans: PlaywrightBeans<Module> = {
    browser: token('browser'),
    context: token('context'),
    page: token('page'),
    request: token('request'),
    actor: token('actor'),
  }
  const run = token<RunState>("Playwright's logins")
  const workerLogins = token<RunState>("Playwright's logins in this worker")
  const worker = token<WorkerBrowser>("Playwright's worker")
  const contexts = token<ScenarioContexts>("Playwright's contexts")
  const opened = token<{ contexts: ScenarioContexts }>("Playwright's open contexts")
  const given = token<{ options: Playwright.BrowserContextOptions; injected: unknown[] }>("Playwright's options")

  // An error may be printed by the suite, or thrown where no step is there to fail, so it is masked as it arises.
  onEveryError(playwright.chromium, (error) => {
    restateAsTimeout(error, (playwright as Partial<Module>).errors?.TimeoutError)
    rewriteError(error, maskCallLog)
  })

  defineBean({ provide: run, scope: 'run', useClass: RunState })
  defineBean({ provide: workerLogins, mutable: true, useClass: RunState })
  defineBean({
    provide: worker,
    mutable: true,
    inject: [Container],
    useFactory: (root) => new WorkerBrowser(playwright[settings.browser], settings, () => root.refresh(beans.browser)),
    dispose: false,
  })
  defineBean({
    provide: beans.browser,
    mutable: true,
    inject: [worker, run],
    useGenerator: (worker, run) => worker.serve(run),
  })
  // It is eager so that it is disposed last, when the suite's own beans have closed the contexts that they opened.
  defineBean({
    provide: contexts,
    scope: 'scenario',
    eager: true,
    inject: [worker, Scenario],
    useFactory: (worker, scenario) => new ScenarioContexts(settings, worker, scenario),
    dispose: (contexts) => contexts.end(),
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
  // This one closes the pages before the beans that the options have injected are disposed.
  defineBean({
    provide: opened,
    scope: 'scenario',
    inject: [contexts, given],
    useFactory: (contexts) => ({ contexts }),
    dispose: ({ contexts }) => contexts.closeOwn(),
  })
  defineBean({
    provide: beans.context,
    scope: 'scenario',
    inject: [opened, beans.browser, given],
    useFactory: ({ contexts }, browser, { options }) => contexts.open(browser, options),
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
      const dispose = await contexts.watchClient(request)
      yield request
      await dispose()
    },
  })
  defineBean({
    provide: beans.actor,
    scope: 'scenario',
    shape: 'function',
    inject: [opened, beans.browser, worker, given, run, workerLogins, Container],
    useFactory: ({ contexts }, browser, worker, { options, injected }, run, workerLogins, container) => {
      const logIn =
        settings.logIn && ((page: Playwright.Page, name: string): unknown => settings.logIn?.(page, name, ...injected))
      const per = settings.logInOncePer ?? (reachesOwnServer(container, settings.inject) ? 'scenario' : 'run')
      const stores: Readonly<Record<string, LoginStore>> = {
        run: { logins: run, keyOf: (name) => name, warning: sharedLoginWarning(settings, container) },
        // A service that was started again, on another port, has forgotten its sessions.
        worker: { logins: workerLogins, keyOf: (name) => `${options.baseURL} ${name}` },
      }
      return actorsOn({ browser, worker, options, contexts, store: stores[per], logIn })
    },
  })
  return beans
}

function sharedLoginWarning({ logInOncePer, inject }: PlaywrightSettings, container: Container): string | undefined {
  if (logInOncePer) return undefined
  const bean = inject.flatMap((it) => dependenciesOf(container, it)).find(({ scope }) => scope === 'scenario')
  return (
    bean &&
    `A scenario got the login that an earlier one made, though logIn is given ${bean.key.name}, which is new in each scenario.\n` +
      "Fix: give definePlaywright logInOncePer: 'scenario' if each scenario makes its own users, or 'run' if they are the same."
  )
}
