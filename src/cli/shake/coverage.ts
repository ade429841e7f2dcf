// What `shake` has tried, so that it never claims more.
import { count } from '../../container/errors'
import { share } from '../format'
import { placeOf, type Scenario } from '../report/model'
import type { PlannedMeeting } from './overlap-plan'

export class Coverage {
  scenarios = 0
  plannedOrders = 0
  /** `undefined` where overlaps are not wanted, and empty until they are planned. */
  plannedMeetings: readonly PlannedMeeting[] | undefined
  hasPlannedMeetings = false
  hasReversed = false
  hasRepeated = false
  #orders = 0
  #covered = 0
  readonly #neighbours = new Set<string>()
  readonly #overlapped = new Set<string>()

  addOrder(order: readonly Scenario[]): void {
    this.#orders++
    order.slice(1).forEach((scenario, index) => {
      const [one, other] = [placeOf(order[index] as Scenario), placeOf(scenario)]
      if (one !== other) this.#neighbours.add(`${one}\n${other}`)
    })
  }

  addMeeting({ held, visitors, covers }: PlannedMeeting): void {
    this.#covered += covers
    for (const visitor of visitors) this.#overlapped.add([placeOf(held), placeOf(visitor)].sort().join('\n'))
  }

  toString(): string {
    const pairs = this.scenarios * (this.scenarios - 1)
    const bothWays = this.hasReversed
      ? 'Every pair of scenarios ran both ways round'
      : 'No pair is sure to have run both ways round'
    const lines = [
      `Orders: ${this.#orders} of ${this.plannedOrders} tried. ${bothWays}, and ` +
        `${share(this.#neighbours.size, pairs)} of the pairs with no scenario between them, which can hide a leak.`,
      `Repeats: ${this.hasRepeated ? 'each scenario ran twice in a row' : 'none tried'}.`,
    ]
    if (!this.plannedMeetings) lines.push('Overlaps: none tried. Pass --parallel 2 for those.')
    else if (!this.hasPlannedMeetings) lines.push('Overlaps: none tried.')
    else {
      const planned = this.plannedMeetings.reduce((sum, { covers }) => sum + covers, 0)
      lines.push(
        `Overlaps: ${share(this.#covered, planned)} of ${count(planned, 'pair')} of step definitions that may overlap, ` +
          `and ${share(this.#overlapped.size, pairs / 2)} of the pairs of scenarios.`,
      )
    }
    return lines.join('\n')
  }
}
