// The locks of the running scenario: taken before it opens, and given up after its beans are disposed.
import type { ITestCaseHookParameter } from '@cucumber/cucumber'
import type { Plan } from '../../../container/plan/plan'
import type { Claim, Grant } from '../../../parallel/locks/claims'
import type { Attempt } from '../../../scenario/attempt'
import type { ScenarioHost } from '../../../scenario/host'
import type { Role } from '../roles/role'
import { loadLocks, mentionsLocks } from '../support/load-locks'
import type { ScenarioLocks } from '../support/scenario-locks'
import type { SupportCode } from '../support/support-code'
import { lineOf } from './scenario-details'
import type { Stopwatch } from './stopwatch'

export class HeldLocks {
  #claim: Claim | undefined
  #locks: ScenarioLocks | undefined

  constructor(
    private readonly host: ScenarioHost,
    private readonly support: SupportCode,
    private readonly role: Role,
    private readonly stopwatch: Stopwatch | undefined,
  ) {
    const { runtime } = host.root
    if (!runtime.graph.hasLocks) return
    const { requireLocks } = loadBeanLocks()
    runtime.guard = (target): void => {
      const attempt = host.current()
      if (attempt && attempt === host.running) requireLocks(target, this.#claim, attempt)
    }
  }

  /** `undefined` when there is nothing to wait for. */
  take(hook: ITestCaseHookParameter, isRetry: boolean): Promise<Grant> | undefined {
    const { pickle } = hook
    const { graph } = this.host.root.runtime
    this.#claim = undefined
    if (graph.hasLocks || mentionsLocks(pickle)) {
      this.#locks ??= loadLocks(this.support, graph)
      this.#locks.warnOfMisspeltTags(pickle)
      this.#claim = this.#locks.claimOf(pickle)
    }
    const describe = (): string => `the scenario ${JSON.stringify(pickle.name)} (${pickle.uri}:${lineOf(hook)})`
    const granting = this.role.takeLocks({ claim: this.#claim, isRetry, describe })
    return this.stopwatch ? this.stopwatch.timeWait(this.#claim, granting) : granting
  }

  /** Tells the attempt which values it holds. Where nothing had to be granted, no other scenario holds any. */
  lendValues(attempt: Attempt, grant: Grant | void): void {
    const { graph } = this.host.root.runtime
    const pools = this.#claim?.pools
    if (!graph.hasLocks) return
    attempt.poolValues = (definition): number | undefined => {
      const pool = loadBeanLocks().poolOf(graph.planOf(definition) as Plan)
      return pools?.includes(pool) ? (grant?.values?.get(pool.id) ?? 0) : undefined
    }
  }

  /** Whether no other scenario can be changing what the bean leads to. */
  allow(bean: Plan): boolean {
    const isShared = this.role.workerId !== undefined && this.host.root.runtime.graph.hasLocks
    return !isShared || loadBeanLocks().covers(this.#claim, bean)
  }

  release(failed: Attempt | undefined): void {
    this.role.releaseLocks(failed)
  }
}

function loadBeanLocks(): typeof import('../../../parallel/locks/bean-locks') {
  return require('../../../parallel/locks/bean-locks') as typeof import('../../../parallel/locks/bean-locks')
}
