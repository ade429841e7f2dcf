// The things that have something to tell when a step fails: services, databases, pages and the user's own.
import { DefinitionError } from '../container/errors'
import { CallSite } from '../platform/source/call-site'
import type { Attempt } from '../scenario/attempt'
import { recordings } from '../scenario/recording'

/** A step of a feature file. */
export interface GherkinStep {
  /** As it is written, with the space that follows it in most languages: `'Given '`. */
  readonly keyword: string
  /** The text after the keyword, with the values of an outline's row filled in. */
  readonly text: string
  /** The path of the feature file, as Cucumber gives it. */
  readonly uri: string
  /** The line of the step in that file. */
  readonly line: number
}

/** The argument of `addEvidenceSource`. Cucumber's clock does not run while its functions are awaited. */
export interface EvidenceSource {
  /** Stands before each of its lines in "What happened", so keep it short. */
  readonly name: string
  /** Where a person can reach it. The pause at a failed step prints this as it is, to the terminal alone. */
  readonly address?: string | undefined
  /** Awaited before each Gherkin step, and with `undefined` before each Before and After hook. */
  beforeStep?(step: GherkinStep | undefined): unknown
  /** Awaited when a step or hook has failed, before Cucumber hears of it. What it records or attaches lands on that step. */
  atFailure?(error: unknown): unknown
}

/** What `addEvidenceSource` returns. */
export interface EvidenceRecorder {
  /** The Gherkin step that is running in this worker, if one is. */
  readonly step: GherkinStep | undefined
  /** Adds whole lines to the scenario that is running in this worker, whoever calls. Between scenarios it does nothing. */
  record(text: string): void
  /** Removes the source. Call it when the bean is disposed. */
  remove(): void
}

/** @internal */
export const evidenceSources = new Set<EvidenceSource>()

/** @internal A part of an attempt under which events are listed. */
export interface StepOrHook {
  /** Finding a step's keyword and line takes a search, so this is read only when it is needed. */
  readonly step: GherkinStep | undefined
  /** `Step`, or the kind of hook, such as `Before`. */
  readonly kind: string
  readonly hookName?: string | undefined
}

/** @internal */
export const running: { attempt?: Attempt | undefined; call?: StepOrHook | undefined } = {}

/** @internal */
export const ENDING: StepOrHook = { kind: 'ending', step: undefined }

/** @internal `undefined` before the attempt's first step or hook. */
export function stepOrHookOf(attempt: Attempt | undefined): StepOrHook | undefined {
  return attempt?.isEnding ? ENDING : running.call
}

/**
 * Adds a source to "What happened", for something that outlives a scenario or has to be asked when a step fails.
 * For a line from a step or a scenario's bean, `scenario.record` is enough.
 *
 * @example
 * ```ts
 * import { addEvidenceSource } from 'cucumber-scenario-scope'
 *
 * const jobs: string[] = []
 * const recorder = addEvidenceSource({
 *   name: 'queue',
 *   atFailure: (): void => recorder.record(`${jobs.length} jobs are waiting`),
 * })
 * ```
 */
export function addEvidenceSource(source: EvidenceSource): EvidenceRecorder {
  if (typeof source?.name !== 'string' || source.name === '') {
    throw new DefinitionError(
      `addEvidenceSource needs a name (${new CallSite(addEvidenceSource)}).`,
      "write addEvidenceSource({ name: 'queue' }).",
    )
  }
  evidenceSources.add(source)
  return {
    get step() {
      return stepOrHookOf(running.attempt)?.step
    },
    record: (text) => recordings.current?.record(source.name, text),
    remove: () => void evidenceSources.delete(source),
  }
}
