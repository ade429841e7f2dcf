// Reports what cannot be thrown, because the code that could act on it has already finished.
import { writeSync } from 'node:fs'
import { isMainThread } from 'node:worker_threads'

export function warn(message: string): void {
  const line = `cucumber-scenario-scope: ${message}\n`
  // A worker thread's stderr is relayed asynchronously, and Cucumber ends the thread without waiting for it.
  if (isMainThread) process.stderr.write(line)
  else writeSync(2, line)
}
