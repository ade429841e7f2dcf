// The options of a parallel run, which Cucumber gives to its workers and to no hook.
import { workerData } from 'node:worker_threads'
import type { Attempt } from '../../scenario/attempt'

export interface RunOptions {
  readonly failFast: boolean
  readonly strict: boolean
  readonly retry: number
  readonly retryTagFilter: string
}

/** From the first thing that a worker is told. Cucumber 10 nests it. */
export function runOptionsIn(message: unknown): RunOptions | undefined {
  const { initialize, options = initialize?.options } = (message ?? {}) as {
    readonly options?: RunOptions
    readonly initialize?: { readonly options?: RunOptions }
  }
  if (!options) return undefined
  const { failFast, strict, retry, retryTagFilter } = options
  return { failFast, strict, retry, retryTagFilter }
}

export function optionsInThread(): RunOptions | undefined {
  return runOptionsIn(workerData)
}

/** Whether an attempt that has ended fails the run, with no retry to come. */
export function failsForGood({ result, details }: Attempt, { strict, retry, retryTagFilter }: RunOptions): boolean {
  const status = result?.status
  if (status !== 'FAILED') return status === 'UNDEFINED' || status === 'AMBIGUOUS' || (status === 'PENDING' && strict)
  if (!(details.attempt < retry)) return true
  const { parse } = require('@cucumber/tag-expressions') as typeof import('@cucumber/tag-expressions')
  return Boolean(retryTagFilter) && !parse(retryTagFilter).evaluate([...details.tags])
}
