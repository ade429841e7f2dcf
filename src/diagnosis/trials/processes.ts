// Starts the processes of trials. Each leads a group of its own, so that nothing that it started outlives it.
import { fork, spawn, type ChildProcess } from 'node:child_process'
import { UsageError } from '../errors'
import type { Envelope } from '../report/builder'
import type { Job } from './child'

export interface Ending {
  readonly value?: unknown
  /** What the job threw, or else how its process ended, with the end of its stderr. */
  readonly error: string
}

const KEPT_STDERR = 4000
/** For a process that was asked to end. */
const GRACE = 5000
const HAS_GROUPS = process.platform !== 'win32'

export async function perform(job: Job, signal?: AbortSignal, hear?: (message: Envelope) => void): Promise<Ending> {
  const child = fork(require.resolve('./child'), { stdio: ['ignore', 'ignore', 'pipe', 'ipc'], detached: HAS_GROUPS })
  let reply: Partial<Ending> = {}
  // The suite may send messages of its own.
  child.on('message', (message: { cucumber?: Envelope; ending?: Ending } | null) => {
    if (message?.cucumber) hear?.(message.cucumber)
    else reply = message?.ending ?? reply
  })
  const drained = new Promise((resolve) => child.on('disconnect', resolve).send(job))
  const { ending, stderr } = await endOf(child, signal)
  await drained
  const how = reply.error ?? ('value' in reply ? '' : `The process ended with ${ending}.`)
  return { value: reply.value, error: `${how}\n${stderr}`.trim() }
}

export function unusable(error: string): UsageError {
  const problem = `The suite could not be run.\n${error}`.trimEnd()
  return new UsageError(problem, 'make cucumber-js run to its end with these arguments.')
}

/** What it starts in the background, such as a database, is meant to stay. */
export async function runReset(command: string, signal: AbortSignal): Promise<void> {
  const child = spawn(command, { shell: true, stdio: ['ignore', 'ignore', 'pipe'], detached: HAS_GROUPS })
  const { ending, stderr } = await endOf(child, signal, true)
  if (ending === 'code 0' || signal.aborted) return
  throw new UsageError(`The --reset command ended with ${ending}.\n${stderr}`.trimEnd(), 'make it succeed in a shell.')
}

async function endOf(
  child: ChildProcess,
  signal: AbortSignal | undefined,
  mayLeaveProcesses: boolean = false,
): Promise<{ ending: string; stderr: string }> {
  const kill = (name: NodeJS.Signals): void => {
    try {
      process.kill(HAS_GROUPS ? -(child.pid as number) : (child.pid as number), name)
    } catch {
      // All of the group have ended.
    }
  }
  let timer: NodeJS.Timeout | undefined
  const killNow = (): void => kill('SIGKILL')
  const interrupt = (): void => {
    kill('SIGINT')
    timer = setTimeout(killNow, GRACE)
  }
  let stderr = ''
  child.stderr?.on('data', (chunk) => (stderr = `${stderr}${chunk}`.slice(-KEPT_STDERR)))
  signal?.addEventListener('abort', interrupt)
  process.on('exit', killNow)
  // Not 'close': a process that the suite left behind may keep stderr open.
  const ending = await new Promise<string>((resolve, reject) =>
    child.on('error', reject).on('exit', (code, killedBy) => setImmediate(resolve, killedBy ?? `code ${code}`)),
  )
  clearTimeout(timer)
  signal?.removeEventListener('abort', interrupt)
  process.off('exit', killNow)
  if (!mayLeaveProcesses || signal?.aborted) killNow()
  return { ending, stderr }
}
