// What we keep of a run's messages. Times are milliseconds since 1970, by the clock of the machine that ran it.
import type { Span } from '../../scenario/timings'

export interface Place {
  readonly uri: string
  readonly line: number
}

export interface ReportedScenario extends Place {
  readonly name: string
  /** For a row of examples, which can have no tag of its own. */
  readonly outlineLine?: number | undefined
  /** How many scenarios of that name come before it in its file. */
  readonly ordinal: number
  readonly steps: readonly string[]
  readonly tags: readonly string[]
}

export interface ReportedCall {
  readonly kind: 'step' | 'hook'
  /** A step's text, or a hook's name. */
  readonly text: string
  /** The file and line of its code. */
  readonly definition: string
  /** Tells its code from all other code, also on the same line, and is the same in every run of the suite. */
  readonly definitionId: string
  readonly args: readonly string[]
  readonly start: number
  end: number
  status: string
}

export interface ReportedAttempt {
  readonly scenario: ReportedScenario
  readonly worker: string
  /** 0 unless it is a retry. */
  readonly number: number
  readonly start: number
  end: number
  /** False where the report ends first. */
  isFinished: boolean
  /** An undefined, ambiguous or pending step fails it too. */
  status: 'passed' | 'failed' | 'skipped'
  /** The beginning of its first error. */
  message?: string
  readonly calls: ReportedCall[]
  spans?: readonly Span[]
}

/** One call of a BeforeAll or AfterAll hook. */
export interface ReportedRunHook {
  readonly kind: 'BeforeAll' | 'AfterAll'
  readonly name: string
  readonly definition: string
  readonly worker: string
  readonly start: number
  end: number
  isFinished: boolean
  /** The beginning of its error, if it failed. */
  message?: string
}

export interface Report {
  /** All in the files that were read, selected or not. */
  readonly scenarios: ReportedScenario[]
  /** In the order in which they began. */
  readonly attempts: ReportedAttempt[]
  /** Those that were selected, in the order in which they were to run. */
  readonly planned: ReportedScenario[]
  /** Cucumber 10 and 11 report none. */
  readonly runHooks: ReportedRunHook[]
  /** Cucumber's version. */
  version?: string | undefined
  start?: number
  end: number
  isComplete: boolean
  /** Cucumber's own verdict, once the report is complete. */
  success?: boolean
  /** The error of the first run hook that failed, or else the one that ended the run, such as a worker's death. */
  problem?: string | undefined
}

export function placeOf({ uri, line }: Place): string {
  return `${uri}:${line}`
}

export function describe(scenario: ReportedScenario): string {
  return `${JSON.stringify(scenario.name)} (${placeOf(scenario)})`
}

export function stepsOf({ calls }: ReportedAttempt): ReportedCall[] {
  return calls.filter(({ kind }) => kind === 'step')
}
