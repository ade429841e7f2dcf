// Starts three small services on loopback, runs the given command with their ports in its environment, and stops them.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { json } from 'node:stream/consumers'

const env = { ...process.env }

for (const service of ['users', 'orders', 'billing']) {
  const server = createServer(async (request, response) => {
    const { item, notify } = await json(request)
    response.end(JSON.stringify({ service, tenant: request.headers['x-tenant'] ?? null }))
    // The confirmation of an order follows the reply, as a message of its own.
    if (notify) await fetch(notify, { method: 'POST', body: JSON.stringify({ item, state: 'confirmed' }) })
  })
  await once(server.listen(0, '127.0.0.1').unref(), 'listening')
  env[`${service.toUpperCase()}_PORT`] = server.address().port
}

const [command, ...args] = process.argv.slice(2)
const [code] = await once(spawn(command, args, { env, stdio: 'inherit' }), 'exit')
process.exit(code ?? 1)
