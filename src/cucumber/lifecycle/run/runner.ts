// The singletons of one process or thread, from the start-up check to their disposal, and the scenarios that pass through.
import type { Audit } from '../../../audit/audit'
import { AuditError } from '../../../audit/errors'
import { AsyncBeanError, numbered } from '../../../container/errors'
import { suggestShape } from '../../../container/resolve/proxy/warnings'
import type { Slot } from '../../../container/resolve/slot'
import { startEager } from '../../../container/resolve/warm-up'
import { FailureReport } from '../../../evidence/failure-report'
import type { Outcomes } from '../../../parallel/outcomes'
import { hideOwnFrames } from '../../../platform/source/stack'
import { nextTurn } from '../../../platform/process/timers'
import { bypassStderrStream } from '../../../platform/process/warn'
import type { ScenarioHost } from '../../../scenario/host'
import { RepeatedFailures } from '../../../scenario/failures/repeated-failures'
import { auditMode, configured, isSwitchedOn, listOf } from '../../../scenario/settings'
import { beforeEachWorld } from '../../adapter/run-events'
import type { Role } from '../roles/role'
import { checkedHost } from '../support/start-up-check'
import type { SupportCode } from '../support/support-code'
import { Attempts } from './attempts'
import type { Stopwatch } from './stopwatch'
import { UncaughtErrors } from '../../../scenario/failures/uncaught-errors'

export class Runner {
  readonly host: ScenarioHost
  readonly uncaught: UncaughtErrors
  readonly attempts: Attempts
  readonly failures = new FailureReport()
  readonly stopwatch: Stopwatch | undefined
  audit: Audit | undefined
  /** Never, in a coordinator. */
  hasStarted = false
  readonly #repeated = new RepeatedFailures()
  #stopWatchingWorlds: (() => void) | undefined
  #owesEagerBeans = false

  /** Runs the start-up check, and builds no bean. */
  constructor(
    readonly support: SupportCode,
    readonly role: Role,
    parameters: Readonly<Record<string, unknown>>,
    readonly outcomes: Outcomes,
  ) {
    bypassStderrStream()
    this.host = checkedHost(support, parameters, (slot) => this.#makeStandIn(slot))
    this.uncaught = new UncaughtErrors(this.host)
    this.stopwatch = this.#openStopwatch()
    this.attempts = new Attempts(this)
  }

  /**
   * An eager run bean is slow and often wasted, since tags or a shard may select no scenario. So unless `isNeeded`,
   * the eager beans of a suite that has one wait for the first scenario, or for the user's first run hook.
   */
  async start(isNeeded: boolean): Promise<void> {
    const { root } = this.host
    this.hasStarted = true
    this.audit = this.#openAudit()
    const { library, hasOwnWorld } = this.support
    if (this.audit && library && hasOwnWorld)
      this.#stopWatchingWorlds = beforeEachWorld(library, () => this.audit?.beforeWorld())
    await this.role.join(this.host)
    this.#owesEagerBeans = true
    if (!root.scope.eager.some(({ standsInFor }) => standsInFor)) return this.startEagerBeans()
    if (!isNeeded) return undefined
    // As where they wait, a failure goes to each scenario, whose retry tries again.
    return this.startEagerBeans((error) => {
      if (error instanceof AsyncBeanError) throw error
      this.#owesEagerBeans = true
    })
  }

  /** Each scenario also starts those that are missing, as it opens. `onFailure` gets no uncaught error. */
  startEagerBeans(onFailure?: (error: unknown) => void): Promise<void> | undefined {
    if (!this.#owesEagerBeans || this.attempts.hook) return undefined
    this.#owesEagerBeans = false
    const starting = startEager(this.host.root)?.catch(onFailure)
    return starting && this.uncaught.interrupting(starting)
  }

  /** Throws the error of a step or a scenario hook, once it has been reported there. */
  failCall(error: unknown, isOurs: boolean): Promise<never> {
    const attempt = this.host.running
    const shown = this.#repeated.shorten(this.explain(error, isOurs), attempt)
    suggestShape(error, this.host.root.runtime.graph)
    const reporting = attempt && !attempt.isEnding && this.failures.failed(attempt, shown)
    const rethrow = (): never => {
      this.attempts.hookHasNotPassed()
      throw shown
    }
    return reporting ? this.uncaught.during(reporting).then(rethrow) : rethrow()
  }

  /** Readies an error of the user's code for the report. `isOurs` for a step or hook that this library defined. */
  explain(error: unknown, isOurs: boolean): unknown {
    hideOwnFrames(error)
    const { addAdvice } = require('./advice') as typeof import('./advice')
    addAdvice(error, { isOurs, workerId: this.role.workerId })
    return error
  }

  /** What goes wrong is added to the host's `lateFailures`. */
  async close(): Promise<void> {
    const { host, audit } = this
    await this.attempts.endLeftover()
    await this.uncaught.during(host.close().then(nextTurn))
    this.failures.close()
    this.stopwatch?.tellTheRest()
    if (!audit) return
    this.#stopWatchingWorlds?.()
    audit.close()
    if (audit.summary.tallies.length > 0) await this.role.report(audit.summary.tallies)
    if (['fail', 'strict'].includes(audit.settings.mode) && host.lateAccesses.length > 0) {
      const problem = `Code outlived its scenario:\n${numbered(host.lateAccesses)}`
      host.lateFailures.push(new AuditError(problem, 'await that work, or stop it on Scenario.signal.'))
    }
  }

  #makeStandIn(slot: Slot): Promise<unknown> {
    const { standInFor } =
      require('../../../parallel/run-beans/stand-in') as typeof import('../../../parallel/run-beans/stand-in')
    return standInFor(slot, this.role.runBeans(slot.store.runtime))
  }

  #openStopwatch(): Stopwatch | undefined {
    if (!isSwitchedOn('timings')) return undefined
    const { Stopwatch } = require('./stopwatch') as typeof import('./stopwatch')
    return new Stopwatch(this.host.root.runtime)
  }

  /** A run without the audit does not pay for loading it. */
  #openAudit(): Audit | undefined {
    const settings = {
      mode: auditMode(),
      restores: isSwitchedOn('restore'),
      ignored: listOf(configured.settings.auditIgnore),
    }
    if (settings.mode === 'off' && !settings.restores) return undefined
    const { Audit } = require('../../../audit/audit') as typeof import('../../../audit/audit')
    return new Audit(this.host.root.runtime, { ...settings, glue: () => this.support.functions })
  }
}
