// Starts from the failures of a run, and from what ran before each on its worker and beside it on others.
import { count } from '../../container/errors'
import { Investigation, type Lead } from '../causes/investigation'
import { renderFailures } from '../causes/render'
import { UsageError } from '../errors'
import { describe, placeOf, type Report, type ReportedAttempt, type ReportedScenario } from '../report/model'
import { readReports } from '../report/read'
import { WHAT_IS_MISSED } from '../trials/engine'
import { failedHookOf, failureOf, withoutStack, type Failure } from '../trials/failure'
import { meetingsFor, overlapping } from './neighbours'
import { matcherFor, type Matcher } from './same-scenario'

const PARALLEL_RUNS = 3
const NO_ALL_CLEAR =
  'That is no all-clear: a collision needs its two scenarios to meet. Pass the --report of a run that failed, ' +
  'or use `scenario-scope shake`, which makes them meet.'

export class ReportBisection extends Investigation {
  async run(file: string | undefined): Promise<void> {
    if (file === undefined) return this.#makeRuns(PARALLEL_RUNS)
    const reports = await readReports(file)
    await this.#explain(reports, file)
    if (reports.every(({ isComplete }) => isComplete)) return
    // A process that crashes takes the end of its report with it: perhaps the failure, or the end of one that passed.
    for (const [failure, reason] of this.setAside)
      if (reason === 'unknown' && failure.kind === 'crash' && failure.call?.status !== 'FAILED')
        this.setAside.delete(failure)
    const hasFailure = reports.some(({ attempts }) => attempts.some(({ status }) => status === 'failed'))
    if (!hasFailure && this.causes + this.setAside.size === 0) await this.#makeRuns(1)
  }

  summary(): string {
    const lines = this.unexplained('Set aside', 'passed in every trial here. Look at how the machines differ.')
    const polluting = this.findings.filter(({ kind }) => ['after', 'beside', 'twice'].includes(kind))
    const polluted = count(polluting.flatMap(({ victims }) => victims).length, 'polluted scenario')
    const others = this.causes > polluting.length ? ` and ${count(this.causes - polluting.length, 'other cause')}` : ''
    if (this.engine.signal.aborted) lines.push('Interrupted.')
    return [...lines, `${polluted}${others} found in ${count(this.engine.runs, 'run')}.`].join('\n')
  }

  async #makeRuns(most: number): Promise<void> {
    for (let run = 1; run <= most; run++) {
      this.engine.progress.begin(`Run ${run}: the whole suite`)
      const { report, problem } = await this.engine.run({ asGiven: this.engine.args })
      report.problem ??= problem?.error
      const hasFailed = !report.success || report.attempts.some(({ status }) => status === 'failed')
      if (hasFailed) return this.#explain([report], most > 1 ? 'a parallel run' : 'a new run')
      if (run === most) await this.#explain([report], most > 1 ? `${run} parallel runs` : 'a new run')
    }
    this.engine.progress.print(NO_ALL_CLEAR)
  }

  async #explain(reports: readonly Report[], source: string): Promise<void> {
    const { engine } = this
    // The first failure of each, also if a retry passed. A pending step fails no run that has succeeded.
    const failed = new Map<string, [ReportedAttempt, Report]>()
    for (const report of reports)
      for (const attempt of report.attempts) {
        const [failure, place] = [failureOf(attempt, attempt.scenario), placeOf(attempt.scenario)]
        if (failure && !failed.has(place) && !(report.success && failure.kind === 'unimplemented'))
          failed.set(place, [attempt, report])
      }
    const red = reports.find(
      ({ success, problem }) => failed.size === 0 && (success === false || problem !== undefined),
    )
    const ended = red && { error: withoutStack(red.problem ?? 'A worker ended early.') }
    const problem = reports.map(failedHookOf).find(Boolean) ?? ended
    const attempts = reports.flatMap((report) => report.attempts)
    const total = count(new Set(attempts.map(({ scenario }) => placeOf(scenario))).size, 'scenario')
    const outside = problem ? 'The run failed outside its scenarios, and ' : ''
    const certain = [...failed.values()].filter(([{ status }, { isComplete }]) => isComplete || status === 'failed')
    const lines = [`${outside}${certain.length} of ${total} failed in ${source}.`]
    if (reports.some(({ isComplete }) => !isComplete)) lines.unshift('The report is cut off before the end of its run.')
    engine.progress.print(`${[...lines, ...(failed.size > 0 ? WHAT_IS_MISSED : [])].join('\n')}\n`)
    if (failed.size === 0 && !problem) return

    const hadWorkers = attempts.some(({ worker }) => worker !== '')
    if (hadWorkers && !engine.args.some((word) => word.startsWith('--parallel')))
      engine.args = [...engine.args, '--parallel', '1']
    const { scenarios, unselected } = await engine.survey()
    if (scenarios.length + unselected.length === 0)
      throw new UsageError('The suite has no scenario here.', 'check the folder and the paths.')
    const [now, other] = [matcherFor(scenarios), matcherFor(unselected)]
    for (const attempt of attempts) engine.learnFrom(now(attempt.scenario) ?? attempt.scenario, attempt)
    for (const [attempt, report] of failed.values()) {
      const victim = now(attempt.scenario)
      const failure = failureOf(attempt, victim ?? attempt.scenario) as Failure
      const [leftOut, gone] = ['is left out by these arguments.', 'is gone: the suite has no such scenario now.']
      if (victim) this.pending.push(this.#leadOf(failure, attempt, report.attempts, now))
      else engine.progress.print(`Set aside: ${renderFailures([failure], other(attempt.scenario) ? leftOut : gone)}\n`)
    }
    if (problem) await this.explainProblem(problem, hadWorkers || attempts.length === 0)
    await this.explainAll()
  }

  #leadOf(failure: Failure, failed: ReportedAttempt, attempts: readonly ReportedAttempt[], now: Matcher): Lead {
    const { engine } = this
    const earlier = (): ReportedScenario[][] => {
      const before = attempts.slice(0, attempts.indexOf(failed))
      const onItsWorker = before.filter(({ worker }) => worker === failed.worker)
      // A file or a database carries what is left behind from one worker to another.
      const lists = before.length > onItsWorker.length ? [onItsWorker, before] : [before]
      return lists.map((list) => list.flatMap(({ scenario }) => now(scenario) ?? []))
    }
    const meetings: Lead['meetings'] = async () => {
      const neighbours = overlapping(failure, failed, attempts).flatMap((attempt) => {
        const scenario = now(attempt.scenario)
        const gone = `${describe(attempt.scenario)} ran beside ${describe(failure.scenario)}, and is gone or left out.`
        if (!scenario) engine.progress.print(gone)
        return scenario ? { attempt, scenario } : []
      })
      const mayOverlap = await engine.overlapRule([failure.scenario, ...neighbours.map(({ scenario }) => scenario)])
      const allowed = neighbours.filter(({ scenario }) => mayOverlap(failure.scenario, scenario))
      return meetingsFor(failure, allowed)
    }
    return { failure, earlier, meetings }
  }
}
