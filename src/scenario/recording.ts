// Where `scenario.record` sends its lines. The evidence layer, which lies above this one, sets the receiver.
import type { Attempt } from './attempt'

/** What is being recorded of one attempt. */
export interface Recording {
  readonly attempt: Attempt
  record(source: string, text: string): void
}

/** A worker runs one attempt at a time. There is no recording between attempts, or where evidence is turned off. */
export const recordings: { current: Recording | undefined } = { current: undefined }
