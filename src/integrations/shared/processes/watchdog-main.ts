// The watchdog's own process. Its input closes when its owner ends, however that happens. It then stops what is left.
import { rm } from 'node:fs/promises'
import { createInterface } from 'node:readline'
import { ProcessTree } from './process-tree'
import type { Guarded, WatchdogMessage } from './watchdog-protocol'

const GRACE = 1500

async function watch(): Promise<void> {
  const charges = new Map<string, Guarded>()
  try {
    for await (const line of createInterface({ input: process.stdin })) {
      const { id, guarded } = JSON.parse(line) as WatchdogMessage
      if (guarded) charges.set(id, guarded)
      else charges.delete(id)
    }
  } catch {
    // The owner was killed in the middle of a line.
  }
  const left = [...charges.values()]
  await Promise.allSettled(left.map(async (it) => 'tree' in it && new ProcessTree(it.tree).stop(GRACE)))
  const removal = { recursive: true, force: true, maxRetries: 5 }
  await Promise.allSettled(left.map(async (it) => 'folder' in it && rm(it.folder, removal)))
}

// Whoever stops a whole tree of processes reaches this one too, just when it is needed.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {})
void watch()
