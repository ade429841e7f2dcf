// Who holds which locks, and who waits. A claim is granted whole or not at all, so there is no order to deadlock on,
// and never ahead of an earlier one that it conflicts with, so nobody starves.
import { startTimer, stopTimer } from '../../platform/timers'
import { warn } from '../../platform/warn'
import { conflict, isEmpty, tagsOf, type Claim, type Grant } from './claims'

interface Ticket {
  readonly claim: Claim
  readonly label: string
}

interface Waiting extends Ticket {
  readonly hasBegun: boolean
  grant(grant: Grant): void
}

const LONG_WAIT = 3000

/** A worker runs one scenario at a time, so it has at most one ticket. */
export class LockTable<Owner> {
  readonly #held = new Map<Owner, Ticket>()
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
      if (this.#holdersAgainst(ticket).length > 0 || this.#queuedBefore(ticket).length > 0) continue
      this.#stopWaiting(owner)
      this.#held.set(owner, ticket)
      ticket.grant({})
    }
  }

  #stopWaiting(owner: Owner): void {
    this.#waiting.delete(owner)
    stopTimer(this.#timers.get(owner))
    this.#timers.delete(owner)
  }

  #holdersAgainst({ claim }: Ticket): Ticket[] {
    return [...this.#held.values()].filter((other) => conflict(claim, other.claim))
  }

  #queuedBefore(ticket: Waiting): Ticket[] {
    const queue = [...this.#waiting.values()]
    return queue.slice(0, queue.indexOf(ticket)).filter((other) => conflict(ticket.claim, other.claim))
  }

  #explain(ticket: Waiting): void {
    const describe = ({ label, claim }: Ticket, verb: string): string =>
      `\n  ${label} ${isEmpty(claim) ? 'is running' : `${verb} ${tagsOf(claim).join(' ')}`}`
    warn(
      `After ${LONG_WAIT / 1000} s, ${ticket.label} is still waiting for ${tagsOf(ticket.claim).join(' ') || 'its turn'}:` +
        this.#holdersAgainst(ticket)
          .map((holder) => describe(holder, 'holds'))
          .join('') +
        this.#queuedBefore(ticket)
          .map((earlier) => describe(earlier, 'is ahead of it, for'))
          .join(''),
    )
  }
}
