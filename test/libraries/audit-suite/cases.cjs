// Ordinary leaks, each with what the audit should say, and ordinary clean uses of the same libraries.
const fs = require('node:fs')
const os = require('node:os')
const { join } = require('node:path')
const { setTimeout: sleep } = require('node:timers/promises')
const { AfterAll, Given } = require('@cucumber/cucumber')
const { faker } = require('@faker-js/faker')
const axios = require('axios')
const { Scenario, StoryContext } = require('cucumber-scenario-scope')
const execa = require('execa5')
const msw = require('msw')
const nock = require('nock')
const pg = require('pg')
const pino = require('pino')
const sinon = require('sinon')
const supertest = require('supertest')
const beans = require('./beans.cjs')
const shop = require('./shop.cjs')

const WORD = /\w+/g
const logger = pino(pino.destination({ dest: os.devNull, sync: true }))
const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL })
const nextNumber = (
  (last) => () =>
    ++last
)(0)
let currentUser
// What a leak leaves open stays so for the whole run, however long the audit takes to look.
const runEnded = new Promise((resolve) => AfterAll(() => resolve()))

const CLEAN = [
  [
    'a bean that logs with pino',
    (world) => {
      world.get(beans.CLIENT).log.info('hello')
    },
  ],
  [
    'a pino bean and its child',
    (world) => {
      world.get(beans.PINO).child({ id: 1 }).info('hello')
    },
  ],
  [
    'a pino logger of the module',
    () => {
      logger.info('hello')
    },
  ],
  [
    'a pino logger of the scenario',
    () => {
      pino({ level: 'silent' }).info('hello')
    },
  ],
  [
    'a winston bean that logs',
    async (world) => {
      world.get(beans.WINSTON).info('hello')
      await sleep(5)
    },
  ],
  [
    'a level that is put back',
    (world) => {
      const log = world.get(beans.WINSTON)
      log.level = 'debug'
      log.debug('hello')
      log.level = 'info'
    },
  ],
  [
    'a query through a pg pool',
    async (world) => {
      await world.get(beans.POOL).query('SELECT 1')
    },
  ],
  [
    'several connections of a pg pool',
    async (world) => {
      await Promise.all([1, 2, 3].map(() => world.get(beans.POOL).query('SELECT pg_sleep(0.01)')))
    },
  ],
  [
    'a pg pool of the module',
    async () => {
      await pool.query('SELECT 1')
    },
  ],
  [
    'a pg client bean',
    async (world) => {
      await (await world.getAsync(beans.PG)).query({ name: 'one', text: 'SELECT 1' })
    },
  ],
  [
    'a query through knex',
    async (world) => {
      await world.get(beans.KNEX).raw('SELECT 1')
    },
  ],
  [
    'a knex transaction',
    async (world) => {
      await world.get(beans.KNEX).transaction((transaction) => transaction.raw('SELECT 1'))
    },
  ],
  [
    'a request with axios',
    async (world) => {
      const { url } = await world.getAsync(beans.SITE)
      await axios.get(url, { proxy: false })
    },
  ],
  [
    'a request with an axios bean',
    async (world) => {
      const { url } = await world.getAsync(beans.SITE)
      await world.get(beans.HTTP).get(url)
    },
  ],
  [
    'an axios instance of the scenario',
    () => {
      axios.create().defaults.headers.common.tenant = 'a'
    },
  ],
  [
    'a request with fetch',
    async (world) => {
      const { url } = await world.getAsync(beans.SITE)
      await (await fetch(url)).text()
    },
  ],
  [
    'a nock interceptor that is used',
    async () => {
      nock('http://shop.test').get('/used').reply(200)
      await axios.get('http://shop.test/used', { proxy: false })
    },
  ],
  [
    'an msw handler that is reset',
    async () => {
      const { mocks } = beans
      mocks.listen()
      mocks.use(msw.http.get('http://mocked.test/', () => new Response()))
      await fetch('http://mocked.test/')
      mocks.resetHandlers()
      mocks.close()
    },
  ],
  [
    'a stub that is restored',
    () => {
      sinon.stub(Date, 'now').returns(1)
      sinon.restore()
    },
  ],
  [
    'a sandbox as a scenario bean',
    (world) => {
      const sandbox = world.get(beans.SANDBOX)
      sandbox.stub(shop, 'send')
      sandbox.spy(console, 'info')
      sandbox.stub(process.stdout, 'write')
    },
  ],
  [
    'fake timers in that sandbox',
    (world) => {
      world
        .get(beans.SANDBOX)
        .useFakeTimers({ toFake: ['setTimeout', 'Date', 'performance', 'hrtime'] })
        .tick(10)
    },
  ],
  [
    "all of sinon's fake timers, restored",
    () => {
      sinon.useFakeTimers().restore()
    },
  ],
  [
    'data from faker',
    () => {
      faker.person.fullName()
      faker.internet.email()
      faker.date.past()
    },
  ],
  [
    'a request to Nest',
    async (world) => {
      await supertest(world.get(beans.NEST).app.getHttpServer()).get('/').expect(200)
    },
  ],
  [
    'a page of Playwright',
    async (world) => {
      const { url } = await world.getAsync(beans.SITE)
      const page = await (await world.getAsync(beans.BROWSER)).newPage()
      await page.goto(url)
      await page.locator('h1').click()
      await page.close()
    },
  ],
  [
    'a child process with execa',
    async () => {
      await execa(process.execPath, ['-e', ''])
    },
  ],
  [
    'the first line on the console',
    () => {
      console.log('')
      console.error('')
    },
  ],
  [
    'globals that Node makes on first use',
    async () => {
      new TextDecoder().decode(await new Blob(['a']).arrayBuffer())
      crypto.randomUUID()
      new AbortController().abort(new FormData())
    },
  ],
  [
    'a module that patches while it loads',
    () => {
      require('./patching.cjs')
    },
  ],
  [
    'a package that is loaded late',
    () => {
      require('express')()
    },
  ],
  [
    'a singleton that sets a variable while it starts',
    (world) => {
      world.get(beans.REGIONAL)
    },
  ],
  [
    'a variable that is put back',
    (world) => {
      process.env.BRIEF = 'yes'
      require('zod')
      world.get(Scenario).defer(() => delete process.env.BRIEF)
    },
  ],
  [
    'a map entry that is removed',
    () => {
      shop.logIn('Grace')
      shop.logOut('Grace')
    },
  ],
  [
    'a listener that is removed',
    () => {
      const listener = () => {}
      process.on('warning', listener)
      process.off('warning', listener)
    },
  ],
  [
    'a pattern with the global flag',
    () => {
      WORD.test('a b')
    },
  ],
  [
    'the story',
    (world) => {
      world.get(StoryContext).put('order', { total: 1 })
    },
  ],
]

