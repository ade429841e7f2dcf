// Tells on stderr what `shake` is at, and how long the rest may take.
import { duration } from '../format'
import type { Engine } from '../trials/engine'

const QUIET_FOR = 10_000

export class Progress {
  /** In scenarios. Narrowing a failure down is not foreseen, and so not counted. */
  planned = 0
  #done = 0
  #spent = 0
  #doing = ''
  #saidAt = 0
  #trial: { readonly since: number; readonly before: number } | undefined
  readonly #began = Date.now()

  constructor(
    private readonly engine: Engine,
    private readonly budget: number,
  ) {
    engine.onProgress = (): void => {
      if (Date.now() - this.#saidAt > QUIET_FOR) this.say(this.#doing)
    }
  }

  get elapsed(): number {
    return Date.now() - this.#began
  }

  async of<T>(what: string, trial: () => Promise<T>): Promise<T> {
    this.say(what)
    const { since, before } = (this.#trial = { since: Date.now(), before: this.engine.scenariosRun })
    const result = await trial()
    this.#trial = undefined
    this.#done += this.engine.scenariosRun - before
    this.#spent += Date.now() - since
    return result
  }

  say(what: string): void {
    ;[this.#doing, this.#saidAt] = [what, Date.now()]
    const done = this.#done + (this.#trial ? this.engine.scenariosRun - this.#trial.before : 0)
    const spent = this.#spent + (this.#trial ? Date.now() - this.#trial.since : 0)
    const left = (Math.max(0, this.planned - done) * spent) / done
    const isTooMuch = this.elapsed + left > this.budget
    const estimate = done > 0 ? ` About ${duration(left)} to go${isTooMuch ? ', which is beyond the budget' : ''}.` : ''
    console.error(`[${duration(this.elapsed)}] ${what}.${estimate}`)
  }
}
