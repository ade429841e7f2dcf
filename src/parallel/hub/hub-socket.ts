// The socket that the hub listens on, in a temporary folder of its own. Nothing is read as a message before a secret.
import { mkdtempSync, rmSync } from 'node:fs'
import { readdir, rm, stat } from 'node:fs/promises'
import { connect, createServer, type Server, type Socket } from 'node:net'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { SECRET_LENGTH, type HubAddress } from './protocol'

// The system cuts a longer socket path short, without an error.
const LONGEST_PARENT_FOLDER = 70
/** In milliseconds. A younger socket may be about to listen. */
const OLD_ENOUGH = 10_000
/** With no folder to write to, only the workers that need the hub fail, and say why. */
const NOWHERE: HubAddress = { folder: '/dev/null', socket: '/dev/null/hub' }

export class HubSocket {
  readonly address = newAddress()
  readonly #server: Server
  readonly #expected = new Map<string, (socket: Socket) => void>()

  constructor() {
    this.#server = createServer((socket) => this.#check(socket))
    this.#server.on('error', () => {})
    this.#server.listen({ path: this.address.socket, exclusive: true }).unref()
    if (this.address !== NOWHERE) sweep(dirname(this.address.folder)).catch(() => {})
  }

  /** Gives a secret that lets one connection in. */
  expect(admit: (socket: Socket) => void): string {
    const secret = crypto.randomUUID().replaceAll('-', '')
    this.#expected.set(secret, admit)
    return secret
  }

  /** Synchronous. */
  close(): void {
    this.#server.close()
    if (this.address !== NOWHERE) rmSync(this.address.folder, { recursive: true, force: true, maxRetries: 3 })
  }

  #check(socket: Socket): void {
    const read = (): void => {
      const secret = (socket.read(SECRET_LENGTH) as Buffer | null)?.toString('latin1')
      if (secret === undefined) return
      socket.off('readable', read)
      const admit = this.#expected.get(secret)
      this.#expected.delete(secret)
      if (admit) admit(socket)
      else socket.destroy()
    }
    socket
      .unref()
      .on('readable', read)
      .on('error', () => {})
  }
}

/** Removes the folders of runs that were killed. Nobody listens on their sockets. */
async function sweep(parent: string): Promise<void> {
  for (const name of (await readdir(parent)).filter((it) => /^scenario-scope-\w{6}$/.test(it))) {
    const socket = join(parent, name, 'hub')
    const found = await stat(socket).catch(() => undefined)
    if (!found?.isSocket() || found.uid !== process.getuid?.() || Date.now() - found.mtimeMs < OLD_ENOUGH) continue
    const probe = connect(socket, () => probe.destroy()).on('error', ({ code }: NodeJS.ErrnoException) => {
      if (code === 'ECONNREFUSED') rm(dirname(socket), { recursive: true, force: true }).catch(() => {})
    })
  }
}

function newAddress(): HubAddress {
  const isWindows = process.platform === 'win32'
  const parent = isWindows || Buffer.byteLength(tmpdir()) <= LONGEST_PARENT_FOLDER ? tmpdir() : '/tmp'
  try {
    const folder = mkdtempSync(join(parent, 'scenario-scope-'))
    return { folder, socket: isWindows ? `\\\\.\\pipe\\scenario-scope-${crypto.randomUUID()}` : join(folder, 'hub') }
  } catch {
    return NOWHERE
  }
}
