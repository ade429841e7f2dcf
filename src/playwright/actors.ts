// Gives each user of a scenario a page, logged in by whichever worker needed that user first.
import { stripVTControlCharacters } from 'node:util'
import type { Browser, BrowserContextOptions, Page } from 'playwright-core'
import { DefinitionError, ScenarioScopeError } from '../index'
import type { RunState, StorageState } from './run-state'
import type { ScenarioContexts } from './scenario-contexts'
import { setTimeout } from './time-limits'

export interface Stage {
  readonly browser: Browser
  readonly options: BrowserContextOptions
  readonly contexts: ScenarioContexts
  readonly run: RunState
  readonly signal: AbortSignal
  readonly logIn: ((page: Page, name: string) => unknown) | undefined
}

const POLL = 50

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
  const state = stage.logIn && (await (isFresh ? logIn(stage, name) : sharedState(stage, name)))
  stage.signal.throwIfAborted()
  return (await stage.contexts.open(stage.browser, stage.options, name, state)).newPage()
}

async function sharedState(stage: Stage, name: string): Promise<StorageState> {
  const { run, contexts, signal } = stage
  for (;;) {
    signal.throwIfAborted()
    const answer = await run.claim(name, process.pid)
    if (typeof answer === 'object') return answer
    if (answer === 'log in') break
    if (contexts.limits.timeLeft <= POLL) {
      throw new ScenarioScopeError(
        `Another worker is still logging in ${JSON.stringify(name)}.`,
        "raise this step's timeout.",
      )
    }
    await new Promise((resolve) => setTimeout(resolve, POLL))
  }
  let state: StorageState | undefined
  try {
    return (state = await logIn(stage, name))
  } finally {
    await run.settle(name, state)
  }
}

/** In a context that records nothing, since a password is typed there. */
async function logIn(
  { browser, options, contexts, signal, logIn: fillIn }: Stage,
  name: string,
): Promise<StorageState> {
  const context = await browser.newContext({ ...options, recordVideo: undefined, recordHar: undefined })
  let giveUp!: () => void
  // The user's function may wait for something other than the page, and must not keep the name from other scenarios.
  const ended = new Promise<never>((_resolve, reject) => (giveUp = (): void => reject(signal.reason)))
  signal.addEventListener('abort', giveUp)
  try {
    signal.throwIfAborted()
    contexts.limits.limitContext(context)
    await Promise.race([context.newPage().then((page) => fillIn?.(page, name)), ended])
    return await context.storageState({ indexedDB: true })
  } catch (error) {
    signal.throwIfAborted()
    // Playwright's call log repeats what was typed.
    const reason = stripVTControlCharacters(String(error)).replace(/\b(fill|type|pressSequentially)\(".*"\)/g, '$1(…)')
    throw new ScenarioScopeError(
      `${JSON.stringify(name)} could not log in: ${reason.trimEnd()}`,
      'correct logIn, or that account. The next scenario tries again.',
    )
  } finally {
    signal.removeEventListener('abort', giveUp)
    await context.close().catch(() => {})
  }
}
