// What the workers of one run share: each user's storage state, which stays in memory, and who is logging in.
import type { BrowserContext } from 'playwright-core'

export type StorageState = Awaited<ReturnType<BrowserContext['storageState']>>

/** A run bean, so every method is async. */
export class RunState {
  readonly #states = new Map<string, StorageState>()
  /** The process that is logging each user in. When a thread dies, Cucumber ends the whole run. */
  readonly #claims = new Map<string, number>()
  #hasAdvised = false

  /** With `log in`, the caller has to `settle` the name. */
  async claim(name: string, pid: number): Promise<StorageState | 'log in' | 'wait'> {
    const state = this.#states.get(name)
    const holder = this.#claims.get(name)
    if (state) return state
    if (holder !== undefined && isAlive(holder)) return 'wait'
    this.#claims.set(name, pid)
    return 'log in'
  }

  /** Without a state, the next caller tries again. */
  async settle(name: string, state: StorageState | undefined): Promise<void> {
    if (state) this.#states.set(name, state)
    this.#claims.delete(name)
  }

  async isFirstToAdvise(): Promise<boolean> {
    const isFirst = !this.#hasAdvised
    this.#hasAdvised = true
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
