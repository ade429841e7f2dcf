// Runs trials, one at a time and each in a new process. `bisect` and `shake` are searches over it.
import { CUCUMBER } from '../../cucumber/adapter/version'
import { LONGEST_TIMER } from '../../platform/process/timers'
import { splitArguments, valuesOf, wordsWithout } from '../command-line'
import { Progress } from '../progress'
import { placeOf, type ReportedAttempt, type ReportedScenario } from '../report/model'
import type { Job } from './child'
import { conduct, type TrialResult, type WindDown } from './conduct'
import type { Outcome } from './conductor'
import { encountersOf, scriptOf, type Encounter, type Meeting } from './meeting'
import { perform, runReset, unusable } from './processes'
import { withMargin, type Survey, type Trial } from './protocol'

/** Within a command, each scenario is one object: the one that is listed here. */
export type Suite = Survey & { readonly scenarios: readonly ReportedScenario[] }

export type MayOverlap = (one: ReportedScenario, other: ReportedScenario) => boolean

export interface PlayedMeetings {
  readonly encounters: Encounter[]
  /** The same trial, with the same holds and workers, in which the visitors run no code. */
  control(): Promise<Encounter[]>
}

export const WHAT_IS_MISSED = CUCUMBER.hasPlugins
  ? []
  : [
      `${CUCUMBER.name} runs scenarios only in the order of their files, and each once. So a scenario that fails after ` +
        'a later one, or when it is run twice, is missed, and each overlap takes a process. Upgrade to 12.5 for those.',
    ]

const [LEAST_PATIENCE, PATIENCE_FACTOR, UNKNOWN_CALL] = [3000, 5, 2000]

export class Engine {
  runs = 0
  scenariosRun = 0
  /** Overrides what is worked out from the steps' durations. */
  patience: number | undefined
  /** For cucumber-js. */
  args: readonly string[]
  /** Known once `survey` has run. */
  suite: Suite | undefined
  readonly reset: string | undefined
  readonly progress: Progress
  /** Aborts on an interruption, and when the budget is spent. */
  readonly signal: AbortSignal
  /** The longest that a step or hook of each scenario has taken with no other held. Alone, it pays for starting a browser. */
  readonly #longestCalls = new Map<ReportedScenario, number>()

  constructor(
    words: readonly string[],
    readonly interrupted: AbortSignal,
    readonly budget: number = Infinity,
  ) {
    const [parsed, stop] = [splitArguments(words), new AbortController()]
    this.args = wordsWithout(parsed, ['--reset'])
    this.reset = valuesOf(parsed, '--reset').at(-1)
    this.progress = new Progress(budget, stop.signal)
    this.signal = stop.signal
    this.interrupted.addEventListener('abort', () => stop.abort())
    setTimeout(() => stop.abort(), Math.min(budget, LONGEST_TIMER)).unref()
  }

  /** Gives what ran, also if the trial was cut short. No trial begins after that. */
  async observe(trial: Trial): Promise<TrialResult> {
    if (this.reset && !this.signal.aborted) await runReset(this.reset, this.interrupted)
    this.signal.throwIfAborted()
    const run = ++this.runs
    const windDowns: WindDown[] = [[this.signal, 10_000, 60_000]]
    windDowns.push([this.interrupted, 0, 15_000])
    const patience = this.patienceFor(trial.only ?? [])
    this.progress.detail = `, trial ${run}`
    const result = await conduct(this.args, { ...trial, patience }, windDowns, (ended, planned) => {
      if (ended > 0) this.progress.detail = `, trial ${run}, ${ended} of ${planned} scenarios run`
    })
    const { problem, report, outcomes } = result
    this.scenariosRun += outcomes.filter(({ attempt }) => attempt).length
    if (trial.moves || trial.asGiven) return result
    if (problem && report.attempts.length === 0)
      throw unusable(problem.hook ? `${problem.hook} failed:\n${problem.error}` : problem.error)
    for (const { scenario, attempt } of outcomes) if (attempt) this.learnFrom(scenario, attempt)
    return result
  }

  /** For a search, which must draw no conclusion from a trial that was cut short. */
  async run(trial: Trial): Promise<TrialResult> {
    const result = await this.observe(trial)
    this.signal.throwIfAborted()
    return result
  }

  async sequence(only: readonly ReportedScenario[], lateness: readonly number[] = []): Promise<Outcome[]> {
    return (await this.run({ only, lateness })).outcomes
  }

  async meetings(meetings: readonly Meeting[]): Promise<PlayedMeetings> {
    const [outcomes, controls]: [Outcome[][], Trial[]] = [[], []]
    // Without a plugin, a trial can neither repeat a scenario nor choose which two begin.
    for (const batch of CUCUMBER.hasPlugins && meetings.length > 0 ? [meetings] : meetings.map((one) => [one])) {
      const result = await this.run(scriptOf(batch))
      const isVisitor = batch.flatMap(({ visitors }) => [false, ...visitors.map(() => true)])
      const pauses = result.durations.slice(0, -1).map(withMargin)
      controls.push({ ...scriptOf(batch), pauses, absent: [...isVisitor.keys()].filter((seat) => isVisitor[seat]) })
      outcomes.push(result.outcomes)
    }
    const control = async (): Promise<Encounter[]> => {
      const without: Outcome[] = []
      for (const trial of controls) without.push(...(await this.run(trial)).outcomes)
      return encountersOf(meetings, without)
    }
    return { encounters: encountersOf(meetings, outcomes.flat()), control }
  }

  patienceFor(scenarios: readonly ReportedScenario[]): number {
    const longest = scenarios.reduce((most, it) => Math.max(most, this.#longestCalls.get(it) ?? UNKNOWN_CALL), 0)
    return this.patience ?? Math.ceil((LEAST_PATIENCE + PATIENCE_FACTOR * longest) / 1000) * 1000
  }

  /** Takes note of how long steps take. */
  learnFrom(scenario: ReportedScenario, { calls }: ReportedAttempt): void {
    const times = calls.map(({ start, end, status }) => (status === 'PASSED' ? end - start : 0))
    this.#longestCalls.set(scenario, Math.max(this.#longestCalls.get(scenario) ?? 0, ...times))
  }

  /** Works after an interruption too. */
  argumentsFor(only: readonly ReportedScenario[]): Promise<string[]> {
    return this.#ask(['reproduce', this.args, only])
  }

  async survey(): Promise<Suite> {
    const survey = await this.#ask<Survey>(['survey', this.args], this.signal)
    return (this.suite = { ...survey, scenarios: survey.attempts.map(({ scenario }) => scenario) })
  }

  /** Says which of these scenarios no lock and no rule of the suite keeps apart. */
  async overlapRule(among: readonly ReportedScenario[]): Promise<MayOverlap> {
    let { scenarios, apart } = this.suite as Suite
    if (apart.length === 0 && among.length > 1) {
      scenarios = [...new Set(among)]
      apart = (await this.#ask<Survey>(['survey', this.args, scenarios.map(placeOf)], this.signal)).apart
    }
    const forbidden = new Map(apart.map((row, index) => [scenarios[index], new Set(row.map((it) => scenarios[it]))]))
    return (one, other) => one !== other && !forbidden.get(one)?.has(other)
  }

  async #ask<Answer>(job: Job, signal?: AbortSignal): Promise<Answer> {
    signal?.throwIfAborted()
    const { value, error } = await perform(job, signal)
    signal?.throwIfAborted()
    if (value === undefined) throw unusable(error)
    return value as Answer
  }
}
