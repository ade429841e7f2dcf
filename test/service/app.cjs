// The application of the tests of defineService. It notes each process that it is or starts in the file PIDS.
const { spawn } = require('node:child_process')
const { appendFileSync } = require('node:fs')
const { createServer } = require('node:http')
const { Readable } = require('node:stream')
const { pipeline } = require('node:stream/promises')

const { PORT, HOST = '127.0.0.1', PIDS, CHILDREN, STUBBORN, DELAY = 0, WARM_UP = 0 } = process.env
const note = (pid) => appendFileSync(PIDS, `${pid}\n`)
note(process.pid)

if (CHILDREN) {
  const idle = (options) => note(spawn('/bin/sleep', ['600'], { stdio: 'inherit', ...options }).pid)
  idle({})
  idle({ detached: true })
  idle({ detached: true, env: {} })
  // Orphans: one with our environment in a session of its own, and one without it in our session.
  const orphan = (options) => spawn('/bin/sh', ['-c', `/bin/sleep 600 & echo $! >> '${PIDS}'`], options)
  orphan({ detached: true, stdio: 'ignore' })
  orphan({ env: {}, stdio: 'ignore' })
}

process.on('SIGTERM', () => {
  appendFileSync(`${PIDS}.asked`, `${process.pid}\n`)
  if (!STUBBORN) process.exit(0)
})

let [visits, questions] = [0, 0]
const write = (text) => new Promise((resolve) => process.stdout.write(text, resolve))
const routes = {
  health: (_, response) => void (response.statusCode = ++questions > WARM_UP ? 200 : 503),
  state: () => ({ pid: process.pid, visits: ++visits, questions, args: process.argv.slice(2), cwd: process.cwd() }),
  env: (name) => process.env[name] ?? null,
  clear: () => void (visits = 0),
  say: write,
  crash: async () => {
    await write('out of cheese\n')
    process.exit(3)
  },
  // As on a busy machine, where the system takes its time between closing a process's connections and closing its port.
  fade: (_, response) => {
    response.socket.destroy()
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50)
    process.exit(3)
  },
  hang: () => new Promise(() => {}),
  stream: (_, response) => new Promise(() => response.write('the start')),
  close: () => void (server.close(), setInterval(() => {}, 1000)),
  flood: (end) => {
    const megabyte = `${'x'.repeat(99)}${end || 'x'}`.repeat(10_000)
    return pipeline(Readable.from(Array(100).fill(megabyte)), process.stdout, { end: false })
  },
}

const server = createServer(async (request, response) => {
  const [, route, argument = ''] = request.url.split('/')
  if (route === 'chunks') return response.write('the start', () => response.end())
  if (!routes[route]) return response.writeHead(404).end()
  const result = await routes[route](decodeURIComponent(argument), response)
  response.setHeader('connection', 'close').end(JSON.stringify(result ?? null))
})
setTimeout(() => {
  server.listen(PORT, HOST, () => console.log(`\x1b[32mlistening\x1b[0m on port ${server.address().port}`))
}, DELAY)
