// The first process of a parallel run. It owns what a serial run owns, runs no scenario, and serves its workers by a hub.
import { AsyncLocalStorage } from 'node:async_hooks'
import type { Tally } from '../../../audit/report/summary'
import { registry } from '../../../container/declare/registry'
import type { ScenarioScopeError } from '../../../container/errors'
import type { Plan } from '../../../container/plan/plan'
import type { Runtime } from '../../../container/resolve/runtime'
import { Hub, type HubOwner } from '../../../parallel/hub/hub'
import { isFirstToSay } from '../../../parallel/hub/protocol'
import { NO_CLAIM } from '../../../parallel/locks/claims'
import type { AssignmentRule } from '../../../parallel/locks/scheduler'
import type { RunBeans } from '../../../parallel/run-beans/run-beans'
import { addCleanUp, shutDown } from '../../../platform/process/shutdown'
import { isDebugging, nextTurn } from '../../../platform/process/timers'
import { claimUncaughtErrors, type Uncaught } from '../../../platform/process/uncaught-errors'
import { bypassStderrStream, shareWarnings, warn } from '../../../platform/process/warn'
import type { Pickle } from '../../adapter/builder'
import { selectsScenarios } from '../../adapter/selection'
import type { StartingWorker } from '../../adapter/workers'
import { loadLocks, mentionsLocks } from '../support/load-locks'
import type { SupportCode } from '../support/support-code'
import type { RunForRole } from './role'
import { SerialRole } from './serial'
import type { Invitation } from './worker'

/** Set while a run bean's method works for a worker. Gives that worker an error, unless the call is over. */
const caller = new AsyncLocalStorage<(error: unknown) => boolean>()

export class CoordinatorRole extends SerialRole {
  override readonly runsScenarios = false
  readonly #hub: Hub
  readonly #removeCleanUp: () => void
  readonly #stopSharingWarnings: () => void
  readonly #closeHub = (): void => this.#hub.close()
  #isWatchingRunBeans = false
  #hasEnded = false

  constructor(
    run: RunForRole,
    private readonly support: SupportCode,
  ) {
    super(run)
    this.#hub = new Hub(this.#owner())
    bypassStderrStream()
    this.#stopSharingWarnings = shareWarnings((message) => isFirstToSay(this.#hub.address, message))
    this.#removeCleanUp = addCleanUp({ last: this.#closeHub })
    process.once('exit', this.#closeHub)
    claimUncaughtErrors(passToCaller)
  }

  invite({ exited, options }: StartingWorker, hasScenarios: boolean): Invitation {
    const { isUnderCommand } = this
    return { ticket: this.#hub.expect(exited), options, isUnderCommand, hasScenarios, isDebugging: isDebugging() }
  }

  /** While the workers load, where it is sure that they will ask for these beans and nothing has to come before. */
  startEagerRunBeans({ options, parameters }: StartingWorker, hasScenarios: boolean): void {
    if (!registry.hasEagerRunBeans || this.support.hasCoordinatorHooks || !parameters || options?.dryRun !== false)
      return
    const start = async (): Promise<void> => {
      // So that all workers are started first.
      await nextTurn()
      if (!(await (hasScenarios || selectsScenarios())) || this.#hasEnded) return
      const { runtime } = this.run.hostFor(parameters).root
      for (const { standsInFor } of runtime.root.scope.eager) if (standsInFor) this.runBeans(runtime).begin(standsInFor)
    }
    // The workers meet the same failure, and report it.
    start().catch(() => {})
  }

  /** The user's own rule, with a preference for scenarios that need not wait for a lock. */
  assignment(pickles: readonly Pickle[], rule: AssignmentRule<Pickle>): AssignmentRule<Pickle> {
    const { hasBeanLocks } = this.#hub
    if (!hasBeanLocks && !pickles.some(mentionsLocks)) return rule
    const { Scheduler } =
      require('../../../parallel/locks/scheduler') as typeof import('../../../parallel/locks/scheduler')
    const locks = loadLocks(this.support, hasBeanLocks ? this.#runtime().graph : undefined)
    const scheduler = new Scheduler(pickles, (pickle) => locks.claimOf(pickle) ?? NO_CLAIM, rule)
    return (pickle, running) => scheduler.accepts(pickle, running)
  }

  override runBeans(runtime: Runtime): RunBeans {
    const runBeans = super.runBeans(runtime)
    if (!this.#isWatchingRunBeans) runBeans.watch((change) => this.#hub.broadcast(change))
    this.#isWatchingRunBeans = true
    return runBeans
  }

  override async interrupt(signal: NodeJS.Signals | undefined): Promise<void> {
    const { outcomes, allLeft } = this.#hub.interrupt(signal)
    this.announce(signal, await outcomes)
    await allLeft
  }

  override async end(): Promise<ScenarioScopeError | undefined> {
    this.#hasEnded = true
    const failure = await super.end()
    this.#stopSharingWarnings()
    this.#closeHub()
    this.#removeCleanUp()
    process.off('exit', this.#closeHub)
    return failure
  }

  #runtime(): Runtime {
    return this.run.hostFor(this.#hub.parameters).root.runtime
  }

  #owner(): HubOwner {
    const runBeans = (): RunBeans => this.runBeans(this.#runtime())
    return {
      outline: async (id) => {
        const answer = await runBeans().outline(id)
        // In a serial run, `bean(T)` in another run bean's method finds the stand-in that the worker has made.
        const standIn = 'value' in answer && (runBeans().planOf(id).standIn as Plan)
        if (standIn)
          await this.#runtime()
            .root.obtain(standIn, undefined)
            .starting?.catch(() => {})
        return answer
      },
      call: async (id, method, args, chargeCaller) => {
        let isOver = false
        const charge = (error: unknown): boolean => !isOver && (chargeCaller(error), true)
        const answer = await runBeans().call(id, method, args, (work) => caller.run(charge, work))
        // What the method has left unhandled comes to light in this turn of the event loop.
        await nextTurn()
        isOver = true
        return answer
      },
      forgetFailedStarts: () => runBeans().forgetFailedStarts(),
      report: (tallies) => this.report(tallies as Tally[]),
      interrupted: (signal) => shutDown(signal),
      finished: async (hasCrashed) => {
        if (!this.support.hasCoordinatorHooks) return this.run.end()
        // After a crash, Cucumber runs no hook in the coordinator.
        const failure = hasCrashed ? await this.run.end() : undefined
        if (failure) warn(failure.message)
        return undefined
      },
    }
  }
}

function passToCaller({ error, isFatal }: Uncaught): boolean {
  return isFatal && (caller.getStore()?.(error) ?? false)
}
