// One trial, from the command's side. Its result holds all that happened, however its process ended.
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Report } from '../report/model'
import { Conductor, type Outcome } from './conductor'
import { failedHookOf, withoutStack, type RunFailure } from './failure'
import { perform } from './processes'
import type { Trial } from './protocol'

export interface TrialResult {
  readonly outcomes: Outcome[]
  readonly report: Report
  readonly problem: RunFailure | undefined
  readonly durations: readonly number[]
}

/** When `signal` aborts, a step is abandoned after so long without a message, and the process is ended after so long. */
export type WindDown = readonly [signal: AbortSignal, abandonAfter: number, killAfter: number]

export async function conduct(
  args: readonly string[],
  trial: Trial,
  windDowns: readonly WindDown[],
  progressed: (ended: number, planned: number) => void,
): Promise<TrialResult> {
  const [conductor, kill, folder] = [new Conductor(trial), new AbortController(), mkdtempSync(join(tmpdir(), 'trial-'))]
  const { report } = conductor.builder
  const address = join(process.platform === 'win32' ? '\\\\?\\pipe' : '', folder, 'gates')
  const server = createServer((socket) => conductor.accept(socket))
  const timers: NodeJS.Timeout[] = []
  const done = new AbortController()
  const removeFolder = (): void => rmSync(folder, { recursive: true, force: true })
  process.on('exit', removeFolder)
  for (const [signal, abandonAfter, killAfter] of windDowns) {
    const windDown = (): void => {
      conductor.stop()
      timers.push(setTimeout(() => conductor.abandonSteps(), abandonAfter))
      timers.push(setTimeout(() => kill.abort(), killAfter))
    }
    signal.addEventListener('abort', windDown, { signal: done.signal })
  }
  await once(server.listen(address), 'listening')
  const ending = await perform(['run', args, trial, address], kill.signal, (message) => {
    for (const timer of timers) timer.refresh()
    conductor.hear(message)
    progressed(conductor.ended, report.planned.length)
  })
  for (const timer of timers) clearTimeout(timer)
  done.abort()
  server.close()
  process.off('exit', removeFolder)
  removeFolder()
  if (conductor.breach) throw conductor.breach

  const outcomes = conductor.outcomes(kill.signal.aborted)
  const crashed = outcomes.find(({ failure }) => failure?.kind === 'crash')
  const error = withoutStack([report.problem ?? '', ending.error].join('\n'))
  if (crashed?.failure && !crashed.attempt?.message && error) crashed.failure = { ...crashed.failure, error }
  const isRed = !ending.value && report.attempts.every(({ status }) => status !== 'failed')
  const hasDied = isRed || !report.isComplete || conductor.hasLostWorker || report.problem !== undefined
  const problem =
    failedHookOf(report) ?? (hasDied && !crashed ? { error: error || 'A worker ended early.' } : undefined)
  return { outcomes, report, problem: kill.signal.aborted ? undefined : problem, durations: conductor.durations }
}
