// A bean that many scenarios share fails each of them in the same way. One of them shows that in full.
import { sharedFailures } from '../../container/errors'
import { isNews } from '../../platform/process/warn'
import type { Attempt } from '../attempt'

export class RepeatedFailures {
  /** Where this worker has shown a failure in full, by its text. `undefined` if another worker has. */
  readonly #shownIn = new Map<string, string | undefined>()

  /** Gives the error, or one line in its place. A retry repeats it in full, since reports may show only the last attempt. */
  shorten(error: unknown, attempt: Attempt | undefined): unknown {
    if (!attempt || !(error instanceof Error) || !sharedFailures.has(error)) return error
    const [line = ''] = error.message.split('\n', 1)
    const place = `${attempt.details.uri}:${attempt.details.findLine()}`
    // Each step reaches the bean by its own path.
    const text = error.message.replace(/^Path: .*/m, '')
    if (!this.#shownIn.has(text)) this.#shownIn.set(text, isNews(`shown in full: ${text}`) ? place : undefined)
    const shownIn = this.#shownIn.get(text)
    if (shownIn === place || line === error.message) return error
    const message = `${line} (shown in full ${shownIn ? `at ${shownIn}` : 'at another scenario'})`
    const short = Object.assign(new Error(message), { stack: `${error.name}: ${message}` })
    return Object.defineProperty(Object.setPrototypeOf(short, Object.getPrototypeOf(error) as object), 'name', {
      value: error.name,
    })
  }
}
