// The entry points /pool and /web, as released.
import assert from 'node:assert/strict'
import { EventEmitter } from 'node:events'
import { createServer, type IncomingMessage } from 'node:http'
import type { AddressInfo } from 'node:net'
import { createContainer, defineBean, ScenarioScope, token, value } from 'cucumber-scenario-scope/container'
import { definePool, PoolExhaustedError, type PoolOptions } from 'cucumber-scenario-scope/pool'
import {
  CURRENT_REQUEST,
  CURRENT_RESPONSE,
  CURRENT_SOCKET,
  webScopes,
  type WebOptions,
  type WebScopes,
} from 'cucumber-scenario-scope/web'

const events: string[] = []
const ACCOUNT = token<string>('Account')
const pool: Omit<PoolOptions<string>, 'create' | 'inject'> = {
  ...{ provide: ACCOUNT, name: 'admin', profile: '!none', scope: 'prototype', max: 1, acquireTimeout: 200 },
  reset: (account) => events.push(`reset ${account}`),
  validate: (account) => events.push(`validate ${account}`),
  destroy: (account) => events.push(`destroy ${account}`),
}
definePool({ ...pool, inject: [value('user', 'ada')], create: (user) => user })

const counters = ['request', 'session', 'application', 'websocket'].map((scope) => {
  const provide = token<{ count: number }>(scope)
  defineBean({ provide, scope, useFactory: () => ({ count: 0 }), dispose: () => events.push(`-${scope}`) })
  return provide
})

async function main(): Promise<void> {
  const root = createContainer()
  await root.get(ScenarioScope).run(async (scenario) => {
    assert.equal(await scenario.getAsync(ACCOUNT), 'ada')
    await assert.rejects(scenario.getAsync(ACCOUNT), PoolExhaustedError)
  })
  await root.get(ScenarioScope).run((scenario) => scenario.getAsync(ACCOUNT))
  assert.deepEqual(events.splice(0), ['reset ada', 'validate ada', 'reset ada'])

  const options: WebOptions = { sessionId: () => 'one', idleTimeout: 9000, maxSessions: 5, onError: assert.ifError }
  const web: WebScopes = webScopes(root, options)
  const reply = () => `${root.get(CURRENT_REQUEST).url} ${counters.slice(0, 3).map((key) => ++root.get(key).count)}`
  const server = createServer((request, response) =>
    web(request, response, () => root.get(CURRENT_RESPONSE).end(reply())),
  )
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))
  const get = async () => (await fetch(`http://127.0.0.1:${(server.address() as AddressInfo).port}/tea`)).text()
  assert.deepEqual([await get(), await get()], ['/tea 1,1,1', '/tea 1,2,2'])
  const socket = new EventEmitter()
  web.bindSocket(socket, {} as IncomingMessage, () => {
    assert.deepEqual([root.get(CURRENT_SOCKET) === socket, root.get(counters[3]).count], [true, 0])
  })
  socket.emit('close')
  await new Promise((resolve) => server.close(resolve))
  await web.endSession('one')
  await web.close()
  await root.close()
  assert.deepEqual(events.toSorted(), ['-application', '-request', '-request', '-session', '-websocket', 'destroy ada'])
  console.log('edges: done')
}

void main()
