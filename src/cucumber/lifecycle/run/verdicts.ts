// Disposes an attempt, gathers all that went wrong in it, and counts its outcome. Nothing cuts that short.
import type { Audit } from '../../../audit/audit'
import { combine, DisposalError, type ScenarioScopeError } from '../../../container/errors'
import type { Outcomes } from '../../../parallel/outcomes'
import { nextTurn } from '../../../platform/process/timers'
import { borrowStack } from '../../../platform/source/stack'
import type { Attempt } from '../../../scenario/attempt'
import type { ScenarioHost } from '../../../scenario/host'
import type { Stopwatch } from './stopwatch'
import { uncaughtError, type UncaughtErrors } from '../../../scenario/failures/uncaught-errors'

/** What a verdict needs of the runner. */
export interface VerdictSources {
  readonly host: ScenarioHost
  readonly outcomes: Outcomes
  readonly uncaught: UncaughtErrors
  readonly stopwatch: Stopwatch | undefined
  readonly audit: Audit | undefined
}

export class Verdicts {
  /** Of the latest attempt. */
  #leak: ScenarioScopeError | undefined
  #countedAs: keyof Outcomes | undefined

  constructor(private readonly runner: VerdictSources) {}

  /** Call as an attempt opens. A retry takes the place of the attempt before it. */
  begin(isRetry: boolean): void {
    // The retry starts from the polluted state, so it would pass and hide the leak.
    if (isRetry && this.#leak) this.runner.host.reportLate(this.#leak)
    if (isRetry && this.#countedAs) this.runner.outcomes[this.#countedAs]--
    this.#leak = this.#countedAs = undefined
  }

  async reach(attempt: Attempt): Promise<ScenarioScopeError | undefined> {
    const { host, audit, stopwatch, uncaught, outcomes } = this.runner
    const errors: ScenarioScopeError[] = []
    const failures = (await host.end(attempt)) ?? []
    if (failures.length > 0) errors.push(borrowStack(new DisposalError(attempt.label, failures), failures[0]?.error))
    // Synchronous steps never reach the event loop, so what they left unhandled would surface many scenarios later.
    await nextTurn()
    const findings = audit && (await audit.finish(attempt))
    if (findings?.warning) attempt.write('log', [findings.warning.message])
    stopwatch?.attachTo(attempt)
    if (findings?.failure) errors.push((this.#leak = findings.failure))
    for (const error of uncaught.ofAttempt.splice(0)) errors.push(uncaughtError(`Code in ${attempt.label}`, error))
    if (errors.length > 0) attempt.result = { ...attempt.result, status: 'FAILED' }
    const status = attempt.result?.status
    if (status) {
      this.#countedAs = status === 'PASSED' ? 'passed' : status === 'SKIPPED' ? 'skipped' : 'failed'
      outcomes[this.#countedAs]++
    }
    return combine(errors)
  }
}
