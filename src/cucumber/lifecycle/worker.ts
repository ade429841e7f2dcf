// The worker that this process or thread is. A serial run has one too.
import type { Audit } from '../../audit/audit'
import type { ScenarioScopeError } from '../../container/errors'
import type { ScenarioHost } from '../../scenario/host'

/** What one worker keeps from its BeforeAll hook to its AfterAll hook. */
export interface Worker {
  readonly host: ScenarioHost
  readonly audit: Audit | undefined
  readonly id: string | undefined
  /** Hooks are not told the attempt's number, but a retry directly follows its predecessor, in the same worker. */
  previous: { readonly pickleId: string; readonly attempt: number; leak?: ScenarioScopeError } | undefined
}

export const local = { worker: undefined as Worker | undefined }
