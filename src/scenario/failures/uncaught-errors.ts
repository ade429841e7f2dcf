// Decides who answers for an uncaught exception or an unhandled rejection. Left to Cucumber, it would fail whatever step
// is running, cut a disposal short, or end the process with nothing disposed.
import { describeError, ScenarioScopeError } from '../../container/errors'
import { borrowStack } from '../../platform/source/stack'
import type { Uncaught } from '../../platform/process/uncaught-errors'
import { warn } from '../../platform/process/warn'
import type { Attempt } from '../attempt'
import { contextAttempt } from '../current-attempt'
import type { ScenarioHost } from '../host'

type Taker = (error: unknown) => void

export class UncaughtErrors {
  /** Those of the running attempt that Cucumber has not seen. */
  readonly ofAttempt: unknown[] = []
  /** The attempt whose verdict is being reached. */
  ending: Attempt | undefined
  /** Hears of those with which Cucumber fails the running step. */
  leftToCucumber: Taker | undefined
  /** Set while Cucumber is waiting for us, and not for the user's code. */
  #take: Taker | undefined

  constructor(private readonly host: ScenarioHost) {}

  /** Rejects at the first uncaught error, which may be the reason why `work` will never finish. */
  interrupting<T>(work: Promise<T>): Promise<T> {
    let fail!: Taker
    const failure = new Promise<never>((_resolve, reject) => {
      fail = reject
    })
    let hasFailed = false
    return this.during(Promise.race([work, failure]), (error) => {
      // Two may come in one turn, and a promise takes only the first.
      if (hasFailed) this.charge(error)
      else fail(error)
      hasFailed = true
    })
  }

  /** Lets `work` go on, and gives uncaught errors to `take`. */
  async during<T>(work: Promise<T>, take: Taker = (error) => this.charge(error)): Promise<T> {
    this.#take = take
    try {
      return await work
    } finally {
      if (this.#take === take) this.#take = undefined
    }
  }

  /** Charges an error to the running attempt, or else to the run. */
  charge(error: unknown): void {
    if (this.host.running ?? this.ending) this.ofAttempt.push(error)
    else this.host.reportLate(uncaughtError('Code outside every scenario', error))
  }

  /** Returns whether it has dealt with the error. `errors` is missing where no run is in progress. */
  static claim(errors: UncaughtErrors | undefined, { error, isFatal, hasOwnContext }: Uncaught): boolean {
    const origin = contextAttempt()
    if (origin?.phase === 'closed' && (hasOwnContext || isFatal) && origin !== errors?.ending) {
      const failure = uncaughtError(`Code that outlived ${origin.label}`, error)
      if (errors) errors.host.reportLate(failure)
      else failAtExit(failure)
    } else if (errors && errors.#take) errors.#take(error)
    else if (errors && isFatal) errors.charge(error)
    else {
      errors?.leftToCucumber?.(error)
      return false
    }
    return true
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
