// What a command, the process of a trial and the gates in its workers say to each other.
import type { ReportedAttempt, ReportedScenario } from '../report/model'

/** Where a scenario stands: after so many of its steps, with 0 for after its Before hooks, or at one of these. */
export type Point = number
export const START: Point = -1
export const END: Point = Number.MAX_SAFE_INTEGER

/** Lets these scenarios of a trial go on at once, and waits until each has reached its point. */
export type Move = readonly (readonly [seat: number, until: Point])[]

export interface Trial {
  /** Exactly these, in this order. Otherwise all that the arguments select. */
  readonly only?: readonly ReportedScenario[] | undefined
  /** With these it runs on two workers. Otherwise it runs on one if the suite has workers, so that steps see theirs. */
  readonly moves?: readonly Move[]
  /** Runs as cucumber-js would with these arguments, retries and all. */
  readonly asGiven?: readonly string[]
  readonly isWithoutWorkers?: boolean
  /** Makes it a control: these seats take their turns on a worker, for as long as `pauses` says, and run no code. */
  readonly absent?: readonly number[]
  readonly pauses?: readonly number[]
  /** Makes it a control of an order: each seat is held at its start until it is this late. */
  readonly lateness?: readonly number[]
  /** A scenario that gets nowhere for so many milliseconds, while another is held, is blocked by it. */
  readonly patience?: number
  /** Once a scenario ends after this time, no other begins. */
  readonly until?: number | undefined
}

/** A control waits a little longer, so that a value which only just expired in the trial does there too. */
export const withMargin = (time: number): number => time * 1.2 + 20

export interface Survey {
  /** A dry run of the selected scenarios, in their order. */
  readonly attempts: ReportedAttempt[]
  readonly unselected: ReportedScenario[]
  /** For each scenario that was asked about, by its index, those that must not run beside it. */
  readonly apart: number[][]
  readonly workers: number
  readonly hasLibrary: boolean
}

/** Comparing every scenario with every other is quick for so many. */
export const MAX_COMPARED = 1000
/** Holds the `GateSettings`, as JSON. */
export const GATE_VARIABLE = 'SCENARIO_SCOPE_CONDUCTOR'
/** The error of a call that we have cut short or kept from being made. It is no failure of the suite. */
export const CUT_SHORT = 'scenario-scope has ended this trial'

export interface GateSettings {
  readonly address?: string
  readonly holdsSteps?: boolean
  readonly keepsRule?: boolean
}

export interface Conducting {
  /** Resolves when the scenario may go on, or with `false` if it is not to run. */
  arrive(testCaseStartedId: string, point: Point): Promise<boolean>
}
