// What we keep of a run's messages. Times are milliseconds since 1970, by the clock of the machine that ran it.
import type { Span } from '../../scenario/timings'

export interface Place {
  readonly uri: string
  readonly line: number
}

export interface Scenario extends Place {
  readonly name: string
  /** How many scenarios of that name come before it in its file. */
  readonly ordinal: number
  readonly steps: readonly string[]
  readonly tags: readonly string[]
}

export interface Call {
  readonly kind: 'step' | 'hook'
  /** A step's text, or a hook's name. */
  readonly text: string
  /** The file and line of its code. */
  readonly definition: string
  readonly args: readonly string[]
  readonly start: number
  end: number
  status: string
}

export interface Attempt {
  readonly scenario: Scenario
  readonly worker: string
  /** 0 unless it is a retry. */
  readonly number: number
  readonly start: number
  end: number
  /** False where the report ends first. */
  isFinished: boolean
  status: 'passed' | 'failed' | 'skipped'
  /** The beginning of its first error. */
  message?: string
  readonly calls: Call[]
  spans?: readonly Span[]
}

export interface Report {
  /** All in the files that were read, selected or not. */
  readonly scenarios: Scenario[]
  /** In the order in which they began. */
  readonly attempts: Attempt[]
  start: number | undefined
  end: number
  isComplete: boolean
  /** From a failing run hook, which Cucumber 13 reports instead of throwing. */
  problem?: string | undefined
}

export function placeOf({ uri, line }: Place): string {
  return `${uri}:${line}`
}

export function describe(scenario: Scenario): string {
  return `${JSON.stringify(scenario.name)} (${placeOf(scenario)})`
}

export function stepsOf({ calls }: Attempt): Call[] {
  return calls.filter(({ kind }) => kind === 'step')
}
