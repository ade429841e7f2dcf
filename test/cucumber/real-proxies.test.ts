// What test code and frameworks do to the objects that they are handed, done to scoped proxies and step methods.
import { expect } from 'chai'
import { everywhere, LIBRARY, occurrences, project, scenarios } from '../support/project'

const imports = `${LIBRARY} import sinon from 'sinon'; import axios from 'axios';`
const twice = (steps, version = 12) => project({ version, imports, steps, feature: scenarios('it', 'it') }).run()
const passes = async (steps, version?) => {
  const run = await twice(steps, version)
  expect([run.statuses, run.stderr], run.output).to.eql([['PASSED', 'PASSED'], ''])
  return run
}

describe('a scoped proxy', () => {
  it('takes spies, stubs and mocks, which end with their scenario', () =>
    passes(`
      @Component({ scope: 'scenario' }) class Counter { #count = 0; add() { return ++this.#count } get count() { return this.#count } }
      const counter = bean(Counter)
      const sandbox = sinon.createSandbox()
      cucumber.AfterAll(() => sandbox.restore())
      @Steps({ inject: [StoryContext] }) class S {
        constructor(public story) {}
        @Given('it') step() {
          const spy = sinon.spy(this.story, 'put')
          this.story.put('a', 1)
          assert.deepEqual([spy.args, this.story.get('a'), this.story.put.callCount], [[['a', 1]], 1, 1])
          spy.restore()
          this.story.put('b', 2)
          assert.deepEqual([spy.callCount, this.story.put.restore], [1, undefined])

          const added = sinon.spy(counter, 'add')
          assert.deepEqual([counter.add(), unwrap(counter).add(), added.callCount], [1, 2, 2])
          counter.add.restore()
          const stub = sinon.stub(counter, 'add').callThrough()
          assert.equal(counter.add(), 3)
          stub.restore()
          const mock = sinon.mock(counter)
          mock.expects('add').once().returns(7)
          assert.equal(counter.add(), 7)
          mock.verify()
          const native = require('node:test').mock.method(counter, 'add')
          assert.deepEqual([counter.add(), native.mock.callCount()], [4, 1])
          native.mock.restore()
          assert.equal(counter.add(), 5)
          sandbox.stub(counter, 'add').returns(-1)
        }
      }`))

  const shaped = (functionShape, arrayShape) => `
    const [HTTP, LIST] = [token('http'), token('list')]
    const adapter = async (config) => ({ data: config.baseURL + config.url, status: 200, headers: {}, config })
    defineBean({ provide: HTTP, scope: 'scenario', ${functionShape} inject: [Scenario], useFactory: ({ id }) => axios.create({ adapter, baseURL: id }) })
    defineBean({ provide: LIST, scope: 'scenario', ${arrayShape} useFactory: () => ['a'] })
    @Component({ inject: [HTTP, LIST] }) class Client { constructor(public http, public list) {} }`

  everywhere(
    'is callable, or an array, with a shape',
    (version) =>
      passes(
        `${shaped("shape: 'function',", "shape: 'array',")}
      @Component({ scope: 'scenario' }) class Lines extends Array {}
      const [lines, http] = [bean(Lines), bean(HTTP)]
      cucumber.Given('it', async function () {
        const client = this.get(Client), { id } = this.get(Scenario)
        const responses = [await client.http({ url: '/a' }), await client.http.get('/b'), await http('/c')]
        assert.deepEqual(responses.map(({ data }) => data), [id + '/a', id + '/b', id + '/c'])
        assert.deepEqual(client.list, ['a'])
        assert.deepEqual([['x'].concat(client.list), [client.list].flat(), JSON.stringify(client.list)], [['x', 'a'], ['a'], '["a"]'])
        client.list.push('b')
        assert.deepEqual([client.list.length, Array.isArray(lines)], [2, true])
      })`,
        version,
      ),
    { workers: [0] },
  )

  it('names the shape that it lacks, once', async () => {
    const { stderr } = await twice(`${shaped('', '')}
      cucumber.Given('it', async function () { const { http, list } = this.get(Client); list.length; await http({ url: '/' }) })`)
    expect([occurrences(stderr, "shape: 'function'"), occurrences(stderr, "shape: 'array'")]).to.eql([1, 1])
  })

  it('warns once when a singleton takes something out of it while being built', async () => {
    const { code, stderr } = await twice(`
      @Component({ scope: 'scenario' }) class Page { locator(name) { return { name, page: this } } }
      @Component({ inject: [Page] }) class Home {
        constructor(page) { this.heading = page.locator('h1'); this.footer = page.locator('footer') }
      }
      @Component({ inject: [Page, Scenario] }) class Lazy { constructor(public page, scenario) { this.worker = scenario.workerId } }
      cucumber.Given('it', function () { this.get(Home); this.get(Lazy).page.locator('p') })`)
    expect([code, occurrences(stderr, 'cucumber-scenario-scope:')]).to.eql([0, 1])
    expect(stderr)
      .to.match(/Home \(steps.js:\d+\) used Page while it was being built, at steps.js:\d+/)
      .and.contain("scope: 'scenario'")
  })

  it('can be given to a Nest module that starts and stops outside every scenario', async () => {
    const { events } = await passes(`
      const { Test } = require('@nestjs/testing')
      @Component({ scope: 'scenario' }) class Outbox { sent = [] }
      const APP = token('app')
      defineBean({
        provide: APP, eager: true, inject: [Outbox], dispose: 'close',
        useFactory: async (outbox) => {
          try { outbox.sent } catch (error) { record(error.message.split('\\n')[0]) }
          const module = await Test.createTestingModule({ providers: [{ provide: 'outbox', useValue: outbox }] }).compile()
          return module.init()
        },
      })
      cucumber.Given('it', function () { assert.equal(this.get(APP).get('outbox').sent.push('mail'), 1) })`)
    expect(events[0]).to.contain('asked for its member "sent"')
  })
})

describe('a step method', () => {
  const TRACED = `
    function traced(target, key, descriptor) {
      const { value } = descriptor
      descriptor.value = function (...args) { record(key + args.length); return value.apply(this, args) }
    }`
  const methods = (given) => `
    @${given}('{int} plums') @traced plums(count) { assert.equal(count, 3) }
    @traced @${given}('{int} pears') pears(count) { assert.equal(count, 4) }`
  const classes = {
    ours: [LIBRARY, `@Steps() class S { ${methods('Given')} }`],
    tsflow: [
      `import { binding, given } from 'cucumber-scenario-scope/tsflow';`,
      `@binding() class S { ${methods('given')} }`,
    ],
  }
  for (const [name, [imports, steps]] of Object.entries(classes)) {
    it(`may be wrapped by another decorator, in either order (${name})`, async () => {
      const run = await project({ imports, steps: TRACED + steps, feature: scenarios('3 plums; 4 pears') }).run()
      expect([run.statuses, run.events]).to.eql([['PASSED'], ['plums1', 'pears1']])
    })
  }

  it('is told of its spare parameter', async () => {
    const steps = `@Steps() class Till {
      @Given('I pay {int}') async pay(amount, spare) {}
      @Given('I tip {int}', { timeout: 20 }) tip(amount, extra) {}
    }`
    const run = await project({ steps, feature: scenarios('I pay 1', 'I tip 1') }).run()
    expect(run.scenarios[0].errors[0]).to.match(/Till.pay \(.*\) has a spare parameter, spare,/)
    expect(run.scenarios[1].errors[0]).to.match(/Till.tip \(.*\) has a spare parameter, extra,/)
  })
})
