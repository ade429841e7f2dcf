// What a run does when it is stopped early. Cucumber is not told: it waits for our hooks, which never return.
import { isMainThread } from 'node:worker_threads'
import { setCleanUp } from '../../../platform/shutdown'
import { warn } from '../../../platform/warn'
import { closeHub } from '../run-life'
import { local } from '../worker'
import { abandonWorker } from '../worker-life'

export function prepareForInterruption(): void {
  setCleanUp({ begin, run, linger, last: closeHub })
}

function begin(signal: NodeJS.Signals | undefined): void {
  if (signal) local.parallel?.seat.interrupted(signal)
}

async function run(signal: NodeJS.Signals | undefined): Promise<void> {
  if (signal && !local.parallel) warn(`${signal} received: disposing all beans. Send it again to stop at once.`)
  await local.hub?.interrupt(signal)
  await abandonWorker()
}

/** Were a worker process to go first, Cucumber would sum up the run as if it had finished. */
function linger(): Promise<void> | undefined {
  if (!local.parallel || !isMainThread || !process.connected) return undefined
  return new Promise((resolve) => process.once('disconnect', resolve))
}
