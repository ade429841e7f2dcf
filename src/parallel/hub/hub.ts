// The coordinating process's end of a parallel run: serves run beans and locks, and knows when the last worker has left.
import { mkdtempSync, rmSync } from 'node:fs'
import { createServer, type Server, type Socket } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { ScenarioScopeError } from '../../container/errors'
import { warn } from '../../platform/warn'
import { Channel } from './channel'
import { NO_CLAIM, type Claim } from '../locks/claims'
import { LockTable } from '../locks/lock-table'
import { packError } from '../run-beans/packing'
import type { HubAddress, HubCalls, WorkerCalls } from './protocol'
import type { RunBeanService } from '../run-beans/run-beans'

export interface HubOwner {
  runBeans(): RunBeanService
  interrupted(signal: NodeJS.Signals): void
  report(data: unknown): Promise<void>
  /** Every worker has left or died. */
  finished(hasCrashed: boolean): Promise<ScenarioScopeError | undefined>
}

interface ConnectedWorker {
  readonly channel: Channel<WorkerCalls>
  pid: number | undefined
  isOpen: boolean
}

// The system cuts a longer socket path short, without an error.
const LONGEST_PARENT_FOLDER = 70

export class Hub {
  readonly address: HubAddress
  /** As the first worker has told them. */
  parameters: Readonly<Record<string, unknown>> = {}
  hasBeanLocks = false
  readonly #server: Server
  readonly #guests = new Set<ConnectedWorker>()
  #locks: LockTable<object> | undefined
  #workers = Infinity
  #departed = 0
  #hasCrashed = false
  /** From the first isolated scenario on. Until then, a scenario without locks costs no message. */
  #everyTurnIsAsked = false
  #interruption: { readonly signal: NodeJS.Signals | undefined; allLeft(): void } | undefined

  constructor(private readonly owner: HubOwner) {
    const isWindows = process.platform === 'win32'
    const parent = isWindows || Buffer.byteLength(tmpdir()) <= LONGEST_PARENT_FOLDER ? tmpdir() : '/tmp'
    const folder = mkdtempSync(join(parent, 'scenario-scope-'))
    this.address = {
      folder,
      socket: isWindows ? `\\\\.\\pipe\\scenario-scope-${crypto.randomUUID()}` : join(folder, 'hub'),
    }
    this.#server = createServer((socket) => this.#admit(socket))
    // Workers that need the hub report that they cannot reach it. The others lose nothing.
    this.#server.on('error', () => {})
    this.#server.listen({ path: this.address.socket, exclusive: true }).unref()
  }

  /** Resolves when the workers have disposed their beans. */
  interrupt(signal: NodeJS.Signals | undefined): Promise<void> {
    return new Promise((allLeft) => {
      this.#interruption = { signal, allLeft }
      for (const { channel } of this.#guests) channel.tell('interrupt', signal)
      if (this.#guests.size === 0) allLeft()
    })
  }

  /** Synchronous. Workers that are still there would be orphans, and are killed. */
  close(): void {
    for (const { pid } of this.#guests) if (pid) killIfAlive(pid)
    this.#server.close()
    rmSync(this.address.folder, { recursive: true, force: true, maxRetries: 3 })
  }

  #admit(socket: Socket): void {
    const calls: HubCalls = {
      introduce: ({ workers, pid }) => {
        this.#workers = workers
        guest.pid = pid
      },
      open: (parameters, hasBeanLocks) => {
        Object.assign(this, { parameters, hasBeanLocks })
        guest.isOpen = true
        return this.#everyTurnIsAsked
      },
      outline: (id) => this.owner.runBeans().outline(id),
      call: (id, method, args) => this.owner.runBeans().call(id, method, args),
      acquire: (claim, label) => this.#acquire(guest, claim, label),
      release: () => this.#locks?.release(guest),
      report: (data) => this.owner.report(data),
      interrupted: (signal) => this.owner.interrupted(signal),
      leave: () => this.#depart(guest).then((failure) => failure && packError(failure)),
    }
    const died = (): void => {
      this.#hasCrashed ||= this.#guests.has(guest)
      void this.#depart(guest).then((failure) => failure && warn(failure.message))
    }
    const guest: ConnectedWorker = { channel: new Channel(socket, calls, died), pid: undefined, isOpen: false }
    this.#guests.add(guest)
    if (this.#interruption) guest.channel.tell('interrupt', this.#interruption.signal)
  }

  #acquire(guest: ConnectedWorker, claim: Claim, label: string): Promise<void> {
    const locks = (this.#locks ??= new LockTable())
    if (claim.isIsolated && !this.#everyTurnIsAsked) {
      this.#everyTurnIsAsked = true
      for (const { channel, isOpen } of this.#guests) {
        if (!isOpen) continue
        const release = (): void => locks.release(channel)
        void locks.acquire(channel, NO_CLAIM, 'a scenario without locks')
        channel.ask('askForEveryTurn').then(release, release)
      }
    }
    return locks.acquire(guest, claim, label)
  }

  async #depart(guest: ConnectedWorker): Promise<ScenarioScopeError | undefined> {
    if (!this.#guests.delete(guest)) return undefined
    this.#locks?.release(guest)
    this.#departed++
    if (!this.#interruption) return this.#departed >= this.#workers ? this.owner.finished(this.#hasCrashed) : undefined
    if (this.#guests.size === 0) this.#interruption.allLeft()
    return undefined
  }
}

function killIfAlive(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL')
  } catch {
    // It has gone by itself.
  }
}
