// Lets the users of one connection take turns.
export class Turns {
  #last: Promise<unknown> = Promise.resolve()
  #waiting = 0

  get isBusy(): boolean {
    return this.#waiting > 0
  }

  /** Resolves when the work that has been given so far has settled. */
  get settled(): Promise<unknown> {
    return this.#last
  }

  /** Runs `work` when all earlier work has settled. */
  take<T>(work: () => Promise<T>): Promise<T> {
    this.#waiting++
    const result = this.#last.then(work).finally(() => this.#waiting--)
    this.#last = result.catch(() => {})
    // That handler would hide a rejection which the caller forgets, so the caller gets a promise of its own.
    return result.then((value) => value)
  }
}
