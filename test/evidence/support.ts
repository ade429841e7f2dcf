// A server that answers in every awkward way, and a reader for what a run attached.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { gzipSync } from 'node:zlib'

const ROUTES = {
  echo: async (request, response) => response.end(Buffer.concat([Buffer.from('echo '), await buffer(request)])),
  refuse: (_, response) => response.writeHead(401).end('{"error":"expired","token":"QZQZ"}'),
  redirect: (_, response) => response.writeHead(302, { location: '/moved' }).end(),
  moved: (_, response) => response.end('new home'),
  gzip: (_, response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(gzipSync('packed tea')),
  binary: (_, response) => response.end(Buffer.from(Array.from({ length: 300_000 }, (_, index) => index))),
  streamed: (_, response) => response.write('first part, ', () => response.end('last part')),
  endless(_, response) {
    const pour = () => {
      while (response.write('drip '.repeat(2000)));
    }
    response.on('drain', pour)
    pour()
  },
  broken: (_, response) => response.write('half of it ', () => response.socket.end()),
  reset: (request) => request.socket.destroy(),
  silent() {},
}

/** Serves the tests of the calling `describe`. */
export function awkwardServer() {
  const server = createServer((request, response) => ROUTES[request.url.split(/[/?]/)[1]](request, response))
  // Otherwise it could close an idle connection just as a busy client uses it again.
  server.keepAliveTimeout = 0
  const env = { SHOP: '' }
  before(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening')
    env.SHOP = `http://127.0.0.1:${(server.address() as { port }).port}`
  })
  after(() => server.close().closeAllConnections())
  return env
}

/** The texts of an attempt's attachments of that name, without ports and times. */
export function told({ attachments }, name = 'What happened') {
  return attachments
    .filter(({ fileName }) => fileName === name)
    .map(({ body, contentEncoding }) => (contentEncoding === 'BASE64' ? Buffer.from(body, 'base64').toString() : body))
    .map((text) => text.replace(/http:\/\/127\.0\.0\.1:\d+| \(\d+ ms\)/g, ''))
}
