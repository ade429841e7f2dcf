// Runs the suite serially, and finds the earlier scenarios that make each failure happen.
import { count } from '../../container/errors'
import { describe, placeOf, type Scenario } from '../report/model'
import type { Engine } from '../trials/engine'
import { listOf } from '../trials/finding'
import { hasFailed, type Outcome } from '../trials/protocol'
import { findPolluters, type Verdict } from '../trials/search'
import { shellCommand } from '../trials/shell'

export class SerialBisection {
  found = 0
  readonly #setAside: string[] = []
  readonly #findings: string[] = []
  #best: { readonly victim: Scenario; readonly suspects: readonly Scenario[] } | undefined

  constructor(private readonly engine: Engine) {}

  async search(): Promise<void> {
    console.error('Run 1: the whole suite, serially')
    const outcomes = await this.engine.suite()
    const scenarios = outcomes.map(({ scenario }) => scenario)
    const victims = outcomes.filter(hasFailed).map(({ scenario }) => scenario)
    this.#setAside.push(`${victims.length} of ${count(outcomes.length, 'scenario')} failed in a serial run.`)
    if (victims.length === 0) console.error('For a failure in a parallel run, pass its --report, or --parallel N.')
    for (const victim of victims) {
      const verdict = await findPolluters(
        scenarios.slice(0, scenarios.indexOf(victim)),
        (before) => this.#trial(before, victim),
        (suspects) => (this.#best = { victim, suspects }),
      )
      await this.#record(victim, verdict)
      this.#best = undefined
    }
  }

  async keepBestSoFar(): Promise<void> {
    if (!this.#best) {
      this.#findings.push('Interrupted before a failure was narrowed down.')
      return
    }
    const { victim, suspects } = this.#best
    const args = await this.engine.argumentsFor([...suspects, victim])
    this.#findings.push(`Interrupted. The best so far, not yet the smallest:\n${this.#finding(victim, suspects, args)}`)
  }

  report(): string {
    const summary = `${count(this.found, 'polluted scenario')} found in ${count(this.engine.runs, 'run')}.`
    return [[...this.#setAside, summary].join('\n'), ...this.#findings].join('\n\n')
  }

  async #trial(before: readonly Scenario[], victim: Scenario): Promise<boolean> {
    const company = before.length > 0 ? `after ${count(before.length, 'scenario')}` : 'alone'
    const failed = failsIn(victim, await this.engine.sequence([...before, victim]))
    console.error(`Run ${this.engine.runs}: ${describe(victim)} ${failed ? 'fails' : 'passes'} ${company}`)
    return failed
  }

  async #record(victim: Scenario, verdict: Verdict<Scenario>): Promise<void> {
    if (verdict.kind !== 'polluted') {
      const reason =
        verdict.kind === 'flaky' ? 'is flaky: the same scenarios do not always make it fail' : 'also fails alone'
      this.#setAside.push(`Set aside: ${describe(victim)} ${reason}.`)
      return
    }
    const args = await this.engine.argumentsFor([...verdict.polluters, victim])
    const reproduces = failsIn(victim, await this.engine.command(args))
    const caveat = reproduces ? '' : 'When tried, the command below did not reproduce this failure.\n'
    this.#findings.push(caveat + this.#finding(victim, verdict.polluters, args))
    this.found++
  }

  #finding(victim: Scenario, polluters: readonly Scenario[], args: readonly string[]): string {
    const { reset } = this.engine
    const command =
      (reset ? `${shellCommand(['sh', '-c', reset])} && ` : '') + shellCommand(['npx', 'cucumber-js', ...args])
    return `${describe(victim)} fails after:\n${listOf(polluters)}\nReproduce it with:\n  ${command}`
  }
}

function failsIn(victim: Scenario, outcomes: readonly Outcome[]): boolean {
  return outcomes.some((outcome) => hasFailed(outcome) && placeOf(outcome.scenario) === placeOf(victim))
}
