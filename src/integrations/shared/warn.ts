// Warns on stderr. A worker thread's stream is relayed later, and the thread may be ended before that.
import { writeSync } from 'node:fs'

const STDERR = 2

export function warn(message: string): void {
  let rest = Buffer.from(`cucumber-scenario-scope: ${message}\n`)
  try {
    while (rest.length > 0) rest = rest.subarray(writeSync(STDERR, rest))
  } catch (error) {
    // The stream can wait for a full pipe. Any other error means that nobody is reading.
    if ((error as NodeJS.ErrnoException).code === 'EAGAIN') process.stderr.write(rest)
  }
}
