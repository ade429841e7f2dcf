// Asks a port of this machine whether it is open, and what it answers. Plain sockets, which nock and msw leave alone.
import { connect } from 'node:net'
import { within } from '../shared/timers'

/** As they stand in a URL. A server that binds to `localhost` may get either. */
const LOOPBACK = ['127.0.0.1', '[::1]']
const PATIENCE = 5000

/** The loopback host on which the port is open, if there is one. */
export async function openHost(port: number): Promise<string | undefined> {
  for (const host of LOOPBACK) if (await isOpen(host, port)) return host
  return undefined
}

/** Only a refusal counts as closed: a server that is too busy to accept is still there. */
export async function isOpen(host: string, port: number): Promise<boolean> {
  const socket = connect(port, bare(host))
  const connecting = new Promise<boolean>((resolve) => {
    // While a port is closed, the system may give that very port to our end, which then connects to itself.
    socket.on('connect', () => resolve(socket.localPort !== port))
    // On a busy machine, a server can accept and reset the connection before we have heard that it was made.
    socket.on('error', ({ code }: NodeJS.ErrnoException) => resolve(code === 'ECONNRESET'))
  })
  return (await within(PATIENCE / 5, connecting).finally(() => socket.destroy())) ?? true
}

/**
 * Whether a process takes a connection, or `undefined` if there is no telling within the limit. An open port does not
 * show that: the system closes the sockets of a dying process one by one, and connects to its port until the last moment.
 * So we hang up and wait for the other side, which a living server closes in good order, and a dying one resets.
 */
export async function takesConnections(host: string, port: number, limit: number): Promise<boolean | undefined> {
  const socket = connect(port, bare(host)).end()
  const answering = new Promise<boolean>((resolve) => {
    socket.on('connect', () => socket.localPort === port && resolve(false)).on('error', () => resolve(false))
    for (const sign of ['data', 'end']) socket.on(sign, () => resolve(true))
  })
  return within(limit, answering).finally(() => socket.destroy())
}

/** The status of a GET, or `undefined` if no HTTP answer came. */
export async function statusOf(url: URL, limit: number): Promise<number | undefined> {
  const socket = connect(Number(url.port), bare(url.hostname)).setEncoding('latin1')
  socket.write(
    `GET ${url.pathname}${url.search} HTTP/1.1\r\nHost: ${url.host}\r\n` +
      'User-Agent: cucumber-scenario-scope\r\nAccept: */*\r\nConnection: close\r\n\r\n',
  )
  let head = ''
  const status = (): number | undefined => Number(/^HTTP\/[\d.]+ ([2-5]\d\d)/m.exec(head)?.[1]) || undefined
  const answering = new Promise((resolve) => {
    socket.on('data', (chunk: string) => {
      head = (head + chunk).slice(0, 8192)
      if (status()) resolve(undefined)
    })
    socket.on('error', resolve).on('close', resolve)
  })
  await within(Math.min(limit, PATIENCE), answering)
  // The rest is read, since some servers log an error when their client goes away.
  socket.unref().setTimeout(PATIENCE, () => socket.destroy())
  return status()
}

function bare(host: string): string {
  return host.replace(/^\[|\]$/g, '')
}
