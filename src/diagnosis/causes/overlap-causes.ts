// Explains a failure by a scenario that ran beside it. In each meeting here, the victim is the one that is held.
import { CUCUMBER } from '../../cucumber/adapter/version'
import type { ReportedScenario } from '../report/model'
import { hasPassed } from '../trials/conductor'
import type { Engine, PlayedMeetings } from '../trials/engine'
import { isSameError, isSameFailure, type Failure } from '../trials/failure'
import { pointsOf, type Encounter, type Meeting } from '../trials/meeting'
import { END, START, type Point } from '../trials/protocol'
import type { Cause } from './finding'
import type { OrderCauses } from './order-causes'
import { renderTrial } from './render'
import { CONFIRMATIONS, failsEveryTime, isConfirmed, partsOf } from './search'

const TRIES_TOGETHER = CUCUMBER.hasPlugins ? 20 : 10
/** A scenario that fails one time in ten, and has not been caught at it, hardly ever reaches this. */
const LEAST_SHARE_TOGETHER = 0.3
/** Into how many parts one trial divides a crowd of visitors. Without a plugin, only two scenarios can meet. */
const PARTS = CUCUMBER.hasPlugins ? 12 : Infinity

export class OverlapCauses {
  #latest: PlayedMeetings | undefined
  /** Whether a control has failed too, which no other visitor or stop would change. */
  #failsWithNobody = false

  constructor(
    private readonly engine: Engine,
    private readonly failure: Failure,
    private readonly orders: OrderCauses,
  ) {}

  /** Tries them, and explains the first in which the victim fails again and again. */
  async among(meetings: readonly Meeting[]): Promise<Cause | undefined> {
    const split = meetings.flatMap((it) => {
      const parts = partsOf(it.visitors, Math.min(PARTS, it.visitors.length))
      return parts.length === 1 ? it : parts.map((visitors) => ({ ...it, visitors }))
    })
    let left = CONFIRMATIONS
    for (const batch of CUCUMBER.hasPlugins ? [split] : split.map((meeting) => [meeting])) {
      for (const meeting of new Set(split.length === 1 ? split : await this.#hits(batch))) {
        if (left-- === 0 || (this.#failsWithNobody && meeting.heldAt !== START)) return undefined
        const explain = meeting.together ? this.#within : this.#between
        const cause = await (meeting.visitors.length > 1 ? this.among([meeting]) : explain.call(this, meeting))
        if (cause) return cause
      }
    }
    return undefined
  }

  /** Whether waiting is enough, as when a code expires. The control is the same meeting with no hold. */
  async cannotBeHeld(meeting: Meeting): Promise<boolean> {
    if (meeting.heldAt === START) return false
    const { control } = await this.engine.meetings([{ ...meeting, together: false }])
    const unheld = { ...meeting, heldAt: END, visitors: meeting.visitors.slice(0, 1), together: false }
    const waiting = async (): Promise<boolean> => (await control()).some(this.#isHit)
    return isConfirmed(waiting, () => this.#fails(unheld))
  }

  /** The second scenario only makes the run a parallel one: it waits until the victim has ended. */
  async inWorker(failsInOneWorker: boolean): Promise<Cause | undefined> {
    const victim = this.failure.scenario
    const second = CUCUMBER.hasPlugins ? victim : this.engine.suite?.scenarios.find((it) => it !== victim)
    if (!second) return undefined
    const meeting = { held: victim, heldAt: END, visitors: [second], visitorAt: END }
    const control = async (): Promise<boolean> =>
      !hasPassed((await this.engine.run({ only: [victim], isWithoutWorkers: failsInOneWorker })).outcomes[0])
    const isCause = (await isConfirmed(() => this.#fails(meeting), control)) && (await this.#failsEveryTime(meeting))
    return isCause ? { kind: 'worker', meeting } : undefined
  }

  async #between(seen: Meeting, stands: Iterable<Point> = [seen.heldAt]): Promise<Cause | undefined> {
    const stops = pointsOf(seen.visitors[0] as ReportedScenario).filter((point) => point <= seen.visitorAt)
    const candidates = [...stands].flatMap((heldAt) => stops.map((visitorAt) => ({ ...seen, heldAt, visitorAt })))
    const hits = await this.#hits(candidates)
    const control = async (): Promise<boolean> =>
      (this.#failsWithNobody = (await (this.#latest as PlayedMeetings).control()).some(this.#isHit))
    // The earliest stop that spoils it names the step.
    for (const meeting of hits.slice(0, CONFIRMATIONS)) {
      if (await isConfirmed(() => this.#fails(meeting), control)) {
        const isBlocked = this.#latest?.encounters[0]?.held.failure?.kind === 'blocked'
        if (!isBlocked && !(await this.#failsEveryTime(meeting))) continue
        // What still spoils it when the other has ended is no matter of overlapping, and a lock would not help.
        const isLeftBehind = await this.#fails({ ...meeting, heldAt: START, visitorAt: END })
        const after = isLeftBehind ? await this.orders.among('after', meeting.visitors) : undefined
        return typeof after === 'object' ? after : { kind: 'beside', meeting, isBlocked }
      }
      if (this.#failsWithNobody) break
    }
    return undefined
  }

  async #within(meeting: Meeting): Promise<Cause | undefined> {
    // Chance need not be left to a collision that stopping the other shows.
    const inTurn = { ...meeting, together: false }
    const certain = await this.#between({ ...inTurn, visitorAt: END }, new Set([meeting.heldAt, this.failure.point]))
    if (certain || this.#failsWithNobody) return certain
    const often = (it: Meeting): Promise<number> => this.#failures(it, TRIES_TOGETHER)
    const failures = await often(meeting)
    if (failures < TRIES_TOGETHER * LEAST_SHARE_TOGETHER || (await often(inTurn)) > 0) return undefined
    return { kind: 'beside', meeting, isBlocked: false, frequency: { failures, tries: TRIES_TOGETHER } }
  }

  #failsEveryTime(meeting: Meeting): Promise<boolean> {
    return failsEveryTime((tries) => this.#failures(meeting, tries), CUCUMBER.hasPlugins)
  }

  async #failures(meeting: Meeting, tries: number): Promise<number> {
    return (await this.#hits(Array<Meeting>(tries).fill(meeting))).length
  }

  async #fails(meeting: Meeting): Promise<boolean> {
    return (await this.#hits([meeting])).length > 0
  }

  async #hits(meetings: readonly Meeting[]): Promise<Meeting[]> {
    const suspects = meetings.flatMap(({ visitors }) => visitors)
    this.engine.progress.doing = renderTrial(this.failure, 'beside', suspects)
    this.#latest = await this.engine.meetings(meetings)
    return this.#latest.encounters.filter(this.#isHit).map(({ meeting }) => meeting)
  }

  /** Of two that start together, either may lose. */
  readonly #isHit = ({ meeting, held, visitors: [other] }: Encounter): boolean =>
    isSameFailure(this.failure, held.failure) ||
    (meeting.together === true && !!other?.failure && isSameError(this.failure.error, other.failure.error))
}
