// All that we assume about retries: one directly follows the failed attempt, in the same worker. Hooks are not told an
// attempt's number, so it is counted here. What Cucumber tells After hooks of a coming retry is the witness.
import type { ITestCaseHookParameter } from '@cucumber/cucumber'
import type { Attempt } from '../../scenario/attempt'
import type { SetupError } from './errors'
import { unsupported } from './version'

export interface RetryOptions {
  readonly strict: boolean
  readonly retry: number
  readonly retryTagFilter: string
}

/** Follows the attempts of one worker. */
export class Retries {
  #pickleId: string | undefined
  #number = 0
  #mayBeRetried = false
  #isAnnounced = false

  /** Call as an attempt begins. From 0. */
  numberOf({ pickle }: ITestCaseHookParameter): number {
    const isRetry = this.#mayBeRetried && pickle.id === this.#pickleId
    const missed = isRetry ? undefined : this.missedRetry()
    this.#pickleId = pickle.id
    this.#number = isRetry ? this.#number + 1 : 0
    this.#mayBeRetried = true
    this.#isAnnounced = false
    if (missed) throw missed
    return this.#number
  }

  /** Call from the last After hook, which Cucumber may skip. `hasFailed` if that hook itself fails. */
  ended({ result, willBeRetried }: ITestCaseHookParameter, hasFailed: boolean): void {
    this.#mayBeRetried = hasFailed || result?.status === 'FAILED'
    this.#isAnnounced = willBeRetried === true
  }

  /** Call when something else than a retry comes next. */
  missedRetry(): SetupError | undefined {
    return this.#isAnnounced ? unsupported('does not run a retry next, in the same worker') : undefined
  }
}

/** Whether an attempt that has ended fails the run, with no retry to come. */
export function failsForGood({ result, details }: Attempt, { strict, retry, retryTagFilter }: RetryOptions): boolean {
  const status = result?.status
  if (status !== 'FAILED') return status === 'UNDEFINED' || status === 'AMBIGUOUS' || (status === 'PENDING' && strict)
  if (!(details.attempt < retry)) return true
  const { parse } = require('@cucumber/tag-expressions') as typeof import('@cucumber/tag-expressions')
  return Boolean(retryTagFilter) && !parse(retryTagFilter).evaluate([...details.tags])
}
