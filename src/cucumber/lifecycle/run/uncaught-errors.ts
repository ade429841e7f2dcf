// Decides who answers for an uncaught exception or an unhandled rejection. Left to Cucumber, it would fail whatever step
// is running, cut a disposal short, or end the process with nothing disposed.
import { describeError, ScenarioScopeError } from '../../../container/errors'
import { borrowStack } from '../../../platform/stack'
import { claimUncaughtErrors, type Uncaught } from '../../../platform/uncaught-errors'
import { warn } from '../../../platform/warn'
import { contextAttempt } from '../../../scenario/current-attempt'
import { shieldFromLateErrors } from '../../../scenario/late-errors'
import { local, type Worker } from '../worker'

/** Call when a worker or a scenario opens, in case the suite has removed the process's listeners. */
export function watchForUncaught(): void {
  shieldFromLateErrors()
  claimUncaughtErrors(claim)
}

/** Rejects at the first uncaught error, which may be the reason why `work` will never finish. */
export function unlessUncaught<T>(worker: Worker, work: Promise<T>): Promise<T> {
  let fail!: (error: unknown) => void
  const uncaught = new Promise<never>((_resolve, reject) => {
    fail = reject
  })
  let hasFailed = false
  return takingUncaught(worker, Promise.race([work, uncaught]), (error) => {
    // Two may come in one turn, and a promise takes only the first.
    if (hasFailed) chargeUncaught(worker, error)
    else fail(error)
    hasFailed = true
  })
}

/** Lets `work` go on, and gives uncaught errors to `take`. */
export async function takingUncaught<T>(worker: Worker, work: Promise<T>, take: (error: unknown) => void): Promise<T> {
  worker.takeUncaught = take
  try {
    return await work
  } finally {
    if (worker.takeUncaught === take) worker.takeUncaught = undefined
  }
}

export function uncaughtError(source: string, error: unknown): ScenarioScopeError {
  const problem = `${source} did not catch this ${describeError(error)}`
  return borrowStack(
    new ScenarioScopeError(problem, 'await that work, or catch what it throws.', { cause: error }),
    error,
  )
}

/** For when no hook of ours is left to throw from. */
export function failAtExit(error: unknown): void {
  warn(`The run fails because of this ${describeError(error)}`)
  process.once('exit', () => {
    process.exitCode ||= 1
  })
}

function claim({ error, isFatal, hasOwnContext }: Uncaught): boolean {
  const { worker } = local
  const origin = contextAttempt()
  if (origin?.phase === 'closed' && (hasOwnContext || isFatal) && origin !== worker?.ending?.attempt) {
    const failure = uncaughtError(`Code that outlived ${origin.label}`, error)
    if (worker) worker.host.reportLate(failure)
    else failAtExit(failure)
  } else if (worker?.takeUncaught) worker.takeUncaught(error)
  else if (!worker || !isFatal) return false
  else chargeUncaught(worker, error)
  return true
}

/** Charges an error to the running attempt, or else to the run. */
export function chargeUncaught(worker: Worker, error: unknown): void {
  if (worker.host.running) worker.uncaught.push(error)
  else worker.host.reportLate(uncaughtError('Code outside every scenario', error))
}
