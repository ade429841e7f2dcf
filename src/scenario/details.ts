// What the test runner tells us about a scenario.

/** How a scenario has gone so far: the worst result among its steps and hooks. */
export interface ScenarioResult {
  /** Cucumber's name for the result. */
  readonly status: 'UNKNOWN' | 'PASSED' | 'SKIPPED' | 'PENDING' | 'UNDEFINED' | 'AMBIGUOUS' | 'FAILED'
  /** The text of the failure, if there was one. */
  readonly message?: string
}

/** @internal The members of `Scenario` that are known when an attempt opens. */
export interface AttemptDetails {
  readonly id: string
  readonly name: string
  readonly tags: readonly string[]
  readonly uri: string
  readonly featureName: string
  readonly attempt: number
  readonly workerId: string | undefined
  readonly parameters: Readonly<Record<string, unknown>>
  /** Its `attach`, `log` and `link` write to the report. */
  readonly world: object
  findLine(): number
}
