// Lists the running processes, in the way that each system offers.
import { execFile } from 'node:child_process'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { promisify } from 'node:util'

export interface ProcessRow {
  readonly pid: number
  readonly parent: number
  /** The process whose session or group it is in. Windows has neither, and remembers a dead parent instead. */
  readonly leader: number
  /** Only for comparing with other rows. With the pid, it tells a process from a later one that has the same pid. */
  readonly started: number
  /** Whether its environment has a variable of the given name. */
  readonly isMarked: boolean
}

export const HAS_PROC = existsSync('/proc/self/stat')

/** Leaves out processes that have ended and wait to be reaped. */
export async function listProcesses(mark: string): Promise<ProcessRow[]> {
  return HAS_PROC ? listFromProc(mark) : process.platform === 'win32' ? listFromWindows() : listFromPs(mark)
}

/** The lines that a system's own tool prints. */
export async function linesOf(program: string, args: readonly string[]): Promise<string[]> {
  const options = { env: { ...process.env, LC_ALL: 'C' }, maxBuffer: 2 ** 28, windowsHide: true }
  return (await promisify(execFile)(program, args, options)).stdout.split(/\r?\n/)
}

function listFromProc(mark: string): ProcessRow[] {
  const read = (pid: string, file: string): string => {
    try {
      return readFileSync(`/proc/${pid}/${file}`, 'latin1')
    } catch {
      // It has ended meanwhile, or is another user's.
      return ''
    }
  }
  // The fields follow the program's name, which may hold spaces and parentheses.
  const fieldsOf = (pid: string): string[] => read(pid, 'stat').split(') ').at(-1)?.split(' ') ?? []
  const ownStart = Number(fieldsOf('self')[19])
  return readdirSync('/proc').flatMap((pid) => {
    const fields = /^\d+$/.test(pid) ? fieldsOf(pid) : []
    const [state, parent, , session] = fields
    const started = Number(fields[19])
    // What is older than this process is none of its children.
    if (!state || state === 'Z' || started < ownStart) return []
    const isMarked = read(pid, 'environ').includes(`${mark}=`)
    return { pid: Number(pid), parent: Number(parent), leader: Number(session), started, isMarked }
  })
}

/** For macOS and the BSDs. With `e`, the environment follows the command. */
export async function listFromPs(mark: string): Promise<ProcessRow[]> {
  const columns = ['pid', 'ppid', 'pgid', 'stat', 'lstart', 'command'].flatMap((name) => ['-o', `${name}=`])
  return (await linesOf('ps', ['axeww', ...columns])).flatMap((line) => {
    const [pid, parent, group, state, ...rest] = line.trim().split(/\s+/, 9)
    if (!state || state.startsWith('Z')) return []
    const [started, isMarked] = [Date.parse(rest.join(' ')), line.includes(` ${mark}=`)]
    return { pid: Number(pid), parent: Number(parent), leader: Number(group), started, isMarked }
  })
}

async function listFromWindows(): Promise<ProcessRow[]> {
  const script =
    'Get-CimInstance Win32_Process | Where-Object CreationDate | ForEach-Object ' +
    "{ ($_.ProcessId, $_.ParentProcessId, ([DateTimeOffset]$_.CreationDate).ToUnixTimeMilliseconds()) -join ' ' }"
  return (await linesOf('powershell', ['-NoProfile', '-NonInteractive', '-Command', script])).flatMap((line) => {
    const [pid, parent = 0, started = 0] = line.split(' ').map(Number)
    return pid ? { pid, parent, leader: parent, started, isMarked: false } : []
  })
}
