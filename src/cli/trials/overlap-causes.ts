// Explains a failure by a scenario that ran beside it. In each meeting here, the victim is the one that is held.
import { CUCUMBER } from '../../cucumber/internals/version'
import type { Scenario } from '../report/model'
import type { Engine, MeetingOutcome } from './engine'
import type { Finding } from './finding'
import { pointsOf, type Meeting } from './meeting'
import type { OrderCauses } from './order-causes'
import { END, hasFailed, START } from './protocol'
import { CONFIRMATIONS } from './search'

const TRIES_TOGETHER = CUCUMBER.hasPlugins ? 20 : 10
/** A scenario that fails one time in ten, and has not been caught at it, hardly ever reaches this. */
const LEAST_SHARE_TOGETHER = 0.3
/** Into how many parts one trial divides a crowd of visitors. Each costs a run of the victim. */
const PARTS = 6

export class OverlapCauses {
  constructor(
    private readonly engine: Engine,
    private readonly orders: OrderCauses,
  ) {}

  /** Tries them all, and explains the first in which the victim fails again and again. */
  async among(meetings: readonly Meeting[]): Promise<Finding | undefined> {
    if (meetings.length === 0) return undefined
    const outcomes = await this.engine.meetings(meetings)
    const hits = meetings.filter((meeting, index) => isHit(meeting, outcomes[index] as MeetingOutcome))
    for (const meeting of hits.slice(0, CONFIRMATIONS)) {
      const finding = await this.explain(meeting)
      if (finding) return finding
    }
    return undefined
  }

  /** Narrows a meeting of many visitors down to the one that spoils the victim. */
  async inCrowd(crowd: Meeting): Promise<Finding | undefined> {
    const { visitors } = crowd
    // Without a plugin, only two scenarios can be made to meet.
    const size = CUCUMBER.hasPlugins ? Math.ceil(visitors.length / PARTS) : 1
    const parts = Array.from({ length: Math.ceil(visitors.length / size) || 0 }, (_, index) => ({
      ...crowd,
      visitors: visitors.slice(index * size, (index + 1) * size),
    }))
    if (size <= 1) return this.among(parts)
    const outcomes = await this.engine.meetings(parts)
    for (const part of parts.filter((_, index) => hasFailed(outcomes[index]?.held)).slice(0, CONFIRMATIONS)) {
      const finding = await this.inCrowd(part)
      if (finding) return finding
    }
    return undefined
  }

  explain(meeting: Meeting): Promise<Finding | undefined> {
    return meeting.together ? this.#withinSteps(meeting) : this.#betweenSteps(meeting)
  }

  /** The second scenario only makes the run a parallel one: it waits until the victim has ended. */
  async inWorker(victim: Scenario, bystander?: Scenario): Promise<Finding | undefined> {
    const second = CUCUMBER.hasPlugins ? victim : bystander
    const meeting = second && { held: victim, heldAt: END, visitors: [second], visitorAt: END }
    return meeting && (await this.#confirm(meeting)) && { kind: 'worker', victim, meeting }
  }

  async #betweenSteps(seen: Meeting): Promise<Finding | undefined> {
    const { held: victim, visitors } = seen
    const stops = pointsOf(visitors[0] as Scenario).filter((point) => point <= seen.visitorAt)
    const candidates = stops.map((visitorAt) => ({ ...seen, visitorAt }))
    const outcomes = await this.engine.meetings(candidates)
    const hits = candidates.filter((_, index) => hasFailed(outcomes[index]?.held))
    // The earliest stop that spoils it names the step.
    for (const meeting of hits.slice(0, CONFIRMATIONS)) {
      const confirmed = await this.#confirm(meeting)
      if (!confirmed) continue
      // What still spoils it when the other has ended is no matter of overlapping, and a lock would not help.
      const [apart] = await this.engine.meetings([{ ...meeting, heldAt: START, visitorAt: END }])
      const otherCause = hasFailed(apart?.held)
        ? ((await this.orders.after(victim, visitors)) ?? (await this.inWorker(victim, visitors[0])))
        : undefined
      return otherCause ?? { kind: 'beside', victim, meeting, isBlocked: confirmed.held.wasBlocked === true }
    }
    return undefined
  }

  async #confirm(meeting: Meeting): Promise<MeetingOutcome | undefined> {
    let outcome: MeetingOutcome | undefined
    for (let round = 0; round < CONFIRMATIONS; round++) {
      ;[outcome] = await this.engine.meetings([meeting])
      if (!hasFailed(outcome?.held) || (await this.orders.failsAfter(meeting.held, []))) return undefined
    }
    return outcome
  }

  async #withinSteps(meeting: Meeting): Promise<Finding | undefined> {
    const { held: victim, heldAt, visitorAt } = meeting
    const other = meeting.visitors[0] as Scenario
    const tried = await this.engine.meetings(Array<Meeting>(TRIES_TOGETHER).fill(meeting))
    const failures = tried.filter((outcome) => isHit(meeting, outcome)).length
    if (failures < TRIES_TOGETHER * LEAST_SHARE_TOGETHER) return undefined
    // Chance need not be left to a collision that stopping either of the two shows.
    const swapped = { held: other, heldAt: visitorAt, visitors: [victim], visitorAt: END }
    const certain = await this.among([
      { ...meeting, together: false, visitorAt: END },
      { ...meeting, together: false, visitorAt: Math.min(visitorAt + 1, other.steps.length) },
      swapped,
      { ...swapped, visitorAt: Math.min(heldAt + 1, victim.steps.length) },
    ])
    if (certain) return certain
    const inTurn = { held: victim, heldAt: START, visitors: [other], visitorAt: END }
    const apart = await this.engine.meetings(Array<Meeting>(TRIES_TOGETHER).fill(inTurn))
    if (apart.some((outcome) => isHit(meeting, outcome))) return undefined
    return { kind: 'beside', victim, meeting, isBlocked: false, frequency: { failures, tries: TRIES_TOGETHER } }
  }
}

/** Of two that start together, either may lose. */
function isHit({ together }: Meeting, { held, visitors }: MeetingOutcome): boolean {
  return hasFailed(held) || (together === true && visitors.some(hasFailed))
}
