// One attempt at one scenario: its child container, and its way from running to ended.
import type { Definition } from '../container/declare/definition'
import type { Method } from '../container/declare/decorators/member'
import type { Subject } from '../container/declare/subject'
import { describeError, DisposalError, type DisposalFailure, type ScenarioScopeError } from '../container/errors'
import { runDisposer } from '../container/resolve/disposal'
import type { Store } from '../container/resolve/store'
import { CallSite } from '../platform/source/call-site'
import { now } from '../platform/process/timers'
import { runAsPartOf } from './current-attempt'
import type { AttemptDetails, ScenarioResult } from './details'

/** What an attempt needs of the host that it runs in. */
export interface AttemptHost {
  warn(message: string): void
  readonly lateAccesses: string[]
  reportLate(error: ScenarioScopeError): void
  /** Code may now outlive the attempt and throw, perhaps the reason for which its signal was aborted. */
  expectLateErrors(abortReason?: object): void
}

export class Attempt implements Subject {
  /** Only ever moves forward. The host moves it. */
  phase: 'opening' | 'open' | 'closing' | 'closed' = 'opening'
  result: ScenarioResult | undefined = undefined
  /** Whether a step or a hook is running. */
  isInCall = false
  /** Whether the runner gave up on a step, which it cannot cancel, so that the step may still be running. */
  wasInterrupted = false
  /** False once the runner has moved on without ending this attempt: its report is closed. */
  isReportable = true
  /** The place of the value that it holds in a pool. Not set in a container that takes no locks. */
  poolValues: ((pool: Definition) => number | undefined) | undefined = undefined
  #abort: AbortController | undefined
  #deferred: { readonly cleanUp: () => unknown; readonly site: CallSite }[] | undefined
  #wasUsedLate = false
  #deadline = Infinity
  #timeListeners: ((timeLeft: number) => void)[] | undefined

  constructor(
    readonly host: AttemptHost,
    readonly store: Store,
    readonly details: AttemptDetails,
  ) {
    store.subject = this
  }

  get label(): string {
    const { name, uri, attempt } = this.details
    const place = uri && ` (${uri}:${this.details.findLine()}${attempt > 0 ? `, retry ${attempt}` : ''})`
    return `the scenario ${JSON.stringify(name)}${place}`
  }

  get isEnding(): boolean {
    return this.phase === 'closing' || this.phase === 'closed'
  }

  get signal(): AbortSignal {
    this.#abort ??= new AbortController()
    if (this.isEnding) this.#abortSignal()
    return this.#abort.signal
  }

  enter<T>(work: () => T): T {
    return runAsPartOf(this, work)
  }

  /** As `enter`. Once the attempt has ended, whoever calls is a bystander, and is spared what the callback throws. */
  callBound<T>(callback: () => T): T | undefined {
    if (!this.store.closed) return this.enter(callback)
    try {
      return this.enter(callback)
    } catch (error) {
      this.host.warn(`A callback that was bound to ${this.label}, which has ended, threw this ${describeError(error)}`)
      return undefined
    }
  }

  report(method: 'attach' | 'log' | 'link', args: readonly unknown[]): unknown {
    if (this.store.closed) return this.usedLate({ label: 'Scenario' })
    return this.write(method, args)
  }

  write(method: 'attach' | 'log' | 'link', args: readonly unknown[]): unknown {
    const { world } = this.details
    if (!this.isReportable) return undefined
    return (world as Record<string, Method | undefined>)[method]?.apply(world, args as unknown[])
  }

  /** Call as a step or a hook begins. Its limit is -1 if it has none. */
  beginCall(limit: number): void {
    this.isInCall = true
    this.#setTimeLeft(limit < 0 ? Infinity : limit)
  }

  endCall(mayStillRun: boolean): void {
    this.wasInterrupted ||= mayStillRun
    if (!this.isInCall) return
    this.isInCall = false
    this.#setTimeLeft(Infinity)
  }

  onTimeLimit(listener: (timeLeft: number) => void): void {
    ;(this.#timeListeners ??= []).push(listener)
    listener(this.#deadline - now())
  }

  defer(cleanUp: () => unknown, site: CallSite): void {
    this.#deferred ??= []
    this.#deferred.push({ cleanUp, site })
    if (!this.store.closed) return
    void this.#runDeferred([]).then((failures) => {
      if (failures.length > 0) this.host.reportLate(new DisposalError(this.label, failures))
    })
  }

  usedLate({ label }: { readonly label: string }): void {
    if (this.#wasUsedLate) return
    this.#wasUsedLate = true
    this.host.expectLateErrors()
    const message = `${label} was used after ${this.label} had ended, at ${new CallSite(this.usedLate, 20)}.`
    this.host.lateAccesses.push(message)
    this.host.warn(
      `${message}\nFix: await that work or stop it on Scenario.signal; wrap a shared listener in scenario.bind().`,
    )
  }

  /** Aborts the signal, runs deferred functions and disposes. Synchronous when there is nothing to wait for. */
  end(): Promise<DisposalFailure[]> | undefined {
    this.#abortSignal()
    if (!this.#deferred && this.store.disposables.length === 0) return this.store.shut()
    return this.enter(async () => {
      const failures = await this.#runDeferred([])
      failures.push(...((await this.store.shut()) ?? []))
      // A disposer may have deferred something in its turn.
      return this.#runDeferred(failures)
    })
  }

  #setTimeLeft(timeLeft: number): void {
    this.#deadline = timeLeft === Infinity ? timeLeft : now() + timeLeft
    for (const listener of this.#timeListeners ?? []) listener(timeLeft)
  }

  #abortSignal(): void {
    if (!this.#abort) return
    this.#abort.abort()
    this.host.expectLateErrors(this.#abort.signal.reason as object)
  }

  async #runDeferred(failures: DisposalFailure[]): Promise<DisposalFailure[]> {
    const limit = this.store.runtime.disposeTimeout
    for (let next = this.#deferred?.pop(); next; next = this.#deferred?.pop()) {
      const { site, cleanUp } = next
      await runDisposer({ toString: () => `a deferred function (${site})` }, cleanUp, { limit }, failures)
    }
    return failures
  }
}
