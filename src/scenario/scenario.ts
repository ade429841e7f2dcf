// What a bean can know about, and do to, the scenario that it serves.
import type { Readable } from 'node:stream'
import type { BeanSource, UncheckedSpec } from '../container/declare/bean-spec'
import type { Injectable } from '../container/declare/dependencies'
import { overrideNow } from '../container/resolve/amendments'
import { CallSite } from '../platform/source/call-site'
import type { Attempt } from './attempt'
import type { ScenarioResult } from './details'
import { replacementDefinition } from './override'
import { recordings } from './recording'

// The nearest frame is usually that of our own proxy.
const THROUGH_A_PROXY = 3

/**
 * The running scenario: its name and tags, its report and its clean-up. Each retry has a new one. Name this class in
 * `stepsWith` or `inject` to get it.
 *
 * @example
 * ```ts
 * import { rm, writeFile } from 'node:fs/promises'
 * import { Scenario, stepsWith } from 'cucumber-scenario-scope'
 *
 * const { Given } = stepsWith({ scenario: Scenario })
 *
 * Given('a file to upload', async ({ scenario }) => {
 *   await writeFile(`${scenario.id}.txt`, 'tea')
 *   scenario.defer(() => rm(`${scenario.id}.txt`))
 * })
 * ```
 */
export class Scenario {
  /** Unique across shards, workers and attempts: use it to name what you create in a shared system. */
  readonly id: string
  /** The scenario's name in its feature file. */
  readonly name: string
  /** The tags, each with its `@`, including those of the feature, the rule and the examples. */
  readonly tags: readonly string[]
  /** The path of the feature file. */
  readonly uri: string
  /** The name of the feature. */
  readonly featureName: string
  /** The number of this attempt: 0 at first, and 1 for the first retry. */
  readonly attempt: number
  /** Cucumber's id of the parallel worker, or `undefined` in a serial run. */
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

  /** The scenario's World, which is `this` in a plain step. */
  get world(): object {
    return this.#attempt.details.world
  }

  /** How the scenario has gone. It is set for After hooks, deferred functions and disposers. */
  get result(): ScenarioResult | undefined {
    return this.#attempt.result
  }

  /** Aborted when the scenario ends, before anything is disposed. */
  get signal(): AbortSignal {
    return this.#attempt.signal
  }

  /** Cucumber's `attach`. After the scenario has ended it does nothing, so nothing lands on another scenario. */
  attach(data: string | Buffer, mediaType?: string | { mediaType: string; fileName?: string }): void
  /** Attaches the contents of a stream to the report. Await the promise. */
  attach(data: Readable, mediaType: string | { mediaType: string; fileName?: string }): Promise<void>
  attach(...args: unknown[]): unknown {
    return this.#attempt.report('attach', args)
  }

  /** Writes a text to the report, as Cucumber's `log` does. */
  log(text: string): void {
    this.#attempt.report('log', [text])
  }

  /** Adds links to the report, as Cucumber's `link` does. */
  link(...urls: string[]): void {
    this.#attempt.report('link', urls)
  }

  /**
   * Adds lines to "What happened", which is shown only if a step fails. They are masked.
   * After the scenario has ended it does nothing.
   *
   * @example
   * ```ts
   * import { Scenario, stepsWith } from 'cucumber-scenario-scope'
   *
   * const { When } = stepsWith({ scenario: Scenario })
   * When('{word} is invited', ({ scenario }, name) => scenario.record('mail', `invited ${name}`))
   * ```
   */
  record(source: string, text: string): void {
    const recording = recordings.current
    if (recording?.attempt === this.#attempt) recording.record(source, text)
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
