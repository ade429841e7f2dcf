// One attempt after another: takes its locks, opens it, ends it, and gathers all that went wrong. Nothing cuts that short.
import type { ITestCaseHookParameter } from '@cucumber/cucumber'
import type { Audit, AuditVerdict } from '../../../audit/audit'
import { combine, DisposalError, type ScenarioScopeError } from '../../../container/errors'
import type { Grant } from '../../../parallel/locks/claims'
import type { Outcomes } from '../../../parallel/outcomes'
import { halted } from '../../../platform/shutdown'
import { borrowStack } from '../../../platform/stack'
import { nextTurn } from '../../../platform/timers'
import { changedPaths } from '../../../properties/reading/changed-paths'
import type { Attempt } from '../../../scenario/attempt'
import type { ScenarioHost } from '../../../scenario/host'
import { followWorld } from '../../internals/async-context'
import type { Role } from '../roles/role'
import type { SupportCode } from '../support/support-code'
import { HeldLocks } from './held-locks'
import { detailsOf } from './scenario-details'
import type { Stopwatch } from './stopwatch'
import { uncaughtError, type UncaughtErrors } from './uncaught-errors'

interface Surroundings {
  readonly support: SupportCode
  readonly role: Role
  readonly outcomes: Outcomes
  readonly uncaught: UncaughtErrors
  readonly stopwatch: Stopwatch | undefined
}

interface Latest {
  readonly pickleId: string
  readonly attempt: number
  readonly hasSteps: boolean
  leak?: ScenarioScopeError
  countedAs?: keyof Outcomes
}

/** `skipped` is Cucumber's word for a hook that skips its scenario. */
type Opening = Promise<'skipped' | void> | undefined

const NO_FINDINGS: AuditVerdict = { failure: undefined, warning: undefined }

export class Attempts {
  audit: Audit | undefined
  /** The scenario was still waiting for its locks when `--fail-fast` stopped the run, so none of its hooks may run. */
  isCancelled = false
  /** The steps and hooks that Cucumber has prepared so far. */
  preparedCalls = 0
  /** Cucumber runs one call at a time, so any earlier one is over for it. */
  latestCall: object | undefined
  readonly #locks: HeldLocks
  /** The world parameters as the properties saw them. */
  readonly #firstParameters: object
  /** Hooks are not told the attempt's number, but a retry directly follows its predecessor, in the same worker. */
  #latest: Latest | undefined
  #ending: Promise<unknown> | undefined
  #isWaiting = false

  constructor(
    private readonly host: ScenarioHost,
    private readonly around: Surroundings,
  ) {
    this.#locks = new HeldLocks(host, around.support, around.role, around.stopwatch)
    this.#firstParameters = structuredClone(host.parameters)
  }

  get hasBegun(): boolean {
    return this.#latest !== undefined
  }

  get isIdle(): boolean {
    return !this.host.running && !this.#ending && !this.#isWaiting
  }

