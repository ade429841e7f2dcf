// The worker that this process or thread is. A serial run has one too. Its life is ours to keep, whatever Cucumber calls.
import type { Audit } from '../../audit/audit'
import type { ScenarioScopeError } from '../../container/errors'
import type { Attempt } from '../../scenario/attempt'
import type { ScenarioHost } from '../../scenario/host'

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
  /** Hooks are not told the attempt's number, but a retry directly follows its predecessor, in the same worker. */
  previous: { readonly pickleId: string; readonly attempt: number; leak?: ScenarioScopeError } | undefined
  /** The end of the latest attempt, while that lasts. */
  ending: { readonly attempt: Attempt; readonly done: Promise<unknown> } | undefined
  closing: Promise<unknown> | undefined
  /** Takes the uncaught errors while Cucumber is waiting for us, and not for the user's code. */
  takeStray: ((error: unknown) => void) | undefined
  /** Uncaught errors of the running attempt that Cucumber has not seen. */
  readonly strays: unknown[]
}

export const local = {
  worker: undefined as Worker | undefined,
  /** Set by a run hook. The coordinator of a parallel run has no worker until one of its hooks uses a bean. */
  context: undefined as RunContext | undefined,
}
