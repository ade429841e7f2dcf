// How a command ends.
export { UsageError } from '../diagnosis/errors'

export const EXIT = { ok: 0, negative: 1, unusable: 2, interrupted: 130 } as const

/** Aborts at the first signal to end. A later one, unless it is the first one's echo, exits at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController()
  let first: number | undefined
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(name, () => {
      if (Date.now() - (first ??= Date.now()) > 1000) process.exit(EXIT.interrupted)
      controller.abort()
    })
  }
  return controller.signal
}