  /** Stays synchronous unless something has to be awaited. */
  begin(world: object, hook: ITestCaseHookParameter): Opening {
    const { host } = this
    this.isCancelled = false
    if (!this.#latest) host.properties.markOutdated(changedPaths(this.#firstParameters, host.parameters))
    const isRetry = this.#latest?.pickleId === hook.pickle.id
    const takeLocks = (): Promise<Grant | void> | undefined => {
      const granting = this.#locks.take(hook, isRetry)
      // Probes look at what is shared, so they need the locks too.
      if (!granting) return this.audit?.readProbes((probe) => this.#locks.allow(probe))
      return granting.then(async (grant) => {
        if (!grant.isCancelled) await this.audit?.readProbes((probe) => this.#locks.allow(probe))
        return grant
      })
    }
    const clearing = this.#clearTheWay(hook)
    const waiting = clearing ? clearing.then(() => this.#guarded(takeLocks())) : this.#guarded(takeLocks())
    if (!waiting) return this.#open(world, hook, isRetry)
    this.#isWaiting = true
    return waiting
      .finally(() => (this.#isWaiting = false))
      .then<'skipped' | void>((grant) => {
        this.isCancelled = grant?.isCancelled === true
        return this.isCancelled ? 'skipped' : this.#open(world, hook, isRetry, grant)
      })
  }

  /** The first caller gets the verdict. A later one only waits for the same ending. */
  end(attempt: Attempt): Promise<ScenarioScopeError | undefined> {
    if (this.#ending) return this.#ending.then(() => undefined)
    const { uncaught } = this.around
    uncaught.ending = attempt
    const ending = uncaught.during(this.#verdict(attempt), (error) => uncaught.ofAttempt.push(error))
    this.#ending = ending
    return ending.finally(() => {
      this.#ending = uncaught.ending = undefined
      this.#locks.release(attempt.result && attempt.result.status !== 'PASSED' ? attempt : undefined)
    })
  }

  /** Cucumber skips the After hooks of a scenario without steps once one of its hooks has not passed. */
  endLeftover(): Promise<unknown> | undefined {
    const attempt = this.host.running
    if (this.#ending || !attempt) return this.#ending?.then(nextTurn)
    attempt.isReportable = false
    return this.end(attempt).then((error) => error && this.host.reportLate(error))
  }

  /** Call when an After hook is due. If Cucumber skips it, no other scenario may come to this worker and free its locks. */
  endIfSkipped(): void {
    const { preparedCalls, host } = this
    const attempt = host.running
    if (!attempt || this.#latest?.hasSteps) return
    void nextTurn().then(() => this.preparedCalls === preparedCalls && host.running === attempt && this.endLeftover())
  }

  /** Waits until all that came before is disposed. What goes wrong meanwhile is not the coming scenario's fault. */
  #clearTheWay({ pickle }: ITestCaseHookParameter): Promise<void> | undefined {
    const leaveFeature = (): Promise<void> | undefined =>
      this.#guarded(this.host.leaveFeatureFor(pickle.uri)?.then(nextTurn))
    const ending = this.endLeftover()
    return ending ? ending.then(leaveFeature) : leaveFeature()
  }

  #guarded<T>(work: Promise<T> | undefined): Promise<T> | undefined {
    return work && this.around.uncaught.during(work)
  }

  #open(world: object, hook: ITestCaseHookParameter, isRetry: boolean, grant: Grant | void): Promise<void> | undefined {
    if (halted()) return halted()
    const { host, around } = this
    const previous = isRetry ? this.#latest : undefined
    if (previous) this.#prepareRetry(previous)
    const number = previous ? previous.attempt + 1 : 0
    this.#latest = { pickleId: hook.pickle.id, attempt: number, hasSteps: hook.pickle.steps.length > 0 }
    const attempt = host.open(detailsOf(hook, world, number, around.role.workerId, host.parameters))
    followWorld(world, attempt)
    this.#locks.lendValues(attempt, grant)
    this.audit?.begin(attempt)
    const starting = host.start(attempt)
    return starting && around.uncaught.interrupting(starting)
  }

  #prepareRetry({ leak, countedAs }: Latest): void {
    const { runtime } = this.host.root
    // The retry starts from the polluted state, so it would pass and hide the leak.
    if (leak) this.host.reportLate(leak)
    if (countedAs) this.around.outcomes[countedAs]--
    if (runtime.graph.hasRunBeans) this.around.role.runBeans(runtime).forgetFailedStarts()
  }

  async #verdict(attempt: Attempt): Promise<ScenarioScopeError | undefined> {
    const latest = this.#latest as Latest
    const errors: ScenarioScopeError[] = []
    const failures = (await this.host.end(attempt)) ?? []
    if (failures.length > 0) errors.push(borrowStack(new DisposalError(attempt.label, failures), failures[0]?.error))
    // Synchronous steps never reach the event loop, so what they left unhandled would surface many scenarios later.
    await nextTurn()
    const { failure, warning } = this.audit ? await this.audit.finish(attempt) : NO_FINDINGS
    if (warning) attempt.write('log', [warning.message])
    this.around.stopwatch?.attachTo(attempt)
    if (failure) errors.push((latest.leak = failure))
    for (const error of this.around.uncaught.ofAttempt.splice(0))
      errors.push(uncaughtError(`Code in ${attempt.label}`, error))
    if (errors.length > 0) attempt.result = { ...attempt.result, status: 'FAILED' }
    const status = attempt.result?.status
    if (status) {
      latest.countedAs = status === 'PASSED' ? 'passed' : status === 'SKIPPED' ? 'skipped' : 'failed'
      this.around.outcomes[latest.countedAs]++
    }
    return combine(errors)
  }
}
