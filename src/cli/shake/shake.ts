// Tries a suite in other orders, with repeats, and with forced overlaps.
import { CUCUMBER } from '../../cucumber/internals/version'
import { UsageError } from '../exit'
import type { Scenario } from '../report/model'
import type { Engine } from '../trials/engine'
import type { Outcome } from '../trials/protocol'
import { Coverage } from './coverage'
import { Failures } from './failures'
import { castOf, OverlapPlan, overlapRule, type PlannedMeeting } from './overlap-plan'
import type { Progress } from './progress'
import type { Shuffle } from './random'

/** Each makes it less likely that a scenario between two others hides a leak in every order. */
const RANDOM_ORDERS = 4
/** Fewer would spend the time on starting processes, and more would lose much to the end of the budget. */
const SCENARIOS_IN_A_TRIAL = 300

export class Shake {
  readonly coverage = new Coverage()
  readonly failures: Failures

  constructor(
    private readonly engine: Engine,
    private readonly progress: Progress,
    private readonly shuffle: Shuffle,
  ) {
    this.failures = new Failures(engine, progress)
  }

  async run(): Promise<void> {
    const { coverage, failures, progress } = this
    const { selected, workers, hasLibrary } = await this.engine.survey()
    if (selected.length === 0) throw new UsageError('No scenario is selected.', 'check the paths and the tags.')
    Object.assign(failures, { suite: selected, hasLibrary })
    coverage.scenarios = selected.length
    coverage.plannedOrders = CUCUMBER.hasPlugins ? 3 + RANDOM_ORDERS : 1
    if (workers > 1) coverage.plannedMeetings = []
    progress.planned = selected.length * (CUCUMBER.hasPlugins ? coverage.plannedOrders + 1 : 1)

    const first = await this.#order('The suite as it is', selected)
    // For the estimate. It is made again below, without the scenarios that have turned out to fail.
    if (workers > 1) await this.#plan(first)
    if (CUCUMBER.hasPlugins) {
      await this.#order('In reverse', selected.toReversed(), () => (coverage.hasReversed = true))
      const doubled = selected.flatMap((scenario) => [scenario, scenario])
      await this.#order('Each scenario twice', doubled, () => (coverage.hasRepeated = true))
    }
    if (workers > 1)
      await this.#overlap(failures.found > 0 ? await this.#plan(first) : (coverage.plannedMeetings ?? []))
    for (let round = 1; CUCUMBER.hasPlugins && round <= RANDOM_ORDERS; round++)
      await this.#order(`Random order ${round} of ${RANDOM_ORDERS}`, this.shuffle(selected))
  }

  async #order(what: string, order: readonly Scenario[], ran?: () => void): Promise<Outcome[]> {
    const outcomes = await this.progress.of(what, () => this.engine.sequence(order))
    this.coverage.addOrder(order)
    ran?.()
    await this.failures.ofOrder(outcomes)
    return outcomes
  }

  async #plan(outcomes: readonly Outcome[]): Promise<PlannedMeeting[]> {
    const passed = outcomes.filter(({ status, scenario }) => status === 'passed' && !this.failures.isSettled(scenario))
    const cast = castOf(passed, this.shuffle)
    const scenarios = cast.map(({ scenario }) => scenario)
    const { apart } = await this.engine.survey(scenarios, scenarios)
    const meetings = new OverlapPlan(cast, overlapRule(cast, apart), CUCUMBER.hasPlugins ? undefined : 1).meetings()
    this.progress.planned += sizeOf(meetings) - sizeOf(this.coverage.plannedMeetings ?? [])
    Object.assign(this.coverage, { plannedMeetings: meetings, hasPlannedMeetings: true })
    return meetings
  }

  async #overlap(meetings: readonly PlannedMeeting[]): Promise<void> {
    for (let next = 0; next < meetings.length;) {
      const batch = [meetings[next++] as PlannedMeeting]
      while (CUCUMBER.hasPlugins && next < meetings.length && sizeOf(batch) < SCENARIOS_IN_A_TRIAL)
        batch.push(meetings[next++] as PlannedMeeting)
      const what = `Overlaps ${next - batch.length + 1} to ${next} of ${meetings.length}`
      const outcomes = await this.progress.of(what, () => this.engine.meetings(batch))
      for (const meeting of batch) this.coverage.addMeeting(meeting)
      await this.failures.ofMeetings(batch, outcomes)
    }
  }
}

function sizeOf(meetings: readonly PlannedMeeting[]): number {
  return meetings.reduce((sum, { visitors }) => sum + 1 + visitors.length, 0)
}
