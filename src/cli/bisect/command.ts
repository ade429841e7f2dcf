// The command `bisect`. Progress goes to stderr and the result to stdout.
import { count } from '../../container/errors'
import { EXIT } from '../exit'
import { placeOf, type Outcome } from './protocol'
import { Runner } from './runner'
import { findPolluters, type Verdict } from './search'
import { shellCommand } from './shell'

const MAX_LISTED = 20

export async function bisect(args: string[]): Promise<number> {
  const interruption = new AbortController()
  process.once('SIGINT', () => interruption.abort())
  const bisection = new Bisection(new Runner(args), interruption.signal)
  try {
    await bisection.search()
  } catch (error) {
    if (!interruption.signal.aborted) throw error
    await bisection.keepBestSoFar()
  } finally {
    console.log(bisection.report())
  }
  return interruption.signal.aborted ? EXIT.interrupted : bisection.found > 0 ? EXIT.ok : EXIT.negative
}

class Bisection {
  found = 0
  readonly #setAside: string[] = []
  readonly #findings: string[] = []
  #best: { readonly victim: Outcome; readonly suspects: readonly Outcome[] } | undefined

  constructor(
    private readonly runner: Runner,
    private readonly signal: AbortSignal,
  ) {}

  async search(): Promise<void> {
    console.error('Run 1: the whole suite, serially')
    const outcomes = await this.runner.run(this.signal)
    const victims = outcomes.filter(({ failed }) => failed)
    this.#setAside.push(`${victims.length} of ${count(outcomes.length, 'scenario')} failed in a serial run.`)
    for (const victim of victims) {
      const verdict = await findPolluters(
        outcomes.slice(0, outcomes.indexOf(victim)),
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
    const args = await this.runner.argumentsFor([...suspects, victim])
    this.#findings.push(`Interrupted. The best so far, not yet the smallest:\n${finding(victim, suspects, args)}`)
  }

  report(): string {
    const summary = `${count(this.found, 'polluted scenario')} found in ${count(this.runner.runs, 'run')}.`
    return [[...this.#setAside, summary].join('\n'), ...this.#findings].join('\n\n')
  }

  async #trial(before: readonly Outcome[], victim: Outcome): Promise<boolean> {
    const company = before.length > 0 ? `after ${count(before.length, 'scenario')}` : 'alone'
    const failed = hasFailed(victim, await this.runner.run(this.signal, [...before, victim]))
    console.error(`Run ${this.runner.runs}: ${describe(victim)} ${failed ? 'fails' : 'passes'} ${company}`)
    return failed
  }

  async #record(victim: Outcome, verdict: Verdict<Outcome>): Promise<void> {
    if (verdict.kind !== 'polluted') {
      const reason =
        verdict.kind === 'flaky' ? 'is flaky: the same scenarios do not always make it fail' : 'also fails alone'
      this.#setAside.push(`Set aside: ${describe(victim)} ${reason}.`)
      return
    }
    const args = await this.runner.argumentsFor([...verdict.polluters, victim])
    const reproduces = hasFailed(victim, await this.runner.tryCommand(this.signal, args))
    const caveat = reproduces ? '' : 'When tried, the command below did not reproduce this failure.\n'
    this.#findings.push(caveat + finding(victim, verdict.polluters, args))
    this.found++
  }
}

function hasFailed(victim: Outcome, outcomes: readonly Outcome[]): boolean {
  return outcomes.some((outcome) => outcome.failed && placeOf(outcome) === placeOf(victim))
}

function finding(victim: Outcome, polluters: readonly Outcome[], args: readonly string[]): string {
  const listed = polluters.slice(0, MAX_LISTED).map(describe)
  if (polluters.length > MAX_LISTED) listed.push(`and ${polluters.length - MAX_LISTED} more`)
  const command = shellCommand(['npx', 'cucumber-js', ...args])
  return `${describe(victim)} fails after:\n  ${listed.join('\n  ')}\nReproduce it with:\n  ${command}`
}

function describe(scenario: Outcome): string {
  return `${JSON.stringify(scenario.name)} (${placeOf(scenario)})`
}
