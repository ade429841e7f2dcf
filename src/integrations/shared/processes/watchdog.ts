// Has a separate process clean up after this process or thread, should it be killed or crash.
import { spawn } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import type { Socket } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Guarded, WatchdogMessage } from './watchdog-protocol'

const charges = new Map<string, Guarded>()
let input: Socket | undefined

/** Takes the place of whatever was guarded under this `id`. Returns a way to release it. */
export function guard(id: string, guarded: Guarded): () => void {
  charges.set(id, guarded)
  if (input) send({ id, guarded })
  else startWatchdog()
  return () => {
    if (charges.delete(id)) send({ id })
  }
}

/** The folder is removed once the guarded processes have gone. Returns a way to release it. */
export function guardFolder(folder: string): () => void {
  return guard(randomUUID(), { folder })
}

function startWatchdog(): void {
  const watchdog = spawn(process.execPath, [join(__dirname, 'watchdog-main.js')], {
    detached: true,
    windowsHide: true,
    // It holds neither the run's output nor its folder, and loads none of the user's preloads.
    stdio: ['pipe', 'ignore', 'ignore'],
    cwd: tmpdir(),
    env: { ...process.env, NODE_OPTIONS: '' },
  })
  const pipe = watchdog.stdin as Socket
  const forget = (): void => {
    if (input === pipe) input = undefined
  }
  watchdog.on('error', forget).on('exit', forget).unref()
  input = pipe.on('error', forget).unref()
  for (const [id, guarded] of charges) send({ id, guarded })
}

function send(message: WatchdogMessage): void {
  input?.write(`${JSON.stringify(message)}\n`)
}
