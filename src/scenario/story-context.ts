// The notes that the steps of one scenario leave for each other.
import { nameOf, type Class } from '../container/declare/keys'
import { DURATION } from '../container/declare/options'
import { DefinitionError, ScopeClosedError } from '../container/errors'
import { startTimer, stopTimer } from '../platform/timers'
import { StoryKeyError } from './errors'

/** A name that also tells the compiler what is stored under it. Made by `storyKey()`. */
export interface StoryKey<T> {
  readonly name: string
  /** Carries the type only; it has no value at run time. */
  readonly valueType?: T
}

/** Makes a typed key. Keys are compared by name, so it means the same entry as the plain string. */
export function storyKey<T>(name: string): StoryKey<T> {
  return Object.freeze({ name: keyName(name) })
}

// Below Cucumber's default step timeout, so that the failure names the key.
const DEFAULT_WAIT = 4000

/** A map that is empty at the start of every scenario. */
export class StoryContext {
  readonly #values = new Map<string, unknown>()
  #waiters: Set<() => void> | undefined
  #scenario: { readonly signal: AbortSignal } | undefined

  /** @internal Makes one whose `waitFor` gives up when the scenario ends. */
  static endingWith(scenario: { readonly signal: AbortSignal }): StoryContext {
    const story = new StoryContext()
    story.#scenario = scenario
    return story
  }

  put<T>(key: StoryKey<T> | string, value: NoInfer<T>): void {
    this.#values.set(keyName(key), value)
    this.#waiters?.forEach((check) => check())
  }

  /** Throws if the key is missing, or if the value is not an instance of `type`. */
  get(key: StoryKey<unknown> | string, type: StringConstructor): string
  get(key: StoryKey<unknown> | string, type: NumberConstructor): number
  get(key: StoryKey<unknown> | string, type: BooleanConstructor): boolean
  get<T>(key: StoryKey<unknown> | string, type: Class<T>): T
  get<T = unknown>(key: StoryKey<T> | string): T
  get(key: StoryKey<unknown> | string, type?: Class): unknown {
    const name = keyName(key)
    if (!this.#values.has(name)) {
      throw this.#missing(name, '', 'put it in an earlier step of this scenario, or use find() if it may be absent.')
    }
    const value = this.#values.get(name)
    if (!type || (value !== null && value !== undefined && Object(value) instanceof type)) return value
    const actual = value === null || value === undefined ? String(value) : nameOf(value.constructor ?? Object)
    throw new StoryKeyError(
      `StoryContext has ${actual} under ${JSON.stringify(name)}, not ${nameOf(type)}.`,
      'ask for the class that was stored, or use a different key for each.',
    )
  }

  find<T = unknown>(key: StoryKey<T> | string): T | undefined {
    return this.#values.get(keyName(key)) as T | undefined
  }

  has(key: StoryKey<unknown> | string): boolean {
    return this.#values.has(keyName(key))
  }

  /** Returns whether the key was there. */
  remove(key: StoryKey<unknown> | string): boolean {
    return this.#values.delete(keyName(key))
  }

  clear(): void {
    this.#values.clear()
  }

  keys(): string[] {
    return [...this.#values.keys()]
  }

  /** The value, as soon as it is there. Gives up after `timeout` (4,000 ms by default) or when the scenario ends. */
  waitFor<T = unknown>(key: StoryKey<T> | string, { timeout = DEFAULT_WAIT }: { timeout?: number } = {}): Promise<T> {
    const name = keyName(key)
    if (!DURATION.accepts(timeout)) throw new DefinitionError('The timeout is invalid.', `give ${DURATION.expected}.`)
    const signal = this.#scenario?.signal
    return new Promise((resolve, reject) => {
      const finish = (error?: Error): void => {
        stopTimer(timer)
        this.#waiters?.delete(check)
        signal?.removeEventListener('abort', check)
        if (error) reject(error)
        else resolve(this.#values.get(name) as T)
      }
      const check = (): void => {
        if (this.#values.has(name)) finish()
        else if (signal?.aborted) finish(endedWhileWaiting(name))
      }
      const fix = 'check that something puts it, or pass a longer { timeout }.'
      const timer = startTimer(() => finish(this.#missing(name, ` after ${timeout} ms`, fix)), timeout)
      this.#waiters ??= new Set()
      this.#waiters.add(check)
      signal?.addEventListener('abort', check)
      check()
    })
  }

  #missing(name: string, when: string, fix: string): StoryKeyError {
    const present = this.keys().map((key) => JSON.stringify(key))
    return new StoryKeyError(
      `StoryContext has nothing under ${JSON.stringify(name)}${when}. Keys present: ${present.join(', ') || 'none'}.`,
      fix,
    )
  }
}

function endedWhileWaiting(name: string): ScopeClosedError {
  return new ScopeClosedError(
    `The scenario ended while waiting for ${JSON.stringify(name)}.`,
    'await waitFor() in the step, with a timeout below that of the step.',
  )
}

function keyName(key: StoryKey<unknown> | string): string {
  const name: unknown = typeof key === 'object' ? key?.name : key
  if (typeof name === 'string') return name
  throw new StoryKeyError(`A StoryContext key is ${typeof key}.`, 'use a string or storyKey(name).')
}
