// Tries a suite in forced overlaps, in other orders and with repeats. Overlaps and orders take turns at the budget.
import { count } from '../../container/errors'
import { CUCUMBER } from '../../cucumber/adapter/version'
import { sum } from '../../platform/collections'
import type { Reason } from '../causes/finding'
import { Investigation } from '../causes/investigation'
import { UsageError } from '../errors'
import { duration } from '../format'
import type { ReportedAttempt, ReportedScenario } from '../report/model'
import { hasPassed } from '../trials/conductor'
import { WHAT_IS_MISSED, type Suite } from '../trials/engine'
import { encountersOf, scriptOf, sightingsOf, type Encounter } from '../trials/meeting'
import { AS_IT_IS, Coverage, IN_REVERSE, TWICE } from './coverage'
import { participantsOf, planOverlaps, type PlannedMeeting } from './overlap-plan'
import { shuffler, type Shuffle } from './random'

/** Each makes it less likely that a scenario between two others hides a leak in every order. */
const RANDOM_ORDERS = 4
/** A failure is looked into only once its trial has ended. */
const SCENARIOS_IN_A_TRIAL = CUCUMBER.hasPlugins ? 300 : 1
/** Overlaps have this share of the budget at a time, and wait no longer than that for their first turn. */
const TURN = 1 / 6

/** No scenario is to blame for these, but their cause is known. */
const KNOWN: Partial<Record<Reason, string>> = {
  unimplemented: 'Steps cannot run',
  late: 'Too late',
  early: 'Too early',
}

export class Shake extends Investigation {
  readonly #coverage = new Coverage()
  /** Those that passed when the suite ran as it is. */
  readonly #passed = new Map<ReportedScenario, ReportedAttempt>()
  #queue: PlannedMeeting[] = []

  /** Known after `summary`. A failure that our own hold has caused is none of the suite's. */
  get answer(): 'failed' | 'nothing found' | 'inconclusive' {
    const hasFailed = [...this.setAside.values()].some((reason) => reason !== 'cannot be held')
    if (hasFailed || this.findings.length + this.problems.size > 0) return 'failed'
    return this.#hasPassed && this.#coverage.orders.size + this.#coverage.pairs > 1 ? 'nothing found' : 'inconclusive'
  }

