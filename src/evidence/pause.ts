// Stops at a failed step, with everything still alive, until the person at the terminal presses Enter.
import { isatty } from 'node:tty'
import { printError, warnOnce } from '../platform/process/warn'
import type { Attempt } from '../scenario/attempt'
import { masked, printable } from './show/safe-text'
import { titleOf } from './show/what-happened'
import { evidenceSources, type StepOrHook } from './sources'

const [STDIN, STDERR] = [0, 2]

/** Says why not, once for the run. */
export function canPause({ details }: Attempt): boolean {
  const obstacle =
    details.workerId !== undefined
      ? 'this run is parallel.\nFix: add --parallel 0.'
      : !isatty(STDIN) || !isatty(STDERR)
        ? 'this run has no terminal.\nFix: run it in a terminal, and redirect neither stdin nor stderr.'
        : undefined
  if (obstacle) warnOnce(`SCENARIO_SCOPE_PAUSE is ignored, because ${obstacle}`)
  return !obstacle
}

export async function pause(
  attempt: Attempt,
  failed: StepOrHook | undefined,
  error: unknown,
  whatHappened: readonly (string | undefined)[],
): Promise<void> {
  const message = error instanceof Error ? error.message : typeof error === 'string' ? error : ''
  const addresses = [...evidenceSources].filter(({ address }) => address)
  const column = Math.max(...addresses.map(({ name }) => name.length))
  const paragraphs = [
    `Paused in ${printable(attempt.label)}, at: ${titleOf(failed)}`,
    masked(message).split('\n').map(printable).join('\n'),
    ...whatHappened,
    addresses.map(({ name, address }) => printable(`  ${name.padEnd(column)}  ${address}`)).join('\n'),
    'Everything is still running. Press Enter to go on, or Ctrl+C to stop.',
  ]
  printError(`\n${paragraphs.filter(Boolean).join('\n\n')}`)
  await enter()
}

function enter(): Promise<void> {
  const { stdin } = process
  if (stdin.readableEnded || stdin.destroyed) return Promise.resolve()
  const wasFlowing = stdin.readableFlowing === true
  return new Promise((resolve) => {
    const goOn = (): void => {
      stdin.off('data', onData).off('end', goOn).off('error', goOn)
      // A stream that flows would keep the run from ending.
      if (!wasFlowing) stdin.pause()
      resolve()
    }
    const onData = (typed: Buffer | string): unknown => /[\r\n]/.test(String(typed)) && goOn()
    stdin.on('data', onData).on('end', goOn).on('error', goOn).resume()
  })
}
