// The Cucumber layer's module state.
import type { Audit } from '../audit/audit'
import type { ScenarioScopeError } from '../container/errors'
import { createStamp } from '../container/stamp'
import type { Attempt } from '../scenario/attempt'
import type { Run } from '../scenario/run'
import type { Wording } from './wording'

/** What one worker keeps from its BeforeAll hook to its AfterAll hook. */
export interface Worker {
  readonly run: Run
  readonly audit: Audit | undefined
  readonly id: string | undefined
  /** Hooks are not told the attempt's number, but a retry directly follows its predecessor, in the same worker. */
  previous: { readonly pickleId: string; readonly attempt: number; leak?: ScenarioScopeError } | undefined
}

/** What is kept while Cucumber loads one set of support files. */
export interface Loading {
  /** Differs from one load to the next. */
  readonly identity: object
  readonly wordings: Map<string, Wording>
  /** The `order` of hooks, by the function that Cucumber was given. */
  readonly orders: Map<unknown, number>
  closesCoordinator: boolean
}

export const state = {
  loading: undefined as Loading | undefined,
  worker: undefined as Worker | undefined,
  /** By World. */
  attempts: createStamp<Attempt>(),
  stepClasses: new WeakSet<object>(),
  /** Faults in step classes, kept for the start-up check. */
  problems: [] as ScenarioScopeError[],
  /** Decided in the first scenario: see async-context.ts. */
  readsWorldProxy: undefined as boolean | undefined,
}
