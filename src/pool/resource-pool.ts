// Lends out resources, and decides which of them may be lent again. tarn does the queueing.
import { Pool, TimeoutError } from 'tarn'
import { describeError } from '../container/errors'
import { LONGEST_TIMER, withDeadline } from '../platform/timers'
import { warn } from '../platform/warn'
import { PoolExhaustedError } from './errors'

export interface PoolSettings {
  readonly label: string
  readonly max: number
  readonly acquireTimeout: number
  readonly resetTimeout: number
  create(): unknown
  readonly reset: ((resource: unknown) => unknown) | undefined
  readonly validate: ((resource: unknown) => unknown) | undefined
  readonly destroy: ((resource: unknown) => unknown) | undefined
}

export interface Pooled {
  readonly resource: unknown
  /** Who has it now. */
  holder: string | undefined
  hasBeenLent: boolean
}

export class ResourcePool {
  readonly #queue: Pool<Pooled>
  readonly #alive = new Set<Pooled>()

  constructor(private readonly settings: PoolSettings) {
    this.#queue = new Pool<Pooled>({
      min: 0,
      max: settings.max,
      acquireTimeoutMillis: settings.acquireTimeout,
      createTimeoutMillis: LONGEST_TIMER,
      idleTimeoutMillis: LONGEST_TIMER,
      reapIntervalMillis: LONGEST_TIMER,
      propagateCreateError: true,
      create: async (): Promise<Pooled> => {
        const pooled = { resource: await settings.create(), holder: undefined, hasBeenLent: false }
        this.#alive.add(pooled)
        return pooled
      },
      // tarn awaits this, though its types say otherwise.
      validate: ((pooled: Pooled) => this.#isUsable(pooled)) as unknown as () => boolean,
      // Resources are destroyed here, because tarn would swallow a failure.
      destroy: (): void => {},
    })
  }

  async lease(holder: string): Promise<Pooled> {
    const pooled = await this.#queue.acquire().promise.catch((error: unknown) => {
      throw error instanceof TimeoutError ? this.#exhausted(holder) : error
    })
    return Object.assign(pooled, { holder, hasBeenLent: true })
  }

  async giveBack(pooled: Pooled, mayStillBeInUse: boolean): Promise<void> {
    const { reset, resetTimeout } = this.settings
    try {
      const isClean = !mayStillBeInUse && (await this.#succeeds('reset', () => reset?.(pooled.resource), resetTimeout))
      if (!isClean) await this.#destroy(pooled)
    } finally {
      pooled.holder = undefined
      this.#queue.release(pooled)
    }
  }

  async drain(): Promise<void> {
    await this.#queue.destroy()
    const results = await Promise.allSettled([...this.#alive].map((pooled) => this.#destroy(pooled)))
    const failures = results.flatMap((result) => (result.status === 'rejected' ? [result.reason as unknown] : []))
    if (failures.length > 0) throw new AggregateError(failures, failures.map(describeError).join('; '))
  }

  async #isUsable(pooled: Pooled): Promise<boolean> {
    const { validate, acquireTimeout, label } = this.settings
    if (!this.#alive.has(pooled)) return false
    if (!pooled.hasBeenLent || !validate) return true
    let verdict: unknown
    // Half the time, so that the other half is left for making a new one.
    const check = async (): Promise<void> => void (verdict = await validate(pooled.resource))
    if ((await this.#succeeds('validation', check, acquireTimeout / 2)) && verdict !== false) return true
    await this.#destroy(pooled).catch((error) =>
      warn(`An invalid ${label} could not be destroyed: ${describeError(error)}`),
    )
    return false
  }

  async #succeeds(action: string, work: () => unknown, limit: number): Promise<boolean> {
    try {
      await withDeadline(Promise.resolve(work()), limit, () => new Error(`it took more than ${limit} ms`))
      return true
    } catch (error) {
      warn(`The ${action} of a pooled ${this.settings.label} failed, so it is destroyed: ${describeError(error)}`)
      return false
    }
  }

  async #destroy(pooled: Pooled): Promise<void> {
    if (this.#alive.delete(pooled)) await this.settings.destroy?.(pooled.resource)
  }

  #exhausted(waiter: string): PoolExhaustedError {
    const { label, max, acquireTimeout } = this.settings
    const holders = [...this.#alive].flatMap(({ holder }) => holder ?? [])
    const isFull = holders.length === max
    return new PoolExhaustedError(
      `No ${label} was free for ${waiter} within ${acquireTimeout} ms. ${holders.length} of ${max} are leased` +
        `${isFull ? '' : ', and another is still being created'}.${holders.map((holder) => `\n  held by ${holder}`).join('')}`,
      isFull ? 'raise max, or lease fewer at once.' : 'raise acquireTimeout.',
    )
  }
}
