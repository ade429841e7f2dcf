// One attempt after another: takes its locks, opens it, admits its calls, and ends it.
import type { ITestCaseHookParameter } from '@cucumber/cucumber'
import type { ScenarioScopeError } from '../../../container/errors'
import type { FailureReport } from '../../../evidence/failure-report'
import type { Grant } from '../../../parallel/locks/claims'
import { halted } from '../../../platform/process/shutdown'
import { nextTurn } from '../../../platform/process/timers'
import { changedPaths } from '../../../properties/reading/changed-paths'
import type { Attempt } from '../../../scenario/attempt'
import { followWorld } from '../../adapter/async-context'
import { Retries } from '../../adapter/retries'
import { outOfOrder } from '../../adapter/version'
import type { Role } from '../roles/role'
import type { SupportCode } from '../support/support-code'
import type { Call } from './call'
import { HeldLocks } from './held-locks'
import { detailsOf } from './scenario-details'
import { Verdicts, type VerdictSources } from './verdicts'

/** What attempts need of the runner. */
interface AttemptRunner extends VerdictSources {
  readonly support: SupportCode
  readonly role: Role
  readonly failures: FailureReport
}

/** `skipped` is Cucumber's word for a hook that skips its scenario. */
type Opening = Promise<'skipped' | void> | undefined

export class Attempts {
  readonly retries = new Retries()
  /** The scenario was still waiting for its locks when `--fail-fast` stopped the run, so none of its hooks may run. */
  isCancelled = false
  /** What our Before hook was last given. */
  hook: ITestCaseHookParameter | undefined
  /** From our Before hook to our After hook. */
  world: object | undefined
  /** Cucumber runs one call at a time, so any earlier one is over for it. */
  #call: Call | undefined
  readonly #locks: HeldLocks
  readonly #verdicts: Verdicts
  /** The world parameters as the properties saw them. */
  readonly #firstParameters: object
  #ending: Promise<unknown> | undefined
  #isWaiting = false

  constructor(private readonly runner: AttemptRunner) {
    const { host, uncaught, failures } = runner
    this.#locks = new HeldLocks(host, runner.support, runner.role, runner.stopwatch)
    this.#verdicts = new Verdicts(runner)
    this.#firstParameters = structuredClone(host.parameters)
    uncaught.leftToCucumber = (error): void => {
      if (!this.#call?.isAwaited || !host.running) return
      this.#call.end(true)
      void failures.failed(host.running, error, 'uncaught')
      this.hookHasNotPassed()
    }
  }

  get isIdle(): boolean {
    return !this.runner.host.running && !this.#ending && !this.#isWaiting
  }

  /** Stays synchronous unless something has to be awaited. */
  begin(world: object, hook: ITestCaseHookParameter): Opening {
    const { host, audit } = this.runner
    if (!this.hook) host.properties.markOutdated(changedPaths(this.#firstParameters, host.parameters))
    this.hook = hook
    this.world = world
    this.isCancelled = false
    const number = this.retries.numberOf(hook)
    const takeLocks = (): Promise<Grant | void> | undefined => {
      const granting = this.#locks.take(hook, number > 0)
      // Probes look at what is shared, so they need the locks too.
      if (!granting) return audit?.readProbes((probe) => this.#locks.allow(probe))
      return granting.then(async (grant) => {
        if (!grant.isCancelled) await audit?.readProbes((probe) => this.#locks.allow(probe))
        return grant
      })
    }
    const clearing = this.#clearTheWay(hook)
    const waiting = clearing ? clearing.then(() => this.#guarded(takeLocks())) : this.#guarded(takeLocks())
    if (!waiting) return this.#open(world, hook, number)
    this.#isWaiting = true
    return waiting
      .finally(() => (this.#isWaiting = false))
      .then<'skipped' | void>((grant) => {
        this.isCancelled = grant?.isCancelled === true
        return this.isCancelled ? 'skipped' : this.#open(world, hook, number, grant)
      })
  }

  /** Our two hooks have to enclose every call of a scenario, or it would run without its locks and its beans. */
  admit(call: Call): void {
    if (call.world !== this.world) throw outOfOrder()
    if (this.#call?.isAwaited) this.#call.end(true)
    this.#call = call
  }

  /**
   * In a scenario without steps, Cucumber then skips our After hook, and no further scenario may come to this worker and
   * free its locks. Were the hook to come, it would come before the event loop turns.
   */
  hookHasNotPassed(): void {
    const [call, { world, hook }] = [this.#call, this]
    if (hook?.pickle.steps.length !== 0) return
    void nextTurn().then(() => this.#call === call && this.world === world && this.endLeftover())
  }

  /** The first caller gets the verdict. A later one only waits for the same ending. */
  end(attempt: Attempt): Promise<ScenarioScopeError | undefined> {
    if (this.#ending) return this.#ending.then(() => undefined)
    const { uncaught } = this.runner
    if (this.#call?.isAwaited) this.#call.end(true)
    this.#call = undefined
    uncaught.ending = attempt
    const ending = uncaught.during(this.#verdicts.reach(attempt), (error) => uncaught.ofAttempt.push(error))
    this.#ending = ending
    return ending.finally(() => {
      this.#ending = uncaught.ending = undefined
      this.#locks.release(attempt.result && attempt.result.status !== 'PASSED' ? attempt : undefined)
    })
  }

  /** Ends an attempt whose After hook will not run. */
  endLeftover(): Promise<unknown> | undefined {
    const { host } = this.runner
    const attempt = host.running
    if (this.#ending || !attempt) return this.#ending?.then(nextTurn)
    attempt.isReportable = false
    return this.end(attempt).then((error) => error && host.reportLate(error))
  }

  /** Waits until all that came before is disposed. What goes wrong meanwhile is not the coming scenario's fault. */
  #clearTheWay({ pickle }: ITestCaseHookParameter): Promise<void> | undefined {
    const leaveFeature = (): Promise<void> | undefined =>
      this.#guarded(this.runner.host.leaveFeatureFor(pickle.uri)?.then(nextTurn))
    const ending = this.endLeftover()
    return ending ? ending.then(leaveFeature) : leaveFeature()
  }

  #guarded<T>(work: Promise<T> | undefined): Promise<T> | undefined {
    return work && this.runner.uncaught.during(work)
  }

  #open(world: object, hook: ITestCaseHookParameter, number: number, grant: Grant | void): Promise<void> | undefined {
    if (halted()) return halted()
    const { host, role, audit, uncaught, failures } = this.runner
    const { runtime } = host.root
    this.#verdicts.begin(number > 0)
    if (number > 0 && runtime.graph.hasRunBeans) role.runBeans(runtime).forgetFailedStarts()
    const attempt = host.open(detailsOf(hook, world, number, role.workerId, host.parameters))
    followWorld(world, attempt)
    this.#locks.lendValues(attempt, grant)
    failures.begin(attempt)
    audit?.begin(attempt)
    const starting = host.start(attempt)
    return starting && uncaught.interrupting(starting)
  }
}
