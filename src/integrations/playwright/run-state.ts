// What the workers of one run share: each user's login, which stays in memory, who is logging in, and what has been said.
import type { SavedLogin } from './logins/saved-login'

/** A run bean, so every method is async. A worker that keeps its own logins has another for itself. */
export class RunState {
  readonly #logins = new Map<string, SavedLogin>()
  /** The process that is logging each user in. When a thread dies, Cucumber ends the whole run. */
  readonly #claims = new Map<string, number>()
  readonly #topics = new Set<string>()

  /** With `log in`, the caller has to `settle` the name. */
  async claim(name: string, pid: number): Promise<SavedLogin | 'log in' | 'wait'> {
    const login = this.#logins.get(name)
    const holder = this.#claims.get(name)
    if (login) return login
    if (holder !== undefined && isAlive(holder)) return 'wait'
    this.#claims.set(name, pid)
    return 'log in'
  }

  /** Without a login, the next caller tries again. */
  async settle(name: string, login: SavedLogin | undefined): Promise<void> {
    if (login) this.#logins.set(name, login)
    this.#claims.delete(name)
  }

  async isFirstToSay(topic: string): Promise<boolean> {
    const isFirst = !this.#topics.has(topic)
    this.#topics.add(topic)
    return isFirst
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch {
    return false
  }
}
