// What a bean can know about, and do to, the scenario that it serves.
import type { Readable } from 'node:stream'
import type { BeanSource, UncheckedSpec } from '../container/declare/bean-spec'
import type { Injectable } from '../container/declare/dependencies'
import { overrideNow } from '../container/resolve/amendments'
import { CallSite } from '../platform/call-site'
import type { Attempt } from './attempt'
import type { ScenarioResult } from './details'
import { replacementDefinition } from './override'

// The nearest frame is usually that of our own proxy.
const THROUGH_A_PROXY = 3

/** The running attempt of a scenario. Injectable. */
export class Scenario {
  /** Unique across shards, workers and attempts: use it to name what you create in a shared system. */
  readonly id: string
  readonly name: string
  /** With the `@`, including those inherited from the feature, the rule and the examples. */
  readonly tags: readonly string[]
  readonly uri: string
  readonly featureName: string
  /** From 0. */
  readonly attempt: number
  /** `undefined` in a serial run. */
  readonly workerId: string | undefined
  /** The world parameters. */
  readonly parameters: Readonly<Record<string, unknown>>
  readonly #attempt: Attempt

  /** @internal */
  constructor(attempt: Attempt) {
    const { details } = attempt
    this.id = details.id
    this.name = details.name
    this.tags = details.tags
    this.uri = details.uri
    this.featureName = details.featureName
    this.attempt = details.attempt
    this.workerId = details.workerId
    this.parameters = details.parameters
    this.#attempt = attempt
  }

  /** The line of the scenario, or of its row in an outline. */
  get line(): number {
    return this.#attempt.details.findLine()
  }

  get world(): object {
    return this.#attempt.details.world
  }

  /** Set for After hooks, deferred functions and disposers. */
  get result(): ScenarioResult | undefined {
    return this.#attempt.result
  }

  /** Aborted when the scenario ends, before anything is disposed. */
  get signal(): AbortSignal {
    return this.#attempt.signal
  }

  /** Cucumber's `attach`. After the scenario has ended it does nothing, so nothing lands on another scenario. */
  attach(data: string | Buffer, mediaType?: string | { mediaType: string; fileName?: string }): void
  attach(data: Readable, mediaType: string | { mediaType: string; fileName?: string }): Promise<void>
  attach(...args: unknown[]): unknown {
    return this.#attempt.report('attach', args)
  }

  log(text: string): void {
    this.#attempt.report('log', [text])
  }

  link(...urls: string[]): void {
    this.#attempt.report('link', urls)
  }

  /** Runs `cleanUp` when the scenario ends, last in first out, before its beans are disposed. */
  defer(cleanUp: () => unknown): void {
    this.#attempt.defer(cleanUp, new CallSite(Scenario.prototype.defer, THROUGH_A_PROXY))
  }

  /**
   * Tells `listener` how many milliseconds the running step or hook has left: now, and whenever one begins or ends.
   * Where none is running, or it has no timeout, that is `Infinity`.
   */
  onTimeLimit(listener: (timeLeft: number) => void): void {
    this.#attempt.onTimeLimit(listener)
  }

  /** Ties a callback to this scenario, whatever async context it is called from. */
  bind<This, Args extends unknown[], Result>(
    callback: (this: This, ...args: Args) => Result,
  ): (this: This, ...args: Args) => Result {
    const attempt = this.#attempt
    function bound(this: This, ...args: Args): Result {
      return attempt.callBound(() => callback.apply(this, args)) as Result
    }
    // Express, among others, tells kinds of callback apart by their length.
    return Object.defineProperty(bound, 'length', { value: callback.length })
  }

  /** Swaps a bean for the rest of this scenario. */
  override<T, const D extends readonly Injectable[] = readonly []>(
    target: Injectable<T>,
    replacement: BeanSource<NoInfer<T>, D>,
  ): void {
    const site = new CallSite(Scenario.prototype.override, THROUGH_A_PROXY)
    overrideNow(this.#attempt.store, replacementDefinition(target, replacement as UncheckedSpec, site))
  }
}
