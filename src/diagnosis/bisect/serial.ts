// Plain `bisect`: runs the suite serially, and asks the search only for the earlier scenarios that make each failure happen.
import { count } from '../../container/errors'
import { REASONS, type Cause, type Finding, type Reason } from '../causes/finding'
import { Investigation, type Lead } from '../causes/investigation'
import type { OrderCauses } from '../causes/order-causes'
import { errorOf, listOf, renderProblem } from '../causes/render'
import { shellCommand } from '../command-line'
import { duration } from '../format'
import { describe, type ReportedScenario } from '../report/model'
import { isSameFailure, type Failure } from '../trials/failure'
import { unusable } from '../trials/processes'

export class SerialBisection extends Investigation {
  #heading: string[] = []
  readonly #texts: string[] = []
  #best: readonly [victim: ReportedScenario, suspects: readonly ReportedScenario[]] | undefined

  async run(): Promise<void> {
    this.#say('Run 1: the whole suite, serially')
    let total = 0
    // After a crash, the rest runs in a new process.
    for (let only: ReportedScenario[] | undefined; only?.length !== 0;) {
      const { outcomes, report, problem } = await this.engine.run({ only })
      if (problem) this.#say(renderProblem(problem))
      this.addFailuresOf(outcomes)
      total += report.attempts.length
      only = report.planned.slice(report.attempts.length)
    }
    this.#heading = [`${this.pending.length} of ${count(total, 'scenario')} failed in a serial run.`]
    if (this.pending.length === 0) this.#say('For a failure in a parallel run, pass its --report, or --parallel N.')
    for (const { failure } of this.pending.slice(0, 20))
      this.#say(`${describe(failure.scenario)} failed. ${errorOf(failure)}`)
    await this.explainAll()
    const crash = [...this.setAside.keys()].find(({ kind }) => kind === 'crash')
    if (crash && this.findings.length === 0) throw unusable(`${describe(crash.scenario)} ends the run.\n${crash.error}`)
  }

  async summary(): Promise<string> {
    const { signal, runs } = this.engine
    const texts = [...this.#texts]
    if (signal.aborted && !this.#best) texts.push('Interrupted before a failure was narrowed down.')
    if (signal.aborted && this.#best)
      texts.push(`Interrupted. The best so far, not yet the smallest:\n${await this.#describe(...this.#best)}`)
    const setAside = [...this.setAside].map(([{ scenario }, reason]) => {
      if (reason === 'late') return `Set aside: ${describe(scenario)} ${REASONS.late}`
      const why = reason === 'unknown' ? 'is flaky: the same scenarios do not always make it fail' : 'also fails alone'
      return `Set aside: ${describe(scenario)} ${why}.`
    })
    const found = `${count(this.#texts.length, 'polluted scenario')} found in ${count(runs, 'run')}.`
    return [[...this.#heading, ...setAside, found].join('\n'), ...texts].join('\n\n')
  }

  protected override async search({ failure, earlier }: Lead, orders: OrderCauses): Promise<Cause | Reason> {
    const victim = failure.scenario
    orders.onNarrowed = (suspects): unknown => (this.#best = [victim, suspects])
    orders.onTrial = (before, { failure: seen }, lateness): void => {
      const result = !seen ? 'passes' : isSameFailure(failure, seen) ? 'fails' : 'fails in another way'
      const company = before.length > 0 ? `after ${count(before.length, 'scenario')}` : 'alone'
      const late = lateness ? `, when it starts ${duration(lateness)} late` : ''
      this.#say(`Run ${this.engine.runs}: ${describe(victim)} ${result} ${company}${late}`)
    }
    const verdict = (await orders.failsAfter([])) ? 'alone' : await orders.among('after', earlier().flat())
    if (typeof verdict !== 'object') this.#best = undefined
    return verdict ?? 'unknown'
  }

  protected override async announce(finding: Finding): Promise<void> {
    if (!('others' in finding)) return
    for (const failure of finding.victims) {
      this.#texts.push(await this.#describe(failure.scenario, finding.others, failure))
      this.#say(`Confirmed: ${describe(failure.scenario)} fails after:\n${listOf(finding.others)}`)
    }
    this.#best = undefined
  }

  /** With `failure`, it tries the command. */
  async #describe(
    victim: ReportedScenario,
    polluters: readonly ReportedScenario[],
    failure?: Failure,
  ): Promise<string> {
    const { engine } = this
    const args = await engine.argumentsFor([...polluters, victim])
    const tried = failure && !engine.signal.aborted && (await engine.observe({ asGiven: args })).outcomes
    const isWrong = tried && !engine.signal.aborted && !tried.some((it) => isSameFailure(failure, it.failure))
    const caveat = isWrong ? 'When tried, the command below did not reproduce this failure.\n' : ''
    const reset = engine.reset ? `${shellCommand(['sh', '-c', engine.reset])} && ` : ''
    const command = reset + shellCommand(['npx', 'cucumber-js', ...args])
    return `${caveat}${describe(victim)} fails after:\n${listOf(polluters)}\nReproduce it with:\n  ${command}`
  }

  #say(text: string): void {
    this.engine.progress.print(text, process.stderr)
  }
}
