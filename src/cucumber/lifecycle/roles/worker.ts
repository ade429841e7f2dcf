// A process or thread that runs scenarios for a coordinator. It reaches run beans and locks through the hub.
import { isMainThread } from 'node:worker_threads'
import type { Tally } from '../../../audit/report/summary'
import type { ScenarioScopeError } from '../../../container/errors'
import { HubClient } from '../../../parallel/hub/hub-client'
import { isFirstToSay, type Ticket } from '../../../parallel/hub/protocol'
import type { Grant, LockRequest } from '../../../parallel/locks/claims'
import type { RunBeanService } from '../../../parallel/run-beans/run-beans'
import { addCleanUp, shutDown } from '../../../platform/process/shutdown'
import { assumeDebugging } from '../../../platform/process/timers'
import { shareWarnings, warn } from '../../../platform/process/warn'
import type { Attempt } from '../../../scenario/attempt'
import type { ScenarioHost } from '../../../scenario/host'
import { failsForGood } from '../../adapter/retries'
import type { RunOptions } from '../../adapter/workers'
import type { Role, RunForRole } from './role'

/** What the coordinator tells each worker as it starts. */
export interface Invitation {
  readonly ticket: Ticket
  readonly options: RunOptions | undefined
  readonly isUnderCommand: boolean
  readonly isDebugging: boolean
  /** False also where the coordinator does not know yet. */
  readonly hasScenarios: boolean
}

export class WorkerRole implements Role {
  readonly workerId = process.env.CUCUMBER_WORKER_ID ?? ''
  readonly runsScenarios = true
  readonly isUnderCommand: boolean
  readonly printsHookErrors = true
  readonly #hub: HubClient
  readonly #options: RunOptions | undefined
  readonly #removeCleanUp = addCleanUp({ linger })

  constructor(
    private readonly run: RunForRole,
    { ticket, options, isUnderCommand, isDebugging }: Invitation,
  ) {
    this.isUnderCommand = isUnderCommand
    this.#options = options
    this.#hub = new HubClient(ticket, {
      interrupt(signal) {
        shutDown(signal, signal ? undefined : 1)
        return run.outcomes
      },
      charge: (error) => run.charge(error),
    })
    shareWarnings((message) => isFirstToSay(ticket.address, message))
    // A thread is debugged with its process, and cannot tell.
    if (isDebugging && !isMainThread) assumeDebugging()
    // The coordinating process was killed. Its workers can still dispose their own beans.
    if (isMainThread) process.once('disconnect', () => shutDown(undefined, 1))
  }

  join({ parameters, root }: ScenarioHost): Promise<void> {
    return this.#hub.open(parameters, root.runtime.graph.hasLocks)
  }

  runBeans(): RunBeanService {
    return this.#hub
  }

  takeLocks(request: LockRequest): Promise<Grant> | undefined {
    return this.#hub.takeLocks(request)
  }

  releaseLocks(failed?: Attempt): void {
    // Cucumber skips what it hands out from now on, but not what it has handed to workers that wait for a lock.
    if (failed && this.#options?.failFast && failsForGood(failed, this.#options)) this.#hub.cancelWaitingScenarios()
    this.#hub.releaseLocks()
  }

  async report(tallies: Tally[]): Promise<void> {
    if (await this.#hub.report(tallies)) return
    const { Summary } = require('../../../audit/report/summary') as typeof import('../../../audit/report/summary')
    const summary = new Summary()
    summary.add(tallies)
    const text = summary.render()
    if (text) warn(text)
  }

  async interrupt(signal: NodeJS.Signals | undefined): Promise<void> {
    if (signal) this.#hub.interrupted(signal)
  }

  async end(): Promise<ScenarioScopeError | undefined> {
    const failure = await this.#hub.leave(this.run.outcomes)
    this.#removeCleanUp()
    return failure
  }
}

/** Were a worker process to go first, Cucumber would sum up the run as if it had finished. */
function linger(): Promise<void> | undefined {
  if (!isMainThread || !process.connected) return undefined
  return new Promise((resolve) => process.once('disconnect', resolve))
}
