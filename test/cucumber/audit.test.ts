import { expect } from 'chai'
import { occurrences, project, scenarios } from '../support/project'

const findingsOf = ({ errors }) =>
  errors.flatMap((error) => [...error.matchAll(/^ *\d+\) (.*)$/gm)].map(([, finding]) => finding))

describe('the audit', () => {
  const beans = `
    const [net, http, { spawn }] = ['node:net', 'node:http', 'node:child_process'].map(require)
    @Component() class HttpClient { defaults = { headers: { accept: 'json' } }; list = [{}]; map = new Map([['a', {}]]); set = new Set([1]); at = new Date(0); bytes = Buffer.alloc(4); self = this; pattern = /a/g; get trap() { throw new Error('getter ran') } }
    @Component({ scope: 'feature' }) class Fixture { rows = 0 }
    @Component({ scope: 'scenario' }) class Basket {}
    @Component({ mutable: true }) class Cache { entries = [] }
    @Component({ mutable: ['hits'], inject: [Cache] }) class Stats { hits = 0; name = 'a'; constructor(public cache) {} }
    @Component() class Huge { wide = Array(30000).fill(0); deep = Array(20).fill().reduce((a) => ({ a }), {}); growing = [] }
    @Component({ scope: 'prototype', mutable: true }) class Buffered { lines = 0 }
    @Component({ scope: 'prototype' }) class Part { turns = 0 }
    @Component({ inject: [Buffered, Part] }) class Machine { constructor(public log, public part) {} }
    @Component() class Api {
      @PostConstruct() async start() { await new Promise((done) => (this.server = http.createServer((_, reply) => reply.end()).listen(0, '127.0.0.1', done))); this.port = this.server.address().port }
      @PreDestroy() stop() { this.server.close(); this.server.closeAllConnections() }
    }
    const SHARED = token('shared'); defineBean({ provide: SHARED, scope: 'scenario', inject: [HttpClient], useFactory: (client) => client.defaults })
    configure({ audit: 'fail', auditIgnore: ['ALLOWED', 'allowed', 'open'] })
    const [client, open] = [bean(HttpClient), []]
    cucumber.AfterAll(() => open.forEach((close) => close()))
    cucumber.Given('nothing', () => {})`
  const at = (line) => `(singleton bean, steps.ts:${line})`
  // The body of a step, and what the audit has to say about it. HERE is the step's own line.
  const cases = [
    [`client.defaults.headers['x-tenant'] = 'secret'`, [`HttpClient.defaults.headers['x-tenant'] was added ${at(3)}`]],
    [
      `client.list[0].n = 1; client.list.push(2); delete client.defaults.headers.accept`,
      [
        'HttpClient.list[1] was added',
        'HttpClient.defaults.headers.accept was removed',
        'HttpClient.list[0].n was added',
      ].map((it) => `${it} ${at(3)}`),
    ],
    [
      `client.map.get('a').n = 1; client.map.set({}, 1); client.set.add('secret')`,
      [
        'HttpClient.map.get(<object>) was added',
        'HttpClient.set.<member> was added',
        "HttpClient.map.get('a').n was added",
      ].map((it) => `${it} ${at(3)}`),
    ],
    [
      `client.at.setTime(1); client.bytes[2] = 1`,
      [`HttpClient.at was changed ${at(3)}`, `HttpClient.bytes was changed ${at(3)}`],
    ],
    [`this.get(Fixture).rows++`, ['Fixture.rows was changed (feature bean, steps.ts:4)']],
    [
      `client.kept = { basket: this.get(Basket) }`,
      [`HttpClient.kept.basket still holds this scenario's Basket ${at(3)}`],
    ],
    [`client.set.add(this.autowired())`, [`HttpClient.set.<member> still holds this scenario's StoryContext ${at(3)}`]],
    [
      `const stats = this.get(Stats); stats.hits++; stats.cache.entries.push(this.get(Basket)); stats.name = 'b'`,
      [`Stats.name was changed ${at(7)}`],
    ],
    [
      `const machine = this.get(Machine); machine.log.lines++; machine.part.turns++`,
      [`Machine.part.turns was changed ${at(11)}`],
    ],
    [`this.get(Huge).wide[5] = 1; this.get(Huge).growing.length = 30000`, [`Huge.growing was changed ${at(8)}`]],
    [
      `for (let n = 0; n < 12; n++) this.get(Fixture)[n] = 1`,
      [...Array.from({ length: 10 }, (_, n) => `Fixture[${n}] was added`), 'Fixture has 2 more changes'].map(
        (it) => `${it} (feature bean, steps.ts:4)`,
      ),
    ],
    [
      `process.env.ADDED = process.env.CHANGED = process.env.ALLOWED = 'secret'; delete process.env.REMOVED`,
      ['process.env.CHANGED was changed', 'process.env.REMOVED was removed', 'process.env.ADDED was added'],
    ],
    [`globalThis.leaked = globalThis.allowed = 1`, ['globalThis.leaked was added']],
    [
      `const timer = setInterval(() => {}, 1000); open.push(() => clearInterval(timer))`,
      ['a timer was left open, started at HERE'],
    ],
    [
      `const server = net.createServer().listen(0, '127.0.0.1'); open.push(() => server.close()); await sleep(5)`,
      ['a server was left open, started at HERE'],
    ],
    [
      `const socket = net.connect((await this.getAsync(Api)).port, '127.0.0.1'); open.push(() => socket.destroy())`,
      ['a socket was left open, started at HERE'],
    ],
    [
      `const child = spawn('sleep', ['30']); open.push(() => child.kill())`,
      ['a child process was left open, started at HERE'],
    ],
    [`client.defaults = structuredClone(client.defaults); client.pattern.test('a')`, []],
    [`this.get(SHARED)`, []],
    [
      `const url = 'http://127.0.0.1:' + (await this.getAsync(Api)).port; await (await fetch(url)).text(); await new Promise((done) => http.get(url, (reply) => reply.resume().on('end', done)))`,
      [],
    ],
    [
      `const child = spawn('sleep', ['30']); const server = net.createServer().listen(0); const timer = setTimeout(() => {}, 9000); this.get(Scenario).defer(() => { child.kill(); server.close(); clearTimeout(timer) })`,
      [],
    ],
    [
      `const timer = setInterval(() => {}, 1000); this.get(Cache).entries.push(timer); open.push(() => clearInterval(timer)); setInterval(() => {}, 1000).unref()`,
      [],
    ],
    [`process.chdir('features')`, ['the working directory was changed to FOLDER/features']],
  ]
  const firstLine = beans.split('\n').length + 1
  const suite = project({
    tsNode: true,
    steps: `${beans}\n${cases.map(([body], index) => `cucumber.Given('case ${index}', async function () { ${body} })`).join('\n')}
      class Wired { @Inject(StoryContext) story }
      cucumber.Before(function () { this.autowired = () => this.container.autowire(new Wired()).story })`,
    feature: scenarios(...cases.flatMap((_, index) => [`case ${index}`, 'nothing'])),
  })
  const env = { CHANGED: 'before', REMOVED: 'before' }

  describe('in fail mode', () => {
    let run
    before(async () => (run = await suite.run([], env)))

    cases.forEach(([body, expected], index) => {
      it(`${expected.length > 0 ? 'blames' : 'accepts'} ${body.slice(0, 70)}`, () => {
        const [culprit, next] = run.scenarios.slice(2 * index)
        const findings = expected.map((it) =>
          it.replace('HERE', `steps.ts:${firstLine + index}`).replace('FOLDER', suite.folder),
        )
        expect(findingsOf(culprit)).to.have.members(findings)
        expect([culprit.status, next.status]).to.eql([expected.length > 0 ? 'FAILED' : 'PASSED', 'PASSED'])
      })
    })

    it('prints no value, and says once where it stopped short', () => {
      expect(run.output).not.to.contain('secret')
      expect(run.stderr.replace(/^cucumber-scenario-scope: The audit found \d+ leaks[^]*/m, '')).to.equal(
        'cucumber-scenario-scope: The audit stopped short at Huge.wide: it follows 12 levels and 20000 values of a bean or a variable.\n',
      )
    })
  })

  const small = project({
    steps: `
      @Component() class Counter { dirty = false }
      const [counter, story] = [bean(Counter), bean(StoryContext)]
      cucumber.Given('a leak', () => { counter.dirty = true })
      cucumber.Given('late access', () => { setTimeout(() => story.keys(), 10).unref() })
      cucumber.Given('time passes', () => sleep(60))`,
    feature: scenarios('@leak a leak', '@dirtiesContext a leak', '@late late access', '@late time passes'),
  })
  const run = (mode, ...args) => small.run(args, { SCENARIO_SCOPE_AUDIT: mode })

  it('only writes to stderr and the report in warn mode, and is off by default', async () => {
    const warned = await run('warn', '--tags', '@leak')
    expect([warned.code, occurrences(warned.stderr, 'Counter.dirty was changed')]).to.eql([0, 1])
    expect(warned.scenarios[0].attachments[0].body).to.contain(
      'The audit found what the scenario "a leak" (features/a.feature:3) left behind',
    )
    const silent = await run('', '--tags', '@leak')
    expect([silent.code, silent.stderr]).to.eql([0, ''])
  })

  it('accepts a change that @dirtiesContext throws away', async () => {
    expect((await run('fail', '--tags', '@dirtiesContext')).statuses).to.eql(['PASSED'])
  })

  it('fails the run on late access, in fail mode only', async () => {
    const failed = await run('fail', '--tags', '@late')
    expect([failed.code, failed.statuses]).to.eql([1, ['PASSED', 'PASSED']])
    expect(failed.stderr).to.contain(
      'AuditError: Code outlived its scenario:\n1) StoryContext was used after the scenario "late access"',
    )
    expect((await run('warn', '--tags', '@late')).code).to.equal(0)
  })

  it('does not let a retry hide a leak', async () => {
    const { code, statuses, stderr } = await run('fail', '--tags', '@leak', '--retry', '1')
    expect([code, statuses]).to.eql([1, ['FAILED', 'PASSED']])
    expect(stderr).to.contain('Counter.dirty was changed')
  })

  it('refuses an unknown mode', async () => {
    const { code, stderr } = await run('yes')
    expect([code, occurrences(stderr, `SCENARIO_SCOPE_AUDIT is "yes".`)]).to.eql([1, 1])
  })
})
