// What a command, the process of a trial and the gates in its workers say to each other.
import type { Attempt, Scenario } from '../report/model'

/** Where a scenario stands: after so many of its steps, with 0 for after its Before hooks, or at one of these. */
export type Point = number
export const START: Point = -1
export const END: Point = Number.MAX_SAFE_INTEGER

/** Lets these scenarios of a trial go on at once, and waits until each has reached its point. */
export type Move = readonly (readonly [slot: number, until: Point])[]

export interface Trial {
  /** Exactly these, in this order. Otherwise all that the arguments select. */
  readonly only?: readonly Scenario[]
  /** With these it runs on two workers, and otherwise serially. */
  readonly moves?: readonly Move[]
  /** A scenario that gets nowhere for so many milliseconds, while another is held, is blocked by it. */
  readonly patience?: number
}

export interface Outcome extends Attempt {
  wasBlocked?: boolean
}

export interface Jobs {
  /** Runs a trial, without retries. With `moves`, there is one outcome for each of `only`, in that order. */
  run(args: readonly string[], trial: Trial): Promise<Outcome[]>
  /** Runs the suite as cucumber-js would with these arguments. */
  try(args: readonly string[]): Promise<Outcome[]>
  /** Finds cucumber-js arguments that run exactly these scenarios, in this order. */
  reproduce(args: readonly string[], only: readonly Scenario[]): Promise<string[]>
  /** Runs nothing. `apart` pairs each of `some` with those of `others` that must not run beside it, by index. */
  survey(args: readonly string[], some: readonly Scenario[], others: readonly Scenario[]): Promise<Survey>
}

export interface Survey {
  /** Those that the arguments select, in their order. */
  readonly selected: Scenario[]
  /** Those of the same files that they leave out. */
  readonly unselected: Scenario[]
  readonly apart: number[][]
  readonly workers: number
  readonly hasLibrary: boolean
}

export interface Job {
  readonly kind: keyof Jobs
  readonly args: readonly unknown[]
}

export type Reply = { readonly value: unknown } | { readonly error: string } | { readonly progress: number }

/** Holds the conductor's address. */
export const CONDUCTOR_VARIABLE = 'SCENARIO_SCOPE_CONDUCTOR'

export interface Conducting {
  /** Resolves when the scenario may go on. */
  arrive(pickleId: string, testCaseStartedId: string, point: Point): Promise<void>
}

export function hasFailed(outcome: Outcome | undefined): boolean {
  return outcome?.status === 'failed' || outcome?.wasBlocked === true
}
