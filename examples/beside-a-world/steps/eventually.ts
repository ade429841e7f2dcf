import { setTimeout as sleep } from 'node:timers/promises'

/** Tries until `check` stops throwing. By default it gives up before the step does, so the assertion is reported. */
export async function eventually(check: () => unknown, timeout = 9_000) {
  const deadline = Date.now() + timeout
  for (;;) {
    try {
      return await check()
    } catch (error) {
      if (Date.now() > deadline) throw error
      await sleep(50)
    }
  }
}
