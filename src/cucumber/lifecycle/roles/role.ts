// What one process or thread does for a run. Hooks ask the role, and never ask which role it is.
import type { Tally } from '../../../audit/report/summary'
import type { ScenarioScopeError } from '../../../container/errors'
import type { Runtime } from '../../../container/resolve/runtime'
import type { Grant, LockRequest } from '../../../parallel/locks/claims'
import type { Outcomes } from '../../../parallel/outcomes'
import type { RunBeanService } from '../../../parallel/run-beans/run-beans'
import type { ScenarioHost } from '../../../scenario/host'
import type { Attempt } from '../../../scenario/attempt'

export interface Role {
  readonly workerId: string | undefined
  readonly runsScenarios: boolean
  /** Whether the run was started by the `cucumber-js` command, and not through Cucumber's API. */
  readonly isUnderCommand: boolean
  /** Whether Cucumber prints what a run hook throws here, whoever started the run. */
  readonly printsHookErrors: boolean
  /** Call once the start-up check has passed, before the first scenario. */
  join(host: ScenarioHost): Promise<void> | undefined
  runBeans(runtime: Runtime): RunBeanService
  /** Call for every attempt. `undefined` when there is nothing to wait for. */
  takeLocks(request: LockRequest): Promise<Grant> | undefined
  /** `failed` is the attempt, if that did not pass. */
  releaseLocks(failed?: Attempt): void
  /** Takes the audit's findings, which are summed up once, at the end of the run. */
  report(tallies: Tally[]): Promise<void>
  /** Call as soon as the run is stopped early. Resolves when the singletons of this process or thread may be disposed. */
  interrupt(signal: NodeJS.Signals | undefined): Promise<void>
  /** Call when those are disposed. Gives what went wrong. */
  end(): Promise<ScenarioScopeError | undefined>
}

/** What a role may ask of the run that it serves. */
export interface RunForRole {
  /** Of the scenarios that have ended in this process or thread. */
  readonly outcomes: Outcomes
  /** Runs the start-up check if this is the first call. */
  hostFor(parameters: Readonly<Record<string, unknown>>): ScenarioHost
  /** Charges an uncaught error to the running scenario, or else to the run. */
  charge(error: unknown): void
  /** Disposes the singletons, and then ends the role. */
  end(): Promise<ScenarioScopeError | undefined>
}
