// Gives each user of a scenario a page that is logged in, and logs in no more often than `logInOncePer` asks.
import type { Browser, BrowserContext, BrowserContextOptions, Page } from 'playwright-core'
import { DefinitionError, ScenarioScopeError } from '../../../index'
import { sleep } from '../../shared/timers'
import { ignoreLateListenerErrors, ignoreLateRouteErrors } from '../late-handlers'
import type { RunState } from '../run-state'
import type { ScenarioContexts } from '../scenario-contexts'
import { openOwnContext, type WorkerBrowser } from '../worker-browser'
import { logInWithin, type LoginRequest } from './log-in'
import { movedTo, restoreSessions, restoreStorage, type SavedLogin } from './saved-login'

/** Where logins are kept for later scenarios. */
export interface LoginStore {
  readonly logins: RunState
  readonly keyOf: (name: string) => string
  /** Said once, when a scenario gets another's login. */
  readonly warning?: string | undefined
}

export interface Stage {
  readonly browser: Browser
  readonly worker: WorkerBrowser
  readonly options: BrowserContextOptions
  readonly contexts: ScenarioContexts
  /** Without one, each scenario logs in. */
  readonly store: LoginStore | undefined
  readonly logIn: LoginRequest['logIn'] | undefined
}

const POLL = 50
/** A session that has ended shows only as a page for strangers, or as a 401. */
const REUSED_LOGIN = 'Has the login that an earlier scenario made (see logInOncePer)'

export function actorsOn(stage: Stage): (name: string, options?: { fresh?: boolean }) => Promise<Page> {
  const pages = new Map<string, Promise<Page>>()
  return async (name, { fresh = false } = {}) => {
    if (typeof name !== 'string')
      throw new DefinitionError(`actor was given a name that is ${typeof name}.`, 'give a string.')
    const known = pages.get(name)
    if (known && !fresh) return known
    const opening = openPage(stage, name, fresh)
    pages.set(name, opening)
    opening.catch(() => pages.get(name) === opening && pages.delete(name))
    return opening
  }
}

async function openPage(stage: Stage, name: string, isFresh: boolean): Promise<Page> {
  const { browser, options, contexts, store, logIn } = stage
  const { scenario, isTraced } = contexts
  scenario.signal.throwIfAborted()
  if (!logIn) return (await contexts.open(browser, options, name)).newPage()
  const request = { name, baseURL: options.baseURL, scenario, logIn }
  const saved = await (store && !isFresh ? storedLogin(stage, store, request) : newLogin(stage, request))
  const login = movedTo(saved, options.baseURL)
  scenario.signal.throwIfAborted()
  let page!: Page
  // Older versions copy a context's options into its trace, the storage state included.
  const storageState = isTraced ? undefined : login.storage
  await contexts.open(browser, { ...options, storageState }, name, async (context) => {
    const isRestored = !isTraced || (await restoreStorage(context, login))
    const made = isRestored ? login : await logInBeforeTracing(context, options, request)
    page = await context.newPage()
    await restoreSessions(page, made)
  })
  return page
}

async function storedLogin(stage: Stage, store: LoginStore, request: LoginRequest): Promise<SavedLogin> {
  const key = store.keyOf(request.name)
  for (;;) {
    request.scenario.signal.throwIfAborted()
    const answer = await store.logins.claim(key, process.pid)
    if (answer === 'log in') break
    if (answer !== 'wait') {
      request.scenario.record(request.name, REUSED_LOGIN)
      if (store.warning) await stage.worker.warnOnce('logInOncePer', store.warning)
      return answer
    }
    if (stage.contexts.limits.timeLeft <= POLL) {
      throw new ScenarioScopeError(
        `Another worker is still logging in ${JSON.stringify(request.name)}.`,
        "raise this step's timeout.",
      )
    }
    await sleep(POLL)
  }
  let login: SavedLogin | undefined
  try {
    return (login = await newLogin(stage, request))
  } finally {
    await store.logins.settle(key, login)
  }
}

/** In a context that records nothing, since a password is typed there. */
async function newLogin({ browser, worker, options, contexts }: Stage, request: LoginRequest): Promise<SavedLogin> {
  const unrecorded = { ...options, recordVideo: undefined, recordHar: undefined }
  const context = await worker.unlessFrozen(openOwnContext(browser, unrecorded))
  let isOver = false
  let login: SavedLogin | undefined
  ignoreLateRouteErrors(context, () => isOver)
  try {
    contexts.limits.limitContext(context)
    login = await logInWithin(context, request)
    if (login.hasLostDatabases) {
      await worker.warnOnce(
        'IndexedDB',
        `logIn has left an IndexedDB, which this version of Playwright cannot save. If the login is kept there, ${JSON.stringify(request.name)} is logged out.\nFix: use Playwright 1.51 or later.`,
      )
    }
    return login
  } finally {
    isOver = true
    ignoreLateListenerErrors(context)
    const closing = worker.unlessFrozen(context.close()).catch(() => {})
    // A login that has timed out has only a moment left in which its error can reach the step.
    if (login || request.scenario.signal.aborted) await closing
    else request.scenario.defer(() => closing)
  }
}

/** For a version that can restore an IndexedDB only through the options, which would put it into the trace. */
async function logInBeforeTracing(
  context: BrowserContext,
  { recordHar, recordVideo }: BrowserContextOptions,
  request: LoginRequest,
): Promise<SavedLogin> {
  if (recordHar || recordVideo) {
    throw new ScenarioScopeError(
      `${JSON.stringify(request.name)} has an IndexedDB, which this version of Playwright cannot restore without recording the login.`,
      "upgrade Playwright, or take recordHar and recordVideo out of context, or set trace: 'off'.",
    )
  }
  const login = await logInWithin(context, request)
  for (const page of context.pages()) await page.close()
  return login
}
