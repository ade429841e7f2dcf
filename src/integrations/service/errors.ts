// What can go wrong with a service, in words.
import { ScenarioScopeError } from '../../index'

/** A service could not start, or has died. */
export class ServiceError extends ScenarioScopeError {
  /** The first line of the message. */
  readonly #summary: string

  /** @internal */
  constructor(summary: string, fix: string, details: string = '') {
    super(`${summary}${details}`, fix)
    this.#summary = summary
    // Every frame would be ours or Node's.
    this.stack = `${this.name}: ${this.message}`
  }

  /** @internal For the scenarios after the one that has told it in full. */
  inOneLine(): ServiceError {
    const short = new ServiceError(this.#summary, '')
    short.message = `${this.#summary} The first scenario that needed it has the details.`
    short.stack = `${short.name}: ${short.message}`
    return short
  }
}

/** @internal */
export function lastOutput(tail: string): string {
  return tail === '' ? '\nIt printed nothing.' : `\nIts last output:\n${tail.replace(/^/gm, '  | ')}`
}
