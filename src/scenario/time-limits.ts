// The container's time limits, for a bean that has more to say than "still starting" if it gives up first.

/** The time limits that `configure` or `createContainer` has set, in milliseconds. Injectable, into run beans too. */
export class TimeLimits {
  /** How long a bean may take to start. */
  readonly startTimeout: number
  /** How long one disposer or one reset may take. */
  readonly disposeTimeout: number

  /** @internal */
  constructor(startTimeout: number, disposeTimeout: number) {
    this.startTimeout = startTimeout
    this.disposeTimeout = disposeTimeout
  }
}
