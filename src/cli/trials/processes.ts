// Starts the processes of trials. Each leads a group of its own, so that nothing that it started outlives it.
import { fork, spawn, type ChildProcess } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { UsageError } from '../exit'
import type { Job, Reply } from './protocol'

const KEPT_STDERR = 4000
/** For an interrupted suite to clean up in. */
const GRACE = 15_000
const HAS_GROUPS = process.platform !== 'win32'

/** `progressed` hears of each scenario that has ended. */
export async function perform(job: Job, signal?: AbortSignal, progressed?: () => void): Promise<unknown> {
  signal?.throwIfAborted()
  const folder = mkdtempSync(join(tmpdir(), 'trial-'))
  const child = fork(require.resolve('./child'), [folder], {
    stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    detached: HAS_GROUPS,
  })
  let reply: { readonly value?: unknown; readonly error?: string } = {}
  child.on('message', (message: Reply | null) => {
    if (typeof message !== 'object' || !message) return
    if ('progress' in message) progressed?.()
    else reply = message
  })
  child.send(job)
  const { ending, stderr } = await endOf(child, signal).finally(() => rmSync(folder, { recursive: true, force: true }))
  if ('value' in reply) return reply.value
  const problem = `The suite could not be run.\n${reply.error ?? `The process ended with ${ending}.`}\n${stderr}`
  throw new UsageError(problem.trimEnd(), 'make cucumber-js run to its end with these arguments.')
}

/** What it starts in the background, such as a database, is meant to stay. */
export async function runReset(command: string, signal?: AbortSignal): Promise<void> {
  signal?.throwIfAborted()
  const child = spawn(command, { shell: true, stdio: ['ignore', 'ignore', 'pipe'], detached: HAS_GROUPS })
  const { ending, stderr } = await endOf(child, signal, true)
  if (ending === 'code 0') return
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
  try {
    // Not 'close': a process that the suite left behind may keep stderr open.
    const ending = await new Promise<string>((resolve, reject) =>
      child.on('error', reject).on('exit', (code, killedBy) => setImmediate(resolve, killedBy ?? `code ${code}`)),
    )
    signal?.throwIfAborted()
    return { ending, stderr }
  } finally {
    clearTimeout(timer)
    signal?.removeEventListener('abort', interrupt)
    process.off('exit', killNow)
    if (!mayLeaveProcesses || signal?.aborted) killNow()
  }
}

/** Aborts at the first signal to end. A later one, unless it is the first one's echo, exits at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController()
  let first: number | undefined
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(name, () => {
      if (Date.now() - (first ??= Date.now()) > 1000) process.exit(130)
      controller.abort()
    })
  }
  return controller.signal
}
