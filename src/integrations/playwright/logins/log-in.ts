// Runs the user's `logIn` where no trace, video or screenshot is made, and keeps what it types out of every message.
import type { BrowserContext, Frame, Page } from 'playwright-core'
import { ScenarioScopeError, type Scenario } from '../../../index'
import { maskLogin, typedByLogins } from '../messages'
import { PageEvents } from '../recording/page-events'
import { watchLogin, type SavedLogin } from './saved-login'

export interface LoginRequest {
  readonly name: string
  readonly baseURL: string | undefined
  readonly scenario: Scenario
  readonly logIn: (page: Page, name: string) => unknown
}

export async function logInWithin(
  context: BrowserContext,
  { name, baseURL, scenario, logIn }: LoginRequest,
): Promise<SavedLogin> {
  const { signal } = scenario
  const typed = new Set<string>()
  const masked = (text: string): string => maskLogin(text, typed)
  const record = (text: string): void => scenario.record(name, masked(text))
  const events = new PageEvents(context, record)
  const watchTyping = (page: Page): void => onTyping(page, (text) => text !== name && typed.add(text))
  let giveUp!: () => void
  // The user's function may wait for something other than the page, and must not keep the name from other scenarios.
  const ended = new Promise<never>((_resolve, reject) => (giveUp = (): void => reject(signal.reason)))
  signal.addEventListener('abort', giveUp)
  typedByLogins.add(typed)
  context.on('page', watchTyping)
  const run = async (): Promise<SavedLogin> => {
    signal.throwIfAborted()
    const page = await context.newPage()
    const save = watchLogin(page, baseURL)
    await logIn(page, name)
    events.stop()
    return save()
  }
  try {
    return await Promise.race([run(), ended])
  } catch (error) {
    signal.throwIfAborted()
    await events.flush()
    for (const page of context.pages()) record(`The login page is at ${page.url()}`)
    throw new ScenarioScopeError(
      `${JSON.stringify(name)} could not log in: ${masked(String(error)).trimEnd()}`,
      'correct logIn, or that account. The next scenario tries again.',
    )
  } finally {
    typedByLogins.delete(typed)
    signal.removeEventListener('abort', giveUp)
    events.stop()
    context.off('page', watchTyping)
  }
}

/** Locators type through their frame. */
function onTyping(page: Page, note: (text: string) => unknown): void {
  const watch = (owner: object, methods: readonly string[], position: number): void => {
    for (const method of methods) {
      const type = Reflect.get(owner, method) as (...args: unknown[]) => unknown
      Reflect.set(owner, method, (...args: unknown[]) => {
        note(String(args[position]))
        return type.apply(owner, args)
      })
    }
  }
  const watchFrame = (frame: Frame): void => watch(frame, ['fill', 'type'], 1)
  page.on('frameattached', watchFrame).frames().forEach(watchFrame)
  watch(page.keyboard, ['type', 'insertText'], 0)
}
