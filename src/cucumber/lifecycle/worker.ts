// The worker that this process or thread is. A serial run has one too. Its life is ours to keep, whatever Cucumber calls.
import type { Audit } from '../../audit/audit'
import type { Summary } from '../../audit/report'
import type { Definition } from '../../container/declare/definition'
import type { ScenarioScopeError } from '../../container/errors'
import type { Claim } from '../../parallel/locks/claims'
import type { Hub } from '../../parallel/hub/hub'
import type { RunBeans } from '../../parallel/run-beans/run-beans'
import type { HubClient } from '../../parallel/hub/hub-client'
import type { Attempt } from '../../scenario/attempt'
import type { ScenarioHost } from '../../scenario/host'
import type { Library } from '../internals/builder'
import type { MethodChooser } from '../internals/supervise'

export interface RunContext {
  readonly parameters: Readonly<Record<string, unknown>>
}

export interface Worker {
  /** Only ever moves forward. It is opening until its first scenario does. */
  phase: 'opening' | 'open' | 'closing' | 'closed'
  readonly host: ScenarioHost
  readonly audit: Audit | undefined
  readonly id: string | undefined
  /** The world parameters as the properties saw them. */
  readonly firstParameters: object
  /** The locks of the latest attempt. */
  claim: Claim | undefined
  /** Hooks are not told the attempt's number, but a retry directly follows its predecessor, in the same worker. */
  previous: { readonly pickleId: string; readonly attempt: number; leak?: ScenarioScopeError } | undefined
  /** The end of the latest attempt, while that lasts. */
  ending: { readonly attempt: Attempt; readonly done: Promise<unknown> } | undefined
  closing: Promise<unknown> | undefined
  /** Takes the uncaught errors while Cucumber is waiting for us, and not for the user's code. */
  takeUncaught: ((error: unknown) => void) | undefined
  /** Uncaught errors of the running attempt that Cucumber has not seen. */
  readonly uncaught: unknown[]
}

/** What is kept of one load of the support code. */
export interface Loading {
  readonly identity: object
  /** Decorated steps and hooks, by the options that Cucumber was given, and parameter types by name. */
  readonly decorated: Map<object | string, Decorated>
  /** Those of the steps and hooks, and the World's class, before any wrapper. */
  functions: object[]
  /** Once it has been finalized. */
  library: Library | undefined
}

export interface Decorated {
  readonly choose?: MethodChooser
  readonly order?: number | undefined
  /** The step classes that it may run on in a scenario with these tags, or in any scenario. */
  classes?(tags?: readonly string[]): Definition[]
}

export const local = {
  loading: undefined as Loading | undefined,
  /** In a worker of a parallel run. */
  parallel: undefined as
    { readonly id: string; readonly seat: HubClient; readonly isUnderCommand: boolean } | undefined,
  /** In the coordinating process of a parallel run. */
  hub: undefined as Hub | undefined,
  /** There or in a serial run: what the audit has warned of. */
  summary: undefined as Summary | undefined,
  /** There or in a serial run, from the first time that one is needed. */
  runBeans: undefined as RunBeans | undefined,
  worker: undefined as Worker | undefined,
  /** The start-up check has failed, so the run hooks that Cucumber still calls have nothing to do. */
  isRefused: false,
  /** Set by a run hook. The coordinator of a parallel run has no worker until one of its hooks uses a bean. */
  context: undefined as RunContext | undefined,
}
