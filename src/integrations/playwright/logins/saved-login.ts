// Carries a login from one context to another: cookies, localStorage, IndexedDB and the tab's sessionStorage.
import type { BrowserContext, Page } from 'playwright-core'

type StorageState = Awaited<ReturnType<BrowserContext['storageState']>>
type Entries = [name: string, value: string][]

export interface SavedLogin {
  readonly storage: StorageState
  /** By origin. Playwright's storage state leaves it out. */
  readonly sessionStorage: Readonly<Record<string, Entries>>
  /** That of the `baseURL` at which it was made. */
  readonly origin: string | undefined
  /** The page had an IndexedDB, which Playwright saves only from 1.51 on. */
  readonly hasLostDatabases: boolean
}

const EVERY_URL = '**/*'
const READ_SESSION = `Array.from({ length: sessionStorage.length }, (_, index) => sessionStorage.key(index))
  .map((name) => [name, sessionStorage.getItem(name)])`

/** Call before the login. It gives the function that saves it. */
export function watchLogin(page: Page, baseURL: string | undefined): () => Promise<SavedLogin> {
  const visited = new Set<string>()
  page.on('framenavigated', (frame) => {
    const origin = originOf(frame.url())
    if (origin && frame === page.mainFrame()) visited.add(origin)
  })
  return async () => {
    const storage = await page.context().storageState({ indexedDB: true })
    const hasLostDatabases =
      !('setStorageState' in page.context()) &&
      !hasDatabases(storage) &&
      (await page.evaluate<boolean>('indexedDB.databases().then((all) => all.length > 0)').catch(() => false))
    const sessionStorage = await readSessions(page, [...visited])
    return { storage, sessionStorage, origin: originOf(baseURL), hasLostDatabases }
  }
}

/** Storage belongs to an origin, and each worker may have the application on a port of its own. */
export function movedTo(login: SavedLogin, baseURL: string | undefined): SavedLogin {
  const move = (origin: string): string => (origin === login.origin && originOf(baseURL)) || origin
  const origins = login.storage.origins.map((stored) => ({ ...stored, origin: move(stored.origin) }))
  const sessions = Object.entries(login.sessionStorage).map(([origin, entries]) => [move(origin), entries] as const)
  return { ...login, storage: { ...login.storage, origins }, sessionStorage: Object.fromEntries(sessions) }
}

/** Gives a context that is already open its storage. `false` if this version of Playwright cannot. */
export async function restoreStorage(context: BrowserContext, { storage }: SavedLogin): Promise<boolean> {
  if ('setStorageState' in (context as object)) return context.setStorageState(storage).then(() => true)
  if (hasDatabases(storage)) return false
  await context.addCookies(storage.cookies)
  const page = await context.newPage()
  for (const { origin, localStorage } of storage.origins)
    await runAt(
      page,
      origin,
      filling(
        'localStorage',
        localStorage.map(({ name, value }) => [name, value]),
      ),
    )
  await page.close()
  return true
}

/** An init script would be simpler, but would log the user in again after the page has logged out. */
export async function restoreSessions(page: Page, { sessionStorage }: SavedLogin): Promise<void> {
  const sessions = Object.entries(sessionStorage)
  for (const [origin, entries] of sessions) await runAt(page, origin, filling('sessionStorage', entries))
  if (sessions.length > 0) await page.goto('about:blank')
}

/** The origin at which the page stands comes first, since that one takes no navigation. */
async function readSessions(page: Page, visited: readonly string[]): Promise<Record<string, Entries>> {
  const here = originOf(page.url())
  const sessions: Record<string, Entries> = {}
  for (const origin of new Set(here ? [here, ...visited] : visited)) {
    const visit = (): Promise<Entries> => runAt<Entries>(page, origin, READ_SESSION)
    const reading = origin === here ? page.evaluate<Entries>(READ_SESSION).catch(visit) : visit()
    // A page that `logIn` has closed has taken its session with it.
    const entries = await reading.catch(() => [])
    if (entries.length > 0) sessions[origin] = entries
  }
  return sessions
}

/** Runs `script` in an empty document at `origin`. No request reaches the server. */
async function runAt<T>(page: Page, origin: string, script: string): Promise<T> {
  await page.route(EVERY_URL, (route) => route.fulfill({ contentType: 'text/html', body: '' }))
  await page.goto(origin)
  const result = await page.evaluate<T>(script)
  await page.unroute(EVERY_URL)
  return result
}

function filling(storage: 'localStorage' | 'sessionStorage', entries: Entries): string {
  return `for (const [name, value] of ${JSON.stringify(entries)}) ${storage}.setItem(name, value)`
}

function hasDatabases({ origins }: StorageState): boolean {
  return origins.some((origin) => (origin as { indexedDB?: unknown[] }).indexedDB?.length)
}

function originOf(url: string | undefined): string | undefined {
  return url && /^https?:/.test(url) && URL.canParse(url) ? new URL(url).origin : undefined
}
