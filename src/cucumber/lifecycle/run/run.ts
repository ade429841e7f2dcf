// One run, as one process or thread sees it: its role, and the runner that holds its singletons.
// Its life is ours to keep, whatever Cucumber calls.
import { combine, type ScenarioScopeError } from '../../../container/errors'
import { noOutcomes } from '../../../parallel/outcomes'
import { addCleanUp, listenForSignals, shutDown } from '../../../platform/process/shutdown'
import { flushWarnings, warn } from '../../../platform/process/warn'
import type { ScenarioHost } from '../../../scenario/host'
import { configured } from '../../../scenario/settings'
import type { Role, RunForRole } from '../roles/role'
import { SerialRole } from '../roles/serial'
import type { SupportCode } from '../support/support-code'
import { Runner } from './runner'

export interface RunContext {
  readonly parameters: Readonly<Record<string, unknown>>
}

export class Run implements RunForRole {
  readonly outcomes = noOutcomes()
  /** From the start-up check until the singletons are disposed. */
  runner: Runner | undefined
  /** False also where Cucumber has not planned the run yet. */
  hasScenarios = false
  /** The start-up check has failed, so the run hooks that Cucumber still calls have nothing to do. */
  isRefused = false
  /** Set by a run hook. The coordinator of a parallel run has no runner until one of its hooks uses a bean. */
  context: RunContext | undefined
  /** How many hooks that run outside a scenario Cucumber is waiting for. */
  pendingHooks = 0
  hasEnded = false
  #role: Role | undefined
  #ending: Promise<unknown> | undefined
  #interruption: Promise<void> | undefined
  #removeCleanUp: (() => void) | undefined

  constructor(
    readonly support: SupportCode,
    /** Called once the role is known. */
    private readonly decided?: () => void,
  ) {}

  /** A run that has taken no other role by the time of its first hook is serial. */
  get role(): Role {
    return this.#role ?? this.takeRole(new SerialRole(this))
  }

  takeRole<R extends Role>(role: R): R {
    this.#role = role
    this.decided?.()
    this.#removeCleanUp = addCleanUp({
      begin: (signal) => (this.#interruption = role.interrupt(signal)),
      run: async () => {
        await this.#interruption
        await this.abandon()
      },
    })
    this.watchSignals()
    if (role.isUnderCommand) process.on('beforeExit', this.#failIfStalled)
    return role
  }

  /** A worker takes its role before the support code has configured anything, and so calls this again. */
  watchSignals(): void {
    if (this.support.library && configured.settings.handleSignals !== false) listenForSignals()
  }

  /** Runs the start-up check if this is the first call. */
  runnerFor({ parameters }: RunContext): Runner {
    return (this.runner ??= new Runner(this.support, this.role, parameters, this.outcomes))
  }

  hostFor(parameters: RunContext['parameters']): ScenarioHost {
    return this.runnerFor({ parameters }).host
  }

  charge(error: unknown): void {
    this.runner?.uncaught.charge(error)
  }

  /** The first caller gets what went wrong. A later one only waits for the same ending. */
  end(): Promise<ScenarioScopeError | undefined> {
    if (this.#ending) return this.#ending.then(() => undefined)
    const ending = this.#end()
    this.#ending = ending
    return ending
  }

  /** Disposes everything while another error is on its way to the user. */
  async abandon(): Promise<void> {
    const failure = await this.end()
    if (failure) warn(failure.message)
    flushWarnings()
  }

  /** Node ends a process that has nothing left to wait for, and does so with 0, even after a scenario has failed. */
  readonly #failIfStalled = (): void => {
    const place = this.runner?.host.running?.label ?? (this.pendingHooks > 0 && 'a BeforeAll or AfterAll hook')
    if (!place) return
    const fix = 'look for it in a transformer, or in a step, hook or bean that has no timeout.'
    warn(`The run cannot go on, because ${place} waits for a promise that nothing will settle.\nFix: ${fix}`)
    shutDown(undefined, 1)
  }

  async #end(): Promise<ScenarioScopeError | undefined> {
    const { runner } = this
    this.context = undefined
    await runner?.close()
    // The runner is still there to take what a run bean's disposer leaves uncaught.
    const ofRole = await this.#role?.end()
    this.runner = undefined
    this.hasEnded = true
    this.#removeCleanUp?.()
    process.off('beforeExit', this.#failIfStalled)
    if (!this.#role) this.decided?.()
    return combine([...(runner?.host.lateFailures ?? []), ...(ofRole ? [ofRole] : [])])
  }
}
