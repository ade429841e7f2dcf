// Narrows down the failures that `shake` meets, and prints each cause when it is confirmed.
import { describe, placeOf, type Scenario } from '../report/model'
import type { Engine, MeetingOutcome } from '../trials/engine'
import { render, type Finding } from '../trials/finding'
import type { Meeting } from '../trials/meeting'
import { OrderCauses } from '../trials/order-causes'
import { OverlapCauses } from '../trials/overlap-causes'
import { END, hasFailed, START, type Outcome } from '../trials/protocol'
import type { Progress } from './progress'

type Search = () => Promise<Finding | undefined>

export class Failures {
  found = 0
  /** Those that have no confirmed cause, each with what is known of it. */
  readonly unexplained = new Map<string, string>()
  /** As written, to look in for what a scenario needs. */
  suite: readonly Scenario[] = []
  hasLibrary = false
  /** One finding for each is enough, and each would fail again and again. */
  readonly #settled = new Set<string>()
  readonly #orders: OrderCauses
  readonly #overlaps: OverlapCauses

  constructor(
    private readonly engine: Engine,
    private readonly progress: Progress,
  ) {
    this.#orders = new OrderCauses(engine)
    this.#overlaps = new OverlapCauses(engine, this.#orders)
  }

  isSettled(scenario: Scenario): boolean {
    return this.#settled.has(placeOf(scenario))
  }

  async ofOrder(outcomes: readonly Outcome[]): Promise<void> {
    for (const [index, { scenario: victim }] of outcomes.entries()) {
      if (!hasFailed(outcomes[index])) continue
      const earlier = outcomes.slice(0, index).map(({ scenario }) => scenario)
      const isRepeat = index > 0 && placeOf(earlier[index - 1] as Scenario) === placeOf(victim)
      const twice = isRepeat ? [(): ReturnType<Search> => this.#orders.twice(victim)] : []
      await this.#explain(victim, [...twice, ...this.#byOrder(victim, earlier)])
    }
  }

  async ofMeetings(meetings: readonly Meeting[], outcomes: readonly MeetingOutcome[]): Promise<void> {
    const earlier: Scenario[] = []
    for (const [index, meeting] of meetings.entries()) {
      const { held, heldAt, visitors, visitorAt, together } = meeting
      const outcome = outcomes[index] as MeetingOutcome
      const explain = (victim: Scenario, search: Search): Promise<void> =>
        this.#explain(victim, [search, () => this.#orders.twice(victim), ...this.#byOrder(victim, [...earlier])])
      for (const [place, visitor] of visitors.entries()) {
        const seen = {
          held: visitor,
          heldAt: together ? visitorAt : START,
          visitors: [held],
          visitorAt: heldAt,
          together,
        }
        if (hasFailed(outcome.visitors[place])) await explain(visitor, () => this.#overlaps.explain(seen))
        earlier.push(visitor)
      }
      const crowd = { held, heldAt, visitors, visitorAt: END }
      if (hasFailed(outcome.held))
        await explain(held, () => (together ? this.#overlaps.explain(meeting) : this.#overlaps.inCrowd(crowd)))
      earlier.push(held)
    }
  }

  #byOrder(victim: Scenario, earlier: readonly Scenario[]): Search[] {
    return [() => this.#orders.after(victim, earlier), () => this.#orders.flaky(victim)]
  }

  async #explain(victim: Scenario, inCompany: readonly Search[]): Promise<void> {
    if (this.isSettled(victim)) return
    const place = placeOf(victim)
    this.progress.say(`${describe(victim)} failed. Narrowing it down`)
    this.unexplained.set(place, `${describe(victim)} failed, and was not narrowed down in time.`)
    const failsAlone = await this.#orders.failsAfter(victim, [])
    const written = this.suite.slice(0, Math.max(0, this.suite.map(placeOf).indexOf(place)))
    const alone = [(): ReturnType<Search> => this.#orders.without(victim, written), () => this.#orders.flaky(victim)]
    for (const search of failsAlone ? alone : inCompany) {
      const finding = await search()
      if (!finding) continue
      const text = await render(finding, this.engine, this.hasLibrary)
      this.unexplained.delete(place)
      const isNew = !this.isSettled(finding.victim)
      this.#settled.add(place).add(placeOf(finding.victim))
      // Either of the two may lose, and it is one finding.
      if (finding.kind === 'beside' && finding.frequency)
        this.#settled.add(placeOf(finding.meeting.visitors[0] as Scenario))
      if (!isNew) return
      this.found++
      return console.log(`${text}\n`)
    }
    if (failsAlone) this.#settled.add(place)
    const reset = this.engine.reset ? '' : ' If a file or a database keeps what a trial leaves, pass --reset.'
    const what = failsAlone ? `fails alone.${reset}` : 'failed once, and not again under the same conditions.'
    this.unexplained.set(place, `${describe(victim)} ${what}`)
  }
}