  get #hasPassed(): boolean {
    return this.#coverage.orders.has(AS_IT_IS) && this.#passed.size > 0
  }

  async run(seed: string): Promise<void> {
    const [{ scenarios, workers }, shuffle] = [await this.engine.survey(), shuffler(seed)]
    if (scenarios.length === 0) throw new UsageError('No scenario is selected.', 'check the paths and the tags.')
    const [turn, { elapsed }] = [this.engine.budget * TURN, this.engine.progress]
    // Where starting the processes would take most of a turn, the overlaps come first.
    const hasTime = workers > 1 && turn > 4 * elapsed
    const rest = hasTime ? await this.#order(AS_IT_IS, scenarios, Date.now() - elapsed + turn) : scenarios
    if (workers > 1) this.#queue = await this.#plan(shuffle)
    await this.#overlap(turn)
    await this.#order(AS_IT_IS, rest)
    if (this.#passed.size + this.findings.length === 0) return
    const doubled = scenarios.flatMap((scenario) => [scenario, scenario])
    const orders = new Map([[IN_REVERSE, scenarios.toReversed()]]).set(TWICE, doubled)
    for (let at = 1; at <= RANDOM_ORDERS; at++) orders.set(`Random order ${at} of ${RANDOM_ORDERS}`, shuffle(scenarios))
    for (const [name, order] of CUCUMBER.hasPlugins ? orders : []) {
      await this.#order(name, order)
      await this.#overlap(turn)
    }
    await this.#overlap(this.engine.budget)
  }

  summary(seed: string): string {
    const unexplained = this.unexplained('No cause', 'failed once, and not again under the same conditions.', KNOWN)
    const { scenariosRun, runs, progress, signal, interrupted, suite } = this.engine
    const failed = [...this.setAside.values()].some((it) => KNOWN[it]) ? 'The suite failed' : 'No cause found'
    const none = { failed, 'nothing found': 'No finding', inconclusive: 'Inconclusive' }[this.answer]
    const work = `${count(scenariosRun, 'scenario')} run in ${count(runs, 'trial')} and ${duration(progress.elapsed)}`
    const lines = [`${this.causes > 0 ? count(this.causes, 'finding') : none}: ${work}, with --seed ${seed}.`]
    if (signal.aborted) lines.unshift(interrupted.aborted ? 'Interrupted.' : 'The budget is spent.')
    const lack = this.#hasPassed ? 'Nothing was tried beyond one passing run.' : 'The suite was not seen to pass.'
    if (this.answer === 'inconclusive')
      lines.push(lack + (signal.aborted && !interrupted.aborted ? ' Give it a larger --budget.' : ''))
    const covered = this.#coverage.lines(suite, CUCUMBER.hasPlugins ? 3 + RANDOM_ORDERS : 1)
    return [...lines, ...unexplained, ...covered, ...WHAT_IS_MISSED].join('\n')
  }

  /** Gives those that had not begun by the time `until`. With that limit, its failures wait for the first overlaps. */
  async #order(name: string, order: readonly ReportedScenario[], until?: number): Promise<readonly ReportedScenario[]> {
    let rest = order
    // After a crash, the rest runs in a new process.
    for (let before = Infinity; rest.length > 0 && rest.length < before && Date.now() < (until ?? Infinity);) {
      this.engine.progress.begin(name)
      const { outcomes, problem } = await this.engine.observe({ only: rest, until })
      ;[before, rest] = [rest.length, outcomes.flatMap(({ attempt, scenario }) => (attempt ? [] : scenario))]
      this.addFailuresOf(outcomes)
      this.#coverage.addOrder(name, outcomes)
      for (const { scenario, attempt } of name === AS_IT_IS ? outcomes.filter(hasPassed) : [])
        this.#passed.set(scenario, attempt as ReportedAttempt)
      if (problem) await this.explainProblem(problem, Boolean(this.engine.suite?.workers))
    }
    if (!until) await this.explainAll()
    return rest
  }

  async #overlap(time: number): Promise<void> {
    for (const until = Date.now() + time; this.#queue.length > 0 && Date.now() < until; await this.explainAll()) {
      this.engine.progress.begin(`Overlaps, with ${count(this.#queue.length, 'meeting')} to go`)
      let size = 0
      const last = this.#queue.findIndex(({ visitors }) => (size += 1 + visitors.length) >= SCENARIOS_IN_A_TRIAL)
      const [batch, causes] = [this.#queue.splice(0, last + 1 || Infinity), this.causes]
      const { outcomes, problem } = await this.engine.observe({ ...scriptOf(batch), until })
      const earlier: ReportedScenario[] = []
      const encounters = encountersOf(batch, outcomes)
      this.#queue.unshift(...encounters.flatMap((encounter) => this.#takeNote(encounter, earlier)))
      if (problem) await this.explainProblem(problem, true)
      // Two workers cannot run at all.
      if (outcomes.every(({ attempt }) => !attempt) || this.causes > causes) this.#queue = []
    }
  }

  /** Gives what is left of the meeting. `earlier` gathers the scenarios of its trial. */
  #takeNote(encounter: Encounter<PlannedMeeting>, earlier: ReportedScenario[]): PlannedMeeting[] {
    const { meeting, held, visitors } = encounter
    const start = earlier.push(...meeting.visitors, meeting.held) - visitors.length - 1
    for (const { failure, meeting: heldIn } of sightingsOf(encounter)) {
      const before = earlier.slice(0, earlier.indexOf(failure.scenario, start))
      this.pending.push({ failure, heldIn, earlier: () => [before], meetings: async () => [[heldIn]] })
    }
    this.#coverage.addEncounter(encounter)
    const next = visitors.findIndex(({ attempt }) => !attempt)
    if (next < 0 || (held.failure && next === 0)) return []
    return [{ ...meeting, visitors: meeting.visitors.slice(next), covers: meeting.covers.slice(next) }]
  }

  /** The dry run gives the steps of those that have not run yet. */
  async #plan(shuffle: Shuffle): Promise<PlannedMeeting[]> {
    const failed = new Set(this.pending.map(({ failure }) => failure.scenario))
    const attempts = (this.engine.suite as Suite).attempts
      .filter(({ status, scenario }) => status !== 'failed' && !failed.has(scenario))
      .map((dry) => ({ ...dry, calls: (this.#passed.get(dry.scenario) ?? dry).calls }))
    const participants = participantsOf(shuffle(attempts))
    const meetings = planOverlaps(participants, await this.engine.overlapRule(participants.map((it) => it.scenario)))
    this.#coverage.plannedPairs = sum(meetings, ({ covers }) => sum(covers, (pairs) => pairs))
    return meetings
  }
}
