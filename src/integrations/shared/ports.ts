// Finds a port for a server that is about to start.
import { createServer, type AddressInfo } from 'node:net'

/** A port of the loopback interface that was free a moment ago: the `preferred` one, if it was. */
export function freePort(preferred: number = 0): Promise<number> {
  return new Promise((resolve, reject) => {
    const server = createServer((socket) => socket.destroy())
    server.once('error', (error) => (preferred === 0 ? reject(error) : resolve(freePort())))
    server.listen({ port: preferred, host: '127.0.0.1', exclusive: true }, () => {
      const { port } = server.address() as AddressInfo
      server.close(() => resolve(port))
    })
  })
}
