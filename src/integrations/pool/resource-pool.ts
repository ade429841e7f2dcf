// Lends out resources, and decides which of them may be lent again. Pool libraries run timers on the global clock,
// which suites fake and which keep a process alive. This one has a timer only while somebody is waiting.
import { describeError, ScopeClosedError } from '../../container/errors'
import { startLimit, stopTimer, withDeadline } from '../../platform/process/timers'
import { warn } from '../../platform/process/warn'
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

interface Waiter {
  /** What is being done on its behalf. */
  isCreating: boolean
  isValidating: boolean
  lend(pooled: Pooled): void
  fail(error: unknown): void
}

export class ResourcePool {
  readonly #alive = new Set<Pooled>()
  readonly #idle: Pooled[] = []
  readonly #creations = new Set<Promise<void>>()
  /** In order of arrival. */
  readonly #waiters = new Set<Waiter>()
  /** Resources from the start of their creation to the end of their destruction. */
  #size = 0
  #isDrained = false

  constructor(private readonly settings: PoolSettings) {}

  lease(holder: string): Promise<Pooled> {
    return new Promise((resolve, reject) => {
      const timer = startLimit(() => waiter.fail(this.#exhausted(holder)), this.settings.acquireTimeout)
      const leave = (): void => {
        stopTimer(timer)
        this.#waiters.delete(waiter)
      }
      const waiter: Waiter = {
        isCreating: false,
        isValidating: false,
        lend(pooled) {
          leave()
          resolve(Object.assign(pooled, { holder, hasBeenLent: true }))
        },
        fail(error) {
          leave()
          reject(error)
        },
      }
      this.#waiters.add(waiter)
      this.#serve()
    })
  }

  async giveBack(pooled: Pooled, mayStillBeInUse: boolean): Promise<void> {
    const { reset, resetTimeout } = this.settings
    try {
      const isClean = !mayStillBeInUse && (await this.#succeeds('reset', () => reset?.(pooled.resource), resetTimeout))
      if (isClean) this.#idle.push(pooled)
      else await this.#destroy(pooled)
    } finally {
      pooled.holder = undefined
      this.#serve()
    }
  }

  async drain(): Promise<void> {
    const { label, resetTimeout } = this.settings
    for (const waiter of this.#waiters)
      waiter.fail(new ScopeClosedError(`The pool of ${label} has closed.`, 'lease earlier.'))
    await withDeadline(Promise.all(this.#creations), resetTimeout, () => new Error()).catch(() =>
      warn(`A pooled ${label} is still being created, so it could not be destroyed.`),
    )
    this.#isDrained = true
    const results = await Promise.allSettled([...this.#alive].map((pooled) => this.#destroy(pooled)))
    const failures = results.flatMap((result) => (result.status === 'rejected' ? [result.reason as unknown] : []))
    if (failures.length > 0) throw new AggregateError(failures, failures.map(describeError).join('; '))
  }

  /** A waiter takes whichever comes first: a resource that is given back, or the one that is being made for it. */
  #serve(): void {
    for (const waiter of this.#waiters) {
      if (waiter.isValidating) continue
      const idle = this.#idle.pop()
      if (idle) void this.#offer(idle, waiter)
      else if (!waiter.isCreating && this.#size < this.settings.max) {
        const creation = this.#createFor(waiter).finally(() => {
          this.#creations.delete(creation)
          this.#serve()
        })
        this.#creations.add(creation)
      }
    }
  }

  async #offer(pooled: Pooled, waiter: Waiter): Promise<void> {
    waiter.isValidating = true
    const isUsable = await this.#isUsable(pooled)
    waiter.isValidating = false
    if (isUsable && this.#waiters.has(waiter)) waiter.lend(pooled)
    else if (isUsable) this.#idle.push(pooled)
    this.#serve()
  }

  async #createFor(waiter: Waiter): Promise<void> {
    const { label } = this.settings
    waiter.isCreating = true
    this.#size++
    try {
      const pooled = { resource: await this.settings.create(), holder: undefined, hasBeenLent: false }
      this.#alive.add(pooled)
      if (this.#isDrained) await this.#discard(pooled, `A ${label} that came too late`)
      else this.#idle.push(pooled)
    } catch (error) {
      this.#size--
      if (this.#waiters.has(waiter)) waiter.fail(error)
      else warn(`A pooled ${label} that nobody was waiting for any more could not be created: ${describeError(error)}`)
    }
    waiter.isCreating = false
  }

  async #isUsable(pooled: Pooled): Promise<boolean> {
    const { validate, acquireTimeout, label } = this.settings
    if (!this.#alive.has(pooled)) return false
    if (!pooled.hasBeenLent || !validate) return true
    let verdict: unknown
    // Half the time, so that the other half is left for making a new one.
    const check = async (): Promise<void> => {
      verdict = await validate(pooled.resource)
    }
    if ((await this.#succeeds('validation', check, acquireTimeout / 2)) && verdict !== false) return true
    await this.#discard(pooled, `An invalid ${label}`)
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
    if (!this.#alive.delete(pooled)) return
    try {
      await this.settings.destroy?.(pooled.resource)
    } finally {
      this.#size--
    }
  }

  #discard(pooled: Pooled, description: string): Promise<void> {
    return this.#destroy(pooled).catch((error) =>
      warn(`${description} could not be destroyed: ${describeError(error)}`),
    )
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
