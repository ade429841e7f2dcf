// Who holds which locks, and who waits. A claim is granted whole or not at all, so there is no order to deadlock on,
// and never ahead of an earlier one that it conflicts with, so nobody starves.
import { startTimer, stopTimer } from '../../platform/process/timers'
import { warn } from '../../platform/process/warn'
import { isEmpty, obstacles, tagsOf, type Claim, type Grant, type ValuePool } from './claims'

interface LockTicket {
  readonly claim: Claim
  readonly label: string
}

interface Waiting extends LockTicket {
  readonly hasBegun: boolean
  grant(grant: Grant): void
}

const LONG_WAIT = 3000

/** A worker runs one scenario at a time, so it has at most one ticket. */
export class LockTable<Owner> {
  readonly #held = new Map<Owner, LockTicket & Required<Pick<Grant, 'values'>>>()
  /** By pool, longest unused first, since a step that has timed out may still be using its value. */
  readonly #freeValues = new Map<string, number[]>()
  /** In order of arrival. */
  readonly #waiting = new Map<Owner, Waiting>()
  readonly #timers = new Map<Owner, NodeJS.Timeout>()
  #isCancelled = false

  /** A scenario that `hasBegun`, such as one that is retried, is never cancelled. */
  acquire(owner: Owner, claim: Claim, label: string, hasBegun: boolean): Promise<Grant> {
    return new Promise((grant) => {
      const ticket = { claim, label, hasBegun, grant }
      this.#waiting.set(owner, ticket)
      this.#serve()
      if (this.#waiting.has(owner)) this.#timers.set(owner, startTimer(() => this.#explain(ticket), LONG_WAIT).unref())
    })
  }

  /** Gives up what the owner holds, or its place in the queue. */
  release(owner: Owner): void {
    for (const [pool, index] of this.#held.get(owner)?.values ?? []) this.#freeValues.get(pool)?.push(index)
    this.#held.delete(owner)
    this.#stopWaiting(owner)
    this.#serve()
  }

  /** Turns away those that wait, now and from now on. */
  cancel(): void {
    this.#isCancelled = true
    this.#serve()
  }

  #serve(): void {
    for (const [owner, ticket] of this.#waiting) {
      if (this.#isCancelled && !ticket.hasBegun) {
        this.#stopWaiting(owner)
        ticket.grant({ isCancelled: true })
        continue
      }
      if (this.#obstaclesTo(ticket).length > 0) continue
      this.#stopWaiting(owner)
      const values = new Map(ticket.claim.pools?.map((pool) => [pool.id, this.#takeValue(pool)]))
      this.#held.set(owner, { ...ticket, values })
      ticket.grant({ values })
    }
  }

  #stopWaiting(owner: Owner): void {
    this.#waiting.delete(owner)
    stopTimer(this.#timers.get(owner))
    this.#timers.delete(owner)
  }

  #takeValue({ id, size }: ValuePool): number {
    const free = this.#freeValues.get(id) ?? Array.from({ length: size }, (_, index) => index)
    this.#freeValues.set(id, free)
    return free.shift() as number
  }

  /** Holders, and those that are ahead in the queue. */
  #obstaclesTo(ticket: Waiting): LockTicket[] {
    const queue = [...this.#waiting.values()]
    return obstacles<LockTicket>(
      ticket.claim,
      [...this.#held.values(), ...queue.slice(0, queue.indexOf(ticket))],
      ({ claim }) => claim,
    )
  }

  #explain(ticket: Waiting): void {
    const describe = (other: LockTicket): string => {
      const verb = 'values' in other ? 'holds' : 'is ahead of it, for'
      return `\n  ${other.label} ${isEmpty(other.claim) ? 'is running' : `${verb} ${tagsOf(other.claim).join(' ')}`}`
    }
    const wanted = tagsOf(ticket.claim).join(' ') || 'its turn'
    warn(
      `After ${LONG_WAIT / 1000} s, ${ticket.label} is still waiting for ${wanted}:${this.#obstaclesTo(ticket).map(describe).join('')}`,
    )
  }
}
