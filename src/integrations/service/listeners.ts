// Tells whose a listening port is, so that a stranger who took the port first is never mistaken for the service.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs'
import { HAS_PROC, linesOf } from '../shared/processes/process-table'

const LISTENING = '0A'

/** Whether a process that is none of the `members` listens on the port. False where the system does not say. */
export async function hasStranger(port: number, members: () => Promise<number[]>): Promise<boolean> {
  try {
    if (HAS_PROC) {
      const sockets = socketsOn(port)
      const own = new Set((await members()).flatMap(openFilesOf))
      // One that has closed meanwhile may have been the service's.
      return socketsOn(port).some((socket) => sockets.includes(socket) && !own.has(socket))
    }
    const listeners = await listenersOn(port)
    const own = await members()
    return listeners.some((pid) => !own.includes(pid))
  } catch {
    return false
  }
}

function socketsOn(port: number): string[] {
  const rows = ['tcp', 'tcp6'].flatMap((table) =>
    unlessGone(() => readFileSync(`/proc/net/${table}`, 'latin1').split('\n')),
  )
  return rows.flatMap((row) => {
    const [, local = '', , state, , , , , , inode] = row.trim().split(/\s+/)
    return state === LISTENING && parseInt(local.split(':')[1] ?? '', 16) === port ? `socket:[${inode}]` : []
  })
}

function openFilesOf(pid: number): string[] {
  const folder = `/proc/${pid}/fd`
  return unlessGone(() => readdirSync(folder)).flatMap((file) => unlessGone(() => [readlinkSync(`${folder}/${file}`)]))
}

function unlessGone(read: () => string[]): string[] {
  try {
    return read()
  } catch (error) {
    if (['ENOENT', 'ESRCH'].includes((error as NodeJS.ErrnoException).code ?? '')) return []
    throw error
  }
}

async function listenersOn(port: number): Promise<number[]> {
  if (process.platform !== 'win32') {
    return (await linesOf('lsof', ['-nP', '-t', `-iTCP:${port}`, '-sTCP:LISTEN'])).filter(Boolean).map(Number)
  }
  // The word for the state is translated, but a listener is the only socket without a remote port.
  return (await linesOf('netstat', ['-ano'])).flatMap((line) => {
    const [protocol, local, remote, , pid] = line.trim().split(/\s+/)
    return protocol === 'TCP' && local?.endsWith(`:${port}`) && remote?.endsWith(':0') ? Number(pid) : []
  })
}
