// What `shake` has tried. It counts what ran, never what was planned, so that it cannot claim more.
import { count } from '../../container/errors'
import { share } from '../format'
import { placeOf } from '../report/model'
import { hasPassed, type Outcome } from '../trials/conductor'
import type { Suite } from '../trials/engine'
import type { Encounter } from '../trials/meeting'
import type { PlannedMeeting } from './overlap-plan'

export const [AS_IT_IS, IN_REVERSE, TWICE] = ['The suite as it is', 'In reverse', 'Each scenario twice']

export class Coverage {
  /** The orders that ran to their end, each with the number of scenarios in its last process. */
  readonly orders = new Map<string, number>()
  /** Of step definitions, as is the next. */
  pairs = 0
  plannedPairs = 0
  readonly #neighbours = new Set<string>()
  readonly #repeated = new Set<string>()
  readonly #overlapped = new Set<string>()

  addOrder(name: string, outcomes: readonly Outcome[]): void {
    const ran = outcomes.flatMap(({ attempt, scenario }) => (attempt ? placeOf(scenario) : []))
    if (ran.length === outcomes.length) this.orders.set(name, ran.length)
    for (const [at, place] of ran.slice(1).entries()) {
      if (place === ran[at]) this.#repeated.add(place)
      else this.#neighbours.add(`${ran[at]}\n${place}`)
    }
  }

  addEncounter({ meeting, held, visitors }: Encounter<PlannedMeeting>): void {
    // The held one has stood at its point, unless it failed before that or had to be let go.
    const hasStood = hasPassed(held) || (held.failure?.kind === 'error' && held.failure.point >= meeting.heldAt)
    for (const [at, visitor] of visitors.entries()) {
      if (!hasStood || visitor.failure?.kind === 'blocked') return
      if (!hasPassed(visitor)) continue
      this.pairs += meeting.covers[at] ?? 0
      this.#overlapped.add([placeOf(held.scenario), placeOf(visitor.scenario)].sort().join('\n'))
    }
  }

  lines(suite: Suite | undefined, plannedOrders: number): string[] {
    const size = suite?.scenarios.length ?? 0
    const ofAll = (tried: number): string => (size > 1 ? share(tried, size * (size - 1)) : 'none')
    const isBothWays = this.orders.get(AS_IT_IS) === size && this.orders.get(IN_REVERSE) === size
    const ways = isBothWays ? 'Every pair of scenarios ran' : 'No pair is sure to have run'
    const overlaps =
      `${share(this.pairs, this.plannedPairs)} of ${count(this.plannedPairs, 'pair')} of step definitions that may ` +
      `overlap, and ${ofAll(2 * this.#overlapped.size)} of the pairs of scenarios.`
    // One that ends its process has its second run in another.
    const repeated =
      this.#repeated.size < size ? `${this.#repeated.size} of ${count(size, 'scenario')}` : 'each scenario'
    const none = `none tried.${Number(suite?.workers) < 2 ? ' Pass --parallel 2 for those.' : ''}`
    return [
      `Orders: ${this.orders.size} of ${plannedOrders} tried. ${ways} both ways round, and ` +
        `${ofAll(this.#neighbours.size)} of the pairs ran back to back. A scenario in between can hide a leak by cleaning up.`,
      `Repeats: ${this.orders.has(TWICE) ? `${repeated} ran twice in a row` : 'not tried to the end'}.`,
      `Overlaps: ${this.#overlapped.size > 0 ? overlaps : none}`,
    ]
  }
}
