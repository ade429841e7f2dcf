// The notes that the steps of one scenario leave for each other.
import { nameOf, type Class } from '../../container/declare/keys'
import { DURATION } from '../../container/declare/options'
import { DefinitionError, ScopeClosedError } from '../../container/errors'
import { startTimer, stopTimer } from '../../platform/process/timers'
import { StoryKeyError } from '../errors'
import { DEFAULT_WAIT } from './eventually'
import { fillText } from './fill'

/** A name that also tells the compiler what is stored under it. Made by `storyKey()`. */
export interface StoryKey<T> {
  /** The name of the entry. */
  readonly name: string
  /** Carries the type only; it has no value at run time. */
  readonly valueType?: T
}

/**
 * Makes a typed key for `StoryContext`. Keys are compared by name, so it means the same entry as the plain string.
 *
 * @example
 * ```ts
 * import { stepsWith, StoryContext, storyKey } from 'cucumber-scenario-scope'
 *
 * const TOTAL = storyKey<number>('total')
 * const { When } = stepsWith({ story: StoryContext })
 *
 * When('I tip {int}', ({ story }, tip) => story.put(TOTAL, story.get(TOTAL) + tip))
 * ```
 */
export function storyKey<T>(name: string): StoryKey<T> {
  return Object.freeze({ name: keyName(name) })
}

/**
 * The named values that the steps of one scenario pass to each other. It is empty at the start of every scenario, and
 * of every retry.
 *
 * @example
 * ```ts
 * import { stepsWith, StoryContext } from 'cucumber-scenario-scope'
 *
 * const { Given, When } = stepsWith({ story: StoryContext })
 *
 * Given('a customer {word}', ({ story }, name) => story.put(name, { id: 7 }))
 * // When I open "http://localhost:3000/customers/${Ada.id}"
 * When('I open {string}', async ({ story }, url) => story.put('response', await fetch(story.fill(url))))
 * ```
 */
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

  /** Stores a value under a key, in place of any earlier one. */
  put<T>(key: StoryKey<T> | string, value: NoInfer<T>): void {
    this.#values.set(keyName(key), value)
    this.#waiters?.forEach((check) => check())
  }

  /** Gives the string under a key. Throws `StoryKeyError` if the key is missing or holds something else. */
  get(key: StoryKey<unknown> | string, type: StringConstructor): string
  /** Gives the number under a key. Throws `StoryKeyError` if the key is missing or holds something else. */
  get(key: StoryKey<unknown> | string, type: NumberConstructor): number
  /** Gives the boolean under a key. Throws `StoryKeyError` if the key is missing or holds something else. */
  get(key: StoryKey<unknown> | string, type: BooleanConstructor): boolean
  /** Gives the value under a key. Throws `StoryKeyError` if the key is missing or holds no instance of `type`. */
  get<T>(key: StoryKey<unknown> | string, type: Class<T>): T
  /** Gives the value under a key. If the key is missing, throws a `StoryKeyError` that lists the keys present. */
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

  /** Gives the value under a key, or `undefined` if the key is missing. */
  find<T = unknown>(key: StoryKey<T> | string): T | undefined {
    return this.#values.get(keyName(key)) as T | undefined
  }

  /** Tells whether something is stored under a key. */
  has(key: StoryKey<unknown> | string): boolean {
    return this.#values.has(keyName(key))
  }

  /** Removes an entry, and tells whether it was there. */
  remove(key: StoryKey<unknown> | string): boolean {
    return this.#values.delete(keyName(key))
  }

  /** Removes every entry. */
  clear(): void {
    this.#values.clear()
  }

  /** Lists the names of the entries, oldest first. */
  keys(): string[] {
    return [...this.#values.keys()]
  }

  /**
   * Replaces each placeholder, such as `${Ada.id}` or `${order.lines[0].price}`, with the story's value. A placeholder
   * is a key followed by own properties, and nothing in it is evaluated. Objects and arrays are written as JSON. A wrong
   * path throws a `StoryKeyError` that lists what there is. A backslash before the `$` keeps a placeholder as text.
   */
  fill(text: string): string
  /** Gives a new `DataTable` in which the placeholders of every cell are replaced, as they are in a text. */
  fill<Table extends { raw(): string[][] }>(table: Table): Table
  fill(source: string | { raw(): string[][] }): unknown {
    if (typeof source !== 'string' && typeof source?.raw !== 'function') {
      throw new DefinitionError(
        `fill takes a string or a DataTable, and was given ${source === null ? 'null' : typeof source}.`,
        'pass the text or the table itself, as in story.fill(table).hashes().',
      )
    }
    try {
      if (typeof source === 'string') return fillText(source, this.#values)
      // This layer works with Cucumber absent, so the class comes from the table.
      const DataTable = source.constructor as new (rows: string[][]) => unknown
      return new DataTable(source.raw().map((row) => row.map((cell) => fillText(cell, this.#values))))
    } catch (error) {
      // A stack keeps ten frames, and ours would leave no room for the step's.
      if (error instanceof StoryKeyError) Error.captureStackTrace(error, StoryContext.prototype.fill)
      throw error
    }
  }

  /** Gives the value as soon as it is there. Gives up after `timeout` (4,000 ms by default), or when the scenario ends. */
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