// Without a finding: the audit is known not to see it.
const LEAKS = [
  [
    "sinon's fake timers",
    'globalThis.setTimeout was replaced',
    () => {
      sinon.useFakeTimers()
    },
  ],
  [
    'a stub on Date.now',
    'Date.now was replaced',
    () => {
      sinon.stub(Date, 'now').returns(1)
    },
  ],
  [
    'a replaced fetch',
    'globalThis.fetch was replaced',
    () => {
      globalThis.fetch = async () => new Response()
    },
  ],
  [
    'a listener on the process',
    "process.on('unhandledRejection') had a listener added",
    () => {
      process.on('unhandledRejection', () => {})
    },
  ],
  [
    'a replaced Math.random',
    'Math.random was replaced',
    () => {
      Math.random = () => 0.5
    },
  ],
  [
    'a method on Array.prototype',
    'Array.prototype.last was added',
    () => {
      Object.defineProperty(Array.prototype, 'last', { value() {}, configurable: true })
    },
  ],
  [
    'a silenced console',
    'console.info was replaced',
    () => {
      sinon.stub(console, 'info')
    },
  ],
  [
    "a stub on one of Node's modules",
    'os.hostname was replaced',
    () => {
      sinon.stub(os, 'hostname').returns('here')
    },
  ],
  [
    'a stub on fs.promises',
    'fs/promises.readlink was replaced',
    () => {
      sinon.stub(fs.promises, 'readlink')
    },
  ],
  [
    'an argument of the process',
    'process.argv[',
    () => {
      process.argv.push('--verbose')
    },
  ],
  [
    'an environment variable',
    'process.env.REGION was added',
    () => {
      process.env.REGION = 'us'
    },
  ],
  [
    'a replaced environment',
    'process.env.MODE was added',
    () => {
      process.env = { ...process.env, MODE: 'test' }
    },
  ],
  [
    'a new global',
    'globalThis.currentOrder was added',
    () => {
      globalThis.currentOrder = {}
    },
  ],
  [
    "a stub on a module's export",
    'shop.send was changed (export of shop.cjs)',
    () => {
      sinon.stub(shop, 'send')
    },
  ],
  [
    'an exported setting',
    'shop.settings.currency was changed',
    () => {
      shop.settings.currency = 'USD'
    },
  ],
  [
    "a stub on a class's prototype",
    'Prices.prototype.of was changed',
    () => {
      sinon.stub(shop.Prices.prototype, 'of')
    },
  ],
  [
    'a static field',
    'Prices.lookups was changed',
    () => {
      shop.Prices.lookups++
    },
  ],
  [
    'a private static field',
    'Prices.#cache[0] was added',
    () => {
      shop.Prices.remember(1)
    },
  ],
  [
    'a variable of the step file',
    'currentUser was changed (module variable, cases.cjs:',
    () => {
      currentUser ??= 'Ada'
    },
  ],
  [
    'a variable of an imported module',
    'discount was changed (module variable, shop.cjs:',
    () => {
      shop.setDiscount(2)
    },
  ],
  [
    'a map in an imported module',
    "sessions.get('Ada') was added (module variable, shop.cjs:",
    () => {
      shop.logIn('Ada')
    },
  ],
  [
    'a variable of a closure',
    'last was changed',
    () => {
      nextNumber()
    },
  ],
  [
    "a singleton's private field",
    'counter.#count was changed',
    (world) => {
      world.get(beans.COUNTER).add()
    },
  ],
  [
    'a default header of axios',
    'axios.defaults.headers.common.tenant was added',
    () => {
      axios.defaults.headers.common.tenant = 'a'
    },
  ],
  [
    'an interceptor of axios',
    'axios.interceptors.request.handlers[0] was added',
    () => {
      axios.interceptors.request.use((config) => config)
    },
  ],
  [
    'a stub on axios',
    'axios.get was changed',
    () => {
      sinon.stub(axios, 'get')
    },
  ],
  [
    'a default of an axios bean',
    'http.defaults.timeout was changed',
    (world) => {
      world.get(beans.HTTP).defaults.timeout = 1
    },
  ],
  [
    "a winston bean's level",
    'winston.level was changed',
    (world) => {
      world.get(beans.WINSTON).level = 'debug'
    },
  ],
  [
    "a pino bean's level",
    'pino.level was changed',
    (world) => {
      world.get(beans.PINO).level = 'silent'
    },
  ],
  [
    "a stub on pg's prototype",
    'prototype.escapeLiteral was changed',
    () => {
      sinon.stub(pg.Client.prototype, 'escapeLiteral')
    },
  ],
  [
    'a stub on faker',
    'faker.person.firstName was changed',
    () => {
      sinon.stub(faker.person, 'firstName')
    },
  ],
  [
    'a nock interceptor',
    'nock was changed (probe',
    () => {
      nock('http://shop.test').get('/left').reply(200)
    },
  ],
  [
    'an msw handler',
    'msw was changed (probe',
    () => {
      beans.mocks.use(msw.http.get('http://shop.test/', () => new Response()))
    },
  ],
  [
    "a Nest provider's state",
    'orders was changed (probe',
    (world) => {
      world.get(beans.NEST).app.get(beans.Orders).placed.push('tea')
    },
  ],
  [
    'an uploaded file',
    'uploads was changed (probe',
    (world) => {
      fs.writeFileSync(join(world.get(beans.FOLDER), 'left'), '')
    },
  ],
  [
    'an interval',
    'a timer was left open',
    () => {
      setInterval(() => {}, 1000)
    },
  ],
  [
    'a connection of its own',
    'a socket was left open',
    async () => {
      const client = new pg.Client(process.env.DATABASE_URL)
      await client.connect()
      void runEnded.then(() => client.end())
    },
  ],
  ['the working directory', 'the working directory was changed', () => process.chdir(os.tmpdir())],
  ['a stub on process.exit', 'process.exit was replaced', () => void sinon.stub(process, 'exit')],
  [
    'a server',
    'a server was left open',
    () => {
      const server = require('node:net').createServer().listen(0, '127.0.0.1')
      void runEnded.then(() => server.close())
      return sleep(10)
    },
  ],
  [
    'an msw server left listening',
    undefined,
    () => {
      beans.mocks.listen({ onUnhandledRequest: 'bypass' })
    },
  ],
  [
    "faker's seed",
    undefined,
    () => {
      faker.seed(1)
    },
  ],
  [
    'a browser context left open',
    undefined,
    async (world) => {
      await (await world.getAsync(beans.BROWSER)).newContext()
    },
  ],
  [
    'a pooled connection that is not given back',
    undefined,
    async (world) => {
      const client = await world.get(beans.POOL).connect()
      void runEnded.then(() => client.release())
    },
  ],
]

Given('clean use {int}', { timeout: 60_000 }, function (index) {
  return CLEAN[index].at(-1)(this)
})
Given('leak {int}', { timeout: 60_000 }, function (index) {
  return LEAKS[index].at(-1)(this)
})
Given('nothing', () => {})
AfterAll(() => pool.end())

if (process.env.CASES) fs.writeFileSync(process.env.CASES, JSON.stringify({ CLEAN, LEAKS }))
