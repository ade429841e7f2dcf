// One call of a step or a hook, plain functions included: the chosen method, its beans and its time limit.
import { AsyncBeanError, DefinitionError, ScenarioScopeError } from '../../../container/errors'
import type { Store } from '../../../container/resolve/store'
import { prepare, stillStarting, withinStartLimit } from '../../../container/resolve/warm-up'
import { isAwaitable } from '../../../platform/awaitable'
import { halted } from '../../../platform/process/shutdown'
import { startTimer, stopTimer, timerLimit, withDeadline } from '../../../platform/process/timers'
import { createStamp } from '../../../platform/stamp'
import type { ScenarioHost } from '../../../scenario/host'
import { callWithCallback, timeoutMessage, type Callback } from '../../adapter/calls'
import type { DefinedCode } from '../../adapter/supervise'
import type { ChosenMethod, Decorated } from '../support/support-code'
import type { UncaughtErrors } from '../../../scenario/failures/uncaught-errors'

/** What a call needs of the runner. */
export interface CallRunner {
  readonly host: ScenarioHost
  readonly uncaught: UncaughtErrors
}

/** A call travels on the World, or on a run hook's context, which is all that a user's wrapper has to pass on. */
export const callOn = createStamp<Call>()

export class Call {
  method: ChosenMethod | undefined = undefined
  /** Its function has returned a promise or taken the callback, and Cucumber is waiting for it. */
  isAwaited = false
  protected args: readonly unknown[] = []
  #timer: NodeJS.Timeout | undefined

  constructor(
    readonly defined: DefinedCode,
    readonly decorated: Decorated | undefined,
    readonly world: object,
    /** A coordinator has no runner until one of its hooks uses a bean. */
    private readonly owner: { readonly runner: CallRunner | undefined },
  ) {
    callOn.set(world, this)
  }

  get timeout(): number {
    return (this.method ?? this.defined.options).timeout ?? this.defined.defaultTimeout
  }

  chooseIn(store: Store | undefined, args: readonly unknown[]): { readonly arity: number; readonly label?: string } {
    this.args = args
    this.method = store && this.decorated?.choose?.(store, args.length)
    return this.method ?? { arity: this.defined.code.length }
  }

  /** Start-up time is not step time: beans start before the call's clock does, under `startTimeout`. */
  start(method: ChosenMethod | undefined = this.method, timeout: number = this.timeout): Promise<void> | undefined {
    const slot = method?.buildAhead()
    const starting = method && slot && prepare(method.store, slot)
    if (!starting) return undefined
    const { host, uncaught } = this.owner.runner as CallRunner
    return uncaught.interrupting(withinStartLimit(method.store, starting, host.startLimit(timeout))).then(halted)
  }

  /** A transformer runs before the call's clock does, so it has the limit of a bean that starts. */
  limitTransformer(result: unknown, describe: () => string): unknown {
    if (!isAwaitable(result, undefined)) return result
    const limit = (this.owner.runner as CallRunner).host.startLimit(this.timeout)
    const fix = 'make it finish, or raise configure({ startTimeout }).'
    const timedOut = (): Error =>
      new ScenarioScopeError(`The transformer of ${describe()} took more than ${limit} ms.`, fix)
    const transforming = Promise.resolve(result)
    return withDeadline(transforming, limit, timedOut).then(() => transforming)
  }

  /** As Cucumber would, it passes `callback` to a function that does not ask for it too. */
  run(callback: Callback): unknown {
    const { world, args } = this
    const { code } = this.defined
    const takesCallback = (this.method?.arity ?? code.length) === args.length + 1
    let result: unknown
    try {
      result = takesCallback ? callWithCallback(code, world, args) : code.call(world, ...args, callback)
    } catch (error) {
      return this.fail(error)
    }
    if (isAwaitable(result, undefined)) return this.#await(result, takesCallback)
    this.end(false, result)
    return result
  }

  /** Throws, at once or through the promise. */
  fail(error: unknown): Promise<never> {
    this.end(false)
    throw error
  }

  /** Cucumber has stopped waiting. With `isCutShort`, the function may still be running. */
  end(_isCutShort: boolean, _result?: unknown): void {
    this.isAwaited = false
    stopTimer(this.#timer)
  }

  #await(result: PromiseLike<unknown>, takesCallback: boolean): Promise<unknown> {
    this.isAwaited = true
    return new Promise((resolve) => {
      const fail = (error: unknown, isCutShort: boolean = false): void => {
        if (!this.isAwaited) return
        this.end(isCutShort)
        resolve((async (): Promise<never> => this.fail(error))())
      }
      const timeOut = (): void => fail(this.#timeoutError(takesCallback), true)
      if (this.timeout >= 0) this.#timer = startTimer(timeOut, timerLimit(this.timeout))
      Promise.resolve(result).then((value) => {
        if (!this.isAwaited) return
        this.end(false, value)
        resolve(value)
      }, fail)
    })
  }

  #timeoutError(takesCallback: boolean): Error {
    const timedOut = timeoutMessage(this.timeout, takesCallback)
    const starting = this.owner.runner && stillStarting(this.owner.runner.host.root)
    if (starting) {
      return new AsyncBeanError(
        `${timedOut}. These beans were still starting: ${starting}.`,
        'name them in a function step, inject them into a step class or mark them eager, so that they start on their own time, or raise the timeout.',
      )
    }
    if (!takesCallback || !this.method) return new Error(timedOut)
    return new DefinitionError(`${timedOut}. ${this.method.describeCallback()}.`, 'call it, or remove that parameter.')
  }
}
