// A PostgreSQL server for one run: in a temporary folder, on loopback, with a password, and tuned to lose data quickly.
import { randomBytes } from 'node:crypto'
import {
  chownSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { hostname, tmpdir } from 'node:os'
import { join } from 'node:path'
import { ScenarioScopeError } from '../../../index'
import { freePort } from '../../shared/ports'
import { Child } from '../../shared/processes/child'
import { guardFolder } from '../../shared/processes/watchdog'
import { hashOf } from '../migration/migration'
import { closedFolder, findBinaries, programIn, serverUser } from './binaries'
import { forgetCluster, removeFolder, restoreCluster, saveCluster } from './cluster-cache'

const PASSWORD_FILE = 'scenario_scope.password'
const PORT_ATTEMPTS = 5

const INITDB = [
  ...['--username=postgres', '--auth=scram-sha-256', '--encoding=UTF8', '--locale=C'],
  ...['--no-sync', '--wal-segsize=1'],
]

/** Under plain `C`, lower() and ILIKE know only ASCII. Systems differ in which of these they have. */
const CHARACTER_TYPES = ['C.UTF-8', 'en_US.UTF-8', 'C']

const SETTINGS = Object.entries({
  listen_addresses: '127.0.0.1',
  unix_socket_directories: '',
  fsync: 'off',
  synchronous_commit: 'off',
  full_page_writes: 'off',
  // These two would make plans, and the order of rows, depend on what ran before.
  autovacuum: 'off',
  synchronize_seqscans: 'off',
  // Each worker's application has a pool of its own.
  max_connections: 300,
  shared_buffers: '64MB',
  // A container's /dev/shm is small, and would keep these after a kill.
  dynamic_shared_memory_type: process.platform === 'win32' ? 'windows' : 'mmap',
  timezone: 'UTC',
}).flatMap(([name, value]) => ['-c', `${name}=${value}`])

export class PrivateServer {
  readonly #binaries: string
  readonly #user = serverUser()
  readonly #folder: string
  readonly #data: string
  readonly #release: () => void
  #process: Child | undefined

  constructor(binaries: string | undefined) {
    this.#binaries = findBinaries(binaries)
    const closed = closedFolder(this.#binaries, this.#user)
    if (closed) {
      throw new ScenarioScopeError(
        `PostgreSQL refuses to run as root, and another user cannot reach its programs in ${this.#binaries}.`,
        `run chmod o+x on ${closed}, or install them elsewhere.`,
      )
    }
    const parent = closedFolder(realpathSync(tmpdir()), this.#user) ? '/tmp' : realpathSync(tmpdir())
    sweepFolders(parent)
    this.#folder = mkdtempSync(join(parent, `${folderPrefix()}${process.pid}-`))
    this.#data = join(this.#folder, 'data')
    this.#release = guardFolder(this.#folder)
    this.#handOver(this.#folder)
  }

  /** Starts on the data that was kept under `key`, and gives the URL. `undefined` if there is none that works. */
  async startKept(key: string): Promise<string | undefined> {
    if (!(await restoreCluster(this.#cacheKey(key), this.#data, this.#user))) return undefined
    try {
      return await this.#start()
    } catch {
      await Promise.all([forgetCluster(this.#cacheKey(key)), removeFolder(this.#data)])
      return undefined
    }
  }

  async startEmpty(): Promise<string> {
    const url = await this.startKept('empty')
    if (url) return url
    await this.#initialize()
    await saveCluster(this.#cacheKey('empty'), this.#data)
    return this.#start()
  }

  /** Only a stopped server's data can be copied, so this gives a new URL. */
  async keepAs(key: string): Promise<string> {
    await this.#runToEnd('pg_ctl', ['stop', '--no-wait', '--mode=fast', '-D', this.#data])
    await this.#process?.ended
    await this.#process?.stop()
    if (this.#process?.succeeded) await saveCluster(this.#cacheKey(key), this.#data)
    return this.#start()
  }

  async close(): Promise<void> {
    await this.#process?.stop()
    await removeFolder(this.#folder)
    this.#release()
  }

  #cacheKey(key: string): string {
    const { size, mtimeMs } = statSync(programIn(this.#binaries, 'postgres'))
    return hashOf([this.#binaries, size, mtimeMs, INITDB, key])
  }

  async #initialize(): Promise<void> {
    const password = randomBytes(16).toString('hex')
    const writePassword = (folder: string): string => {
      writeFileSync(join(folder, PASSWORD_FILE), password, { mode: 0o600 })
      return this.#handOver(join(folder, PASSWORD_FILE))
    }
    const args = [...INITDB, `--pwfile=${writePassword(this.#folder)}`, '-D', this.#data]
    for (const type of CHARACTER_TYPES) {
      try {
        await this.#runToEnd('initdb', [...args, `--lc-ctype=${type}`])
        break
      } catch (error) {
        if (type === 'C' || !/locale/.test(String(error))) throw error
      }
    }
    writePassword(this.#data)
  }

  async #start(): Promise<string> {
    const password = readFileSync(join(this.#data, PASSWORD_FILE), 'utf8')
    for (let attempt = 1; ; attempt++) {
      const port = await freePort()
      let onReady: (isReady: true) => void
      const ready = new Promise<true>((resolve) => (onReady = resolve))
      const server = (this.#process = this.#spawn(
        'postgres',
        ['-D', this.#data, '-p', String(port), ...SETTINGS],
        (lines) => {
          if (lines.includes('ready to accept connections')) onReady(true)
        },
      ))
      // pg and libpq would otherwise ask this server for the TLS that the variable demands of another.
      const parameters = process.env.PGSSLMODE ? '?sslmode=disable' : ''
      if ((await Promise.race([ready, server.ended])) === true)
        return `postgresql://postgres:${password}@127.0.0.1:${port}/postgres${parameters}`
      await server.stop()
      if (attempt === PORT_ATTEMPTS || !server.tail().includes('could not bind')) throw failureOf('postgres', server)
    }
  }

  async #runToEnd(program: 'initdb' | 'pg_ctl', args: readonly string[]): Promise<void> {
    const child = this.#spawn(program, args)
    await child.ended
    await child.stop()
    if (!child.succeeded) throw failureOf(program, child)
  }

  #spawn(program: 'initdb' | 'postgres' | 'pg_ctl', args: readonly string[], onLines?: (text: string) => void): Child {
    const foreign = Object.keys(process.env).filter((name) => name.startsWith('PG'))
    return new Child({
      ...{ command: [programIn(this.#binaries, program), ...args], cwd: this.#folder, onLines, ...this.#user },
      env: { ...Object.fromEntries(foreign.map((name) => [name, undefined])), LC_ALL: 'C' },
      // The quickest shutdown that still frees the shared memory.
      stopSignal: process.platform === 'win32' ? 'SIGTERM' : 'SIGQUIT',
    })
  }

  #handOver(path: string): string {
    if (this.#user) chownSync(path, this.#user.uid, this.#user.gid)
    return path
  }
}

function failureOf(program: string, child: Child): ScenarioScopeError {
  return new ScenarioScopeError(
    `The private PostgreSQL server could not be started: ${program} ${child.ending}.\n${child.tail()}`.trimEnd(),
    'mend the installation, name another as "binaries", or give the URL of a running server as "server".',
  )
}

/** Containers may share a temporary folder, and a pid means something only in its own. */
function folderPrefix(): string {
  return `scenario-scope-postgres-${hashOf([hostname(), linkOf('/proc/self/ns/pid')]).slice(0, 8)}-`
}

/** For a run that was killed together with its watchdog. A server whose folder has gone stops within a minute. */
function sweepFolders(parent: string): void {
  const prefix = folderPrefix()
  for (const name of readdirSync(parent).filter((entry) => entry.startsWith(prefix))) {
    if (isAlive(parseInt(name.slice(prefix.length)))) continue
    try {
      const data = join(parent, name, 'data')
      const server = parseInt(readFileSync(join(data, 'postmaster.pid'), 'utf8'))
      if (linkOf(`/proc/${server}/cwd`) === data) process.kill(server, 'SIGQUIT')
    } catch {
      // It has stopped, or is another user's.
    }
    removeFolder(join(parent, name)).catch(() => {})
  }
}

function linkOf(path: string): string | undefined {
  try {
    return readlinkSync(path)
  } catch {
    return undefined
  }
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH'
  }
}
