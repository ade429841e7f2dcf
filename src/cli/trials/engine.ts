// Runs trials, one at a time and each in a new process. `bisect` and `shake` are searches over it.
import { CUCUMBER } from '../../cucumber/internals/version'
import { splitArguments, valuesOf, wordsWithout } from '../../cucumber/internals/command-line'
import { placeOf, type Scenario } from '../report/model'
import { trialOf, type Meeting } from './meeting'
import { perform, runReset } from './processes'
import type { Jobs, Outcome, Survey, Trial } from './protocol'

export interface MeetingOutcome {
  readonly held: Outcome
  readonly visitors: readonly Outcome[]
}

const LEAST_PATIENCE = 3000
const PATIENCE_FACTOR = 5

export class Engine {
  runs = 0
  scenariosRun = 0
  /** Hears of each scenario that has ended. */
  onProgress: (() => void) | undefined
  /** Overrides what is worked out from the steps' durations. */
  patience: number | undefined
  /** For cucumber-js. */
  readonly args: readonly string[]
  readonly reset: string | undefined
  /** The longest that a step or hook of each scenario has taken with no other held. Alone, it pays for starting a browser. */
  readonly #longestCalls = new Map<string, number>()

  constructor(
    words: readonly string[],
    readonly signal: AbortSignal,
  ) {
    const parsed = splitArguments(words)
    this.args = wordsWithout(parsed, ['--reset'])
    this.reset = valuesOf(parsed, '--reset').at(-1)
  }

  /** Serially, all that the arguments select. */
  suite(): Promise<Outcome[]> {
    return this.#run({})
  }

  sequence(only: readonly Scenario[]): Promise<Outcome[]> {
    return this.#run({ only })
  }

  /** As cucumber-js would run with these arguments. */
  command(args: readonly string[]): Promise<Outcome[]> {
    return this.#trial('try', [args])
  }

  async meetings(meetings: readonly Meeting[]): Promise<MeetingOutcome[]> {
    const results: MeetingOutcome[] = []
    // Without a plugin, a trial can neither repeat a scenario nor choose which two begin.
    for (const batch of CUCUMBER.hasPlugins ? [meetings] : meetings.map((meeting) => [meeting])) {
      const trial = trialOf(batch)
      const outcomes = await this.#run({ ...trial, patience: this.patienceFor(trial.only ?? []) })
      for (const { visitors } of batch)
        results.push({ held: outcomes.shift() as Outcome, visitors: outcomes.splice(0, visitors.length) })
    }
    return results
  }

  patienceFor(scenarios: readonly Scenario[]): number {
    const longest = scenarios.reduce((most, it) => Math.max(most, this.#longestCalls.get(placeOf(it)) ?? 0), 0)
    return this.patience ?? Math.ceil((LEAST_PATIENCE + PATIENCE_FACTOR * longest) / 1000) * 1000
  }

  /** Takes note of how long steps take. */
  learnFrom(outcomes: readonly Outcome[]): void {
    for (const { scenario, calls, status } of outcomes) {
      const known = this.#longestCalls.get(placeOf(scenario)) ?? 0
      const times = calls.map(({ start, end }) => end - start)
      if (status === 'passed') this.#longestCalls.set(placeOf(scenario), Math.max(known, ...times))
    }
  }

  /** Works after an interruption too. */
  argumentsFor(only: readonly Scenario[]): Promise<string[]> {
    return perform({ kind: 'reproduce', args: [this.args, only] }) as Promise<string[]>
  }

  survey(some: readonly Scenario[] = [], others: readonly Scenario[] = []): Promise<Survey> {
    return perform({ kind: 'survey', args: [this.args, some, others] }, this.signal) as Promise<Survey>
  }

  async #run(trial: Trial): Promise<Outcome[]> {
    const outcomes = await this.#trial('run', [this.args, trial])
    if (!trial.moves) this.learnFrom(outcomes)
    return outcomes
  }

  async #trial(kind: keyof Jobs, args: readonly unknown[]): Promise<Outcome[]> {
    if (this.reset) await runReset(this.reset, this.signal)
    this.runs++
    const outcomes = (await perform({ kind, args }, this.signal, () => {
      this.scenariosRun++
      this.onProgress?.()
    })) as Outcome[]
    return outcomes
  }
}
