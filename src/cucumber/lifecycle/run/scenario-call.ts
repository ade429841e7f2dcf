// A call within a scenario. It tells the attempt of its time limit, and has a failure reported before Cucumber hears of it.
import type { ITestCaseHookParameter } from '@cucumber/cucumber'
import type { GherkinStep } from '../../../evidence/sources'
import { halted } from '../../../platform/process/shutdown'
import type { Attempt } from '../../../scenario/attempt'
import type { InvocationRequest } from '../../adapter/builder'
import type { Callback } from '../../adapter/calls'
import type { DefinedCode, SupervisedCall } from '../../adapter/supervise'
import { Call } from './call'
import type { Runner } from './runner'
import { describeStep } from './scenario-details'

export class ScenarioCall extends Call implements SupervisedCall {
  /** Missing where our own Before hook has failed or skipped the scenario. */
  readonly #attempt: Attempt | undefined

  constructor(
    defined: DefinedCode,
    private readonly request: InvocationRequest,
    private readonly runner: Runner,
  ) {
    super(defined, runner.support.decorated.get(defined.options), request.world, { runner })
    this.#attempt = runner.host.running
  }

  get kind(): DefinedCode['kind'] {
    return this.defined.kind
  }

  get hookName(): string | undefined {
    return this.defined.options.name
  }

  /** `undefined` for a hook. */
  get step(): GherkinStep | undefined {
    const { step } = this.request
    return step ? describeStep(this.runner.attempts.hook as ITestCaseHookParameter, step) : undefined
  }

  begin(): Promise<void> | undefined {
    if (halted()) return halted()
    const { attempts, failures } = this.runner
    attempts.admit(this)
    return this.#attempt && failures.beforeCall(this.#attempt, this)?.then(halted)
  }

  choose(args: readonly unknown[]): ReturnType<Call['chooseIn']> {
    return this.chooseIn(this.#attempt?.store, args)
  }

  override run(callback: Callback): unknown {
    if (this.runner.attempts.isCancelled) return 'skipped'
    const attempt = this.#attempt
    if (attempt && this.kind === 'After') attempt.result = (this.args[0] as ITestCaseHookParameter).result
    attempt?.beginCall(this.timeout)
    return super.run(callback)
  }

  override fail(error: unknown): Promise<never> {
    this.end(false)
    return this.runner.failCall(error, this.decorated !== undefined)
  }

  override end(isCutShort: boolean, result?: unknown): void {
    super.end(isCutShort)
    this.#attempt?.endCall(isCutShort || this.method?.isRunning === true)
    if (result === 'skipped' || result === 'pending') this.runner.attempts.hookHasNotPassed()
  }
}
