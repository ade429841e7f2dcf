// Longer-lived beans made of real libraries, as suites have them.
const { once } = require('node:events')
const { existsSync, mkdtempSync, readdirSync, rmSync } = require('node:fs')
const { createServer } = require('node:http')
const { devNull, tmpdir } = require('node:os')
const { delimiter, join } = require('node:path')
const { Controller, Get, Injectable, Module } = require('@nestjs/common')
const { NestFactory } = require('@nestjs/core')
const axios = require('axios')
const { defineAuditProbe, defineBean, token } = require('cucumber-scenario-scope')
const knex = require('knex')
const { setupServer } = require('msw/node')
const nock = require('nock')
const pg = require('pg')
const pino = require('pino')
const { chromium } = require('playwright-core')
const sinon = require('sinon')
const winston = require('winston')

const connectionString = process.env.DATABASE_URL
const mocks = setupServer()

function singleton(name, useFactory, options) {
  const provide = token(name)
  defineBean({ provide, useFactory, ...options })
  return provide
}

class Client {
  log = pino(pino.destination({ dest: devNull, sync: true }))
}

class Counter {
  #count = 0
  add() {
    return ++this.#count
  }
}

class Orders {
  placed = []
}
Injectable()(Orders)
class Health {
  check() {
    return 'fine'
  }
}
Get()(Health.prototype, 'check', Object.getOwnPropertyDescriptor(Health.prototype, 'check'))
Controller()(Health)
class Shop {}
Module({ providers: [Orders], controllers: [Health] })(Shop)

async function startSite() {
  const server = createServer((_request, response) => response.end('<h1>Shop</h1>')).listen(0, '127.0.0.1')
  await once(server, 'listening')
  return { server, url: `http://127.0.0.1:${server.address().port}/` }
}

async function startNest() {
  const app = await NestFactory.create(Shop, { logger: false })
  await app.listen(0, '127.0.0.1')
  return { app }
}

function startBrowser() {
  const executablePath = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync)
  return chromium.launch({ executablePath, args: ['--disable-quic'] })
}

const beans = {
  CLIENT: singleton('client', () => new Client()),
  COUNTER: singleton('counter', () => new Counter()),
  PINO: singleton('pino', () => pino(pino.destination({ dest: devNull, sync: true }))),
  WINSTON: singleton('winston', () =>
    winston.createLogger({ transports: [new winston.transports.Console({ silent: true })] }),
  ),
  HTTP: singleton('http', () => axios.create({ proxy: false })),
  POOL: singleton('pool', () => new pg.Pool({ connectionString }), { dispose: 'end' }),
  PG: singleton(
    'pg',
    async () => {
      const client = new pg.Client({ connectionString })
      await client.connect()
      return client
    },
    { dispose: 'end' },
  ),
  KNEX: singleton('knex', () => knex({ client: 'pg', connection: connectionString }), { dispose: 'destroy' }),
  SITE: singleton('site', startSite, { dispose: ({ server }) => server.close().closeAllConnections() }),
  NEST: singleton('nest', startNest, { dispose: ({ app }) => app.close() }),
  BROWSER: singleton('browser', startBrowser, { dispose: 'close' }),
  FOLDER: singleton('folder', () => mkdtempSync(join(tmpdir(), 'uploads-')), {
    dispose: (folder) => rmSync(folder, { recursive: true }),
  }),
  SANDBOX: singleton('sandbox', () => sinon.createSandbox(), { scope: 'scenario', dispose: 'restore' }),
  REGIONAL: singleton('regional', () => ({ region: (process.env.SET_BY_A_BEAN = 'eu') })),
}

defineAuditProbe({ name: 'nock', read: () => nock.activeMocks() })
defineAuditProbe({ name: 'msw', read: () => mocks.listHandlers().length })
defineAuditProbe({ name: 'orders', inject: [beans.NEST], read: ({ app }) => app.get(Orders).placed })
defineAuditProbe({ name: 'uploads', inject: [beans.FOLDER], read: (folder) => readdirSync(folder) })

module.exports = { ...beans, Orders, mocks }
