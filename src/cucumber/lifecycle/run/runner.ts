// The singletons of one process or thread, from the start-up check to their disposal, and the scenarios that pass through.
import type { Audit } from '../../../audit/audit'
import { AuditError } from '../../../audit/errors'
import { AsyncBeanError, numbered } from '../../../container/errors'
import type { Slot } from '../../../container/resolve/slot'
import { startEager } from '../../../container/resolve/warm-up'
import type { Outcomes } from '../../../parallel/outcomes'
import { hideOwnFrames } from '../../../platform/stack'
import { nextTurn } from '../../../platform/timers'
import { bypassStderrStream } from '../../../platform/warn'
import type { ScenarioHost } from '../../../scenario/host'
import { auditMode, configured, isSwitchedOn, listOf } from '../../../scenario/settings'
import { beforeEachWorld } from '../../internals/run-events'
import type { Role } from '../roles/role'
import { checkedHost } from '../support/start-up-check'
import type { SupportCode } from '../support/support-code'
import { Attempts } from './attempts'
import type { Stopwatch } from './stopwatch'
import { UncaughtErrors } from './uncaught-errors'

export class Runner {
  readonly host: ScenarioHost
  readonly uncaught: UncaughtErrors
  readonly attempts: Attempts
  /** Never, in a coordinator. */
  hasStarted = false
  readonly #stopwatch: Stopwatch | undefined
  #audit: Audit | undefined
  #stopWatchingWorlds: (() => void) | undefined
  #owesEagerBeans = false

  /** Runs the start-up check, and builds no bean. */
  constructor(
    private readonly support: SupportCode,
    private readonly role: Role,
    parameters: Readonly<Record<string, unknown>>,
    outcomes: Outcomes,
  ) {
    bypassStderrStream()
    this.host = checkedHost(support, parameters, (slot) => this.#makeStandIn(slot))
    this.uncaught = new UncaughtErrors(this.host)
    this.#stopwatch = this.#openStopwatch()
    this.attempts = new Attempts(this.host, {
      support,
      role,
      outcomes,
      uncaught: this.uncaught,
      stopwatch: this.#stopwatch,
    })
  }

  get isIdle(): boolean {
    return this.attempts.isIdle
  }

  /**
   * An eager run bean is slow and often wasted, since tags or a shard may select no scenario. So unless `isNeeded`,
   * the eager beans of a suite that has one wait for the first scenario, or for the user's first run hook.
   */
  async start(isNeeded: boolean): Promise<void> {
    const { root } = this.host
    this.hasStarted = true
    this.#audit = this.attempts.audit = this.#openAudit()
    const { library, hasOwnWorld } = this.support
    if (this.#audit && library && hasOwnWorld)
      this.#stopWatchingWorlds = beforeEachWorld(library, () => this.#audit?.beforeWorld())
    await this.role.join(this.host)
    this.#owesEagerBeans = true
    if (!root.scope.eager.some(({ standsInFor }) => standsInFor)) return this.startEagerBeans()
    if (!isNeeded) return undefined
    // As where they wait, a failure goes to each scenario, whose retry tries again.
    return this.startEagerBeans()?.catch((error: unknown) => {
      if (error instanceof AsyncBeanError) throw error
      this.#owesEagerBeans = true
    })
  }

  /** Each scenario also starts those that are missing, as it opens. */
  startEagerBeans(): Promise<void> | undefined {
    if (!this.#owesEagerBeans || this.attempts.hasBegun) return undefined
    this.#owesEagerBeans = false
    const starting = startEager(this.host.root)
    return starting && this.uncaught.interrupting(starting)
  }

  /** Readies an error of the user's code for the report. `isOurs` for a step or hook that this library defined. */
  explain(error: unknown, isOurs: boolean): void {
    hideOwnFrames(error)
    const { addAdvice } = require('./advice') as typeof import('./advice')
    addAdvice(error, { isOurs, workerId: this.role.workerId })
  }

  /** What goes wrong is added to the host's `lateFailures`. */
  async close(): Promise<void> {
    const { host } = this
    const audit = this.#audit
    await this.attempts.endLeftover()
    await this.uncaught.during(host.close().then(nextTurn))
    this.#stopwatch?.tellTheRest()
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
