// A worker's own copy of the application.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createServer, type AddressInfo } from 'node:net'
import { eventually } from './eventually'

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}

export async function startApplication(env: Record<string, string>, log: (line: string) => void) {
  const port = await freePort()
  const url = `http://127.0.0.1:${port}`
  const child = spawn('node', ['../database/app/server.js'], { env: { ...process.env, ...env, PORT: String(port) } })
  const exited = once(child, 'exit')
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => log(String(chunk).trimEnd()))
  const stop = async () => {
    child.kill()
    await exited
  }
  try {
    await eventually(async () => assert.ok((await fetch(`${url}/health`)).ok), 30_000)
  } catch (error) {
    await stop()
    throw error
  }
  return { url, stop }
}
