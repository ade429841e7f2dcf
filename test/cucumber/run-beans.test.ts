import { readdirSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { expect } from 'chai'
import { folderWith } from '../support/helpers'
import { everywhere, installation, occurrences, project, scenarios } from '../support/project'

const FOUR = { workers: [0, 4] }
const SERVER = `
  @Component({ scope: 'run' }) class Server {
    url = ''; #next = 0
    @PostConstruct() async start() { await sleep(20); this.url = 'local'; record('+server') }
    async ticket() { return this.#next++ }
    @PreDestroy() async stop() { await sleep(20); record('-server') }
  }
  @Component({ inject: [Server] }) class Client {
    constructor(public server) {}
    @PreDestroy() async stop() { await sleep(30); await this.server.ticket(); record('-client') }
  }
  @Steps({ inject: [Client] }) class Uses {
    constructor(public client) {}
    @Given('the server is used') use() { assert.equal(this.client.server.url, 'local'); return sleep(20) }
    @Given('{int} tickets are drawn') async draw(count) {
      for (const ticket of await Promise.all(Array.from({ length: count }, () => this.client.server.ticket()))) record(ticket)
    }
  }`
const times = (count, entry) => Array(count).fill(entry)

describe('a run bean', () => {
  everywhere(
    'is built once, serves every worker, and is disposed after their singletons',
    async (version, args) => {
      const TMPDIR = folderWith({}, tmpdir())
      const feature = scenarios(...times(20, 'the server is used; 50 tickets are drawn'))
      const { code, events, stderr, messages } = await project({ version, steps: SERVER, feature }).run(args, {
        TMPDIR,
      })
      const workers = new Set(
        messages.flatMap(({ testCaseStarted }) => (testCaseStarted ? [testCaseStarted.workerId] : [])),
      ).size
      expect([code, stderr, readdirSync(TMPDIR)]).to.eql([0, '', []])
      expect(events.filter((event) => /^[+-]/.test(event))).to.eql(['+server', ...times(workers, '-client'), '-server'])
      expect(new Set(events.filter((event) => /^\d/.test(event))).size).to.equal(1000)
    },
    { versions: [10, 11, 12, 13], workers: [0, 4] },
  )

  everywhere(
    'obeys the same rules with and without workers',
    async (version, args) => {
      const steps = `
      class Refusal extends Error { name = 'Refusal'; code = 42; retry() {} }
      const [PORT, SETTINGS] = [token('port'), token('settings')]
      @Configuration() class Shared {
        @Bean({ provide: PORT, scope: 'run', inject: [value('base')] }) port(base) { record('+port'); return base + 1 }
      }
      defineBean({ provide: SETTINGS, scope: 'run', inject: [PORT], useFactory: (port) => ({ port, hosts: ['a'] }) })
      @Component({ scope: 'run', inject: [SETTINGS] }) class Mailbox {
        seen = new Map([['a', 1]]); address = new (class { #host; host() { return this.#host } })(); server = require('node:net').createServer(() => {})
        constructor(public settings) {}
        get size() { return 1 }
        count() { return 1 }
        async echo(...args) { return args }
        async leak() { return () => {} }
        async refuse() { throw new Refusal('full', { cause: new TypeError('inner') }) }
      }
      @Component({ scope: 'run' }) class Unused { constructor() { record('+unused') } }
      const early = bean(Mailbox)
      cucumber.Given('a plain function', async () => assert.deepEqual(await early.echo(1), [1]))
      @Steps({ inject: [Mailbox, SETTINGS, Container] }) class S {
        constructor(public mailbox, public settings, public container) {}
        @Given('the rules') async rules() {
          const { mailbox, settings } = this
          const sent = [new Date(5), new Set([1n]), Buffer.alloc(300000, 1), settings]
          const echoed = await mailbox.echo(...sent)
          assert(mailbox instanceof Mailbox && echoed[0] !== sent[0])
          assert.deepEqual(echoed, [...sent.slice(0, 3), { port: 8, hosts: ['a'] }])
          assert.deepEqual([mailbox.settings, mailbox.seen.get('a')], [{ port: 8, hosts: ['a'] }, 1])
          const error = await mailbox.refuse().catch((error) => error)
          assert.deepEqual([error.name, error.message, error.code, error.cause.name], ['Refusal', 'full', 42, 'TypeError'])
          assert.match(error.stack, /at Mailbox.refuse .*steps.js/)
          for (const attempt of [
            () => mailbox.count(), () => mailbox.size, () => mailbox.server, () => mailbox.address,
            () => (mailbox.extra = 1), () => (mailbox.settings.port = 1), () => mailbox.seen.clear(), () => settings.hosts.push('b'),
            () => mailbox.echo(() => {}), () => mailbox.leak(),
          ]) await (async () => attempt())().then(() => record('allowed'), (error) => record(error instanceof RunBeanError && error.message.replace(/\\n/, ' ')))
          assert.throws(() => this.container.refresh(Mailbox), /cannot be refreshed/)
        }
      }`
      const config = { worldParameters: { base: 7 } }
      const run = await project({ version, steps, config, feature: scenarios('a plain function; the rules') }).run(args)
      expect(run.code, run.output).to.equal(0)
      const expected = [
        /^\+port$/,
        /^Mailbox.count is a synchronous method.* Fix: declare it async/,
        /^Mailbox.size is a getter/,
        /^Mailbox.server is a field that cannot be copied/,
        /^Mailbox.address is a field that cannot be copied/,
        /^Mailbox.extra cannot be changed.* Fix: change it in an async method/,
        /^Mailbox.settings cannot be changed/,
        /^Mailbox.seen cannot be changed/,
        /^settings cannot be changed/,
        /^An argument of Mailbox.echo\(\) cannot be copied/,
        /^The result of Mailbox.leak\(\) cannot be copied/,
      ]
      expect(run.events).to.have.length(expected.length)
      expected.forEach((pattern, index) => expect(run.events[index]).to.match(pattern))
    },
    { workers: [0, 2] },
  )

  everywhere(
    'that fails to start fails those that need it, and one that fails to stop fails the run',
    async (version, args) => {
      const steps = `
      @Component({ scope: 'run' }) class Broken { @PostConstruct() async start() { record('+broken'); throw new Error('no port') } @PreDestroy() stop() { record('-broken') } }
      @Component({ scope: 'run', inject: [Broken] }) class Above { constructor(broken) {} }
      @Component({ scope: 'run', eager: true }) class Stuck { constructor() { record('+stuck') } @PreDestroy() stop() { throw new Error('stuck fast') } }
      cucumber.Given('broken', async function () { await this.getAsync(Broken) })
      cucumber.Given('above', async function () { await this.getAsync(Above) })
      cucumber.Given('fine', () => {})`
      const { run } = project({ version, steps, feature: scenarios('broken', 'above', 'broken', 'fine') })
      const failing = await run(args)
      expect(failing.events).to.eql(['+stuck', '+broken', '-broken'])
      for (const { name, errors } of failing.scenarios)
        expect(errors.join()).to.match(
          name === 'fine' ? /^$/ : /^BeanCreationError: Broken \(steps.js:\d+\) could not be built: Error: no port/,
        )
      const passing = await run([...args, '--name', 'fine'])
      expect([passing.code, passing.statuses]).to.eql([1, ['PASSED']])
      expect(passing.output).to.match(/1 disposer failed in the run scope:\s+1\) Stuck .*stuck fast/)
    },
    FOUR,
  )

  it('outlasts @dirtiesContext, follows profiles, and is overridden for one scenario only', async () => {
    const steps = `${SERVER}
      @Component({ scope: 'run', eager: true, profile: 'other' }) class Other { constructor() { record('+other') } }
      override(Server, { useValue: { url: 'fake', ticket: async () => -1 } }, { tags: '@fake' })`
    const feature = scenarios('@dirtiesContext 1 tickets are drawn', '@fake 1 tickets are drawn', '1 tickets are drawn')
    const { code, events } = await project({ steps, feature }).run(['--parallel', '1'])
    expect([code, events]).to.eql([0, ['+server', '0', '-client', '-1', '2', '-client', '-server']])
  })

  everywhere(
    'is disposed after a crash, under --fail-fast and under --force-exit',
    async (version) => {
      const steps = `${SERVER}
      cucumber.Given('trouble', () => process.env.EXIT ? process.exit(3) : assert.fail())`
      const { node } = project({
        version,
        steps,
        feature: scenarios('the server is used; trouble', ...times(5, 'the server is used')),
      })
      for (const [env, ...args] of [
        [{ EXIT: '1' }, '--parallel', '4'],
        [{ EXIT: '1' }, '--parallel', '4', '--force-exit'],
        [{}, '--parallel', '4', '--fail-fast', '--force-exit'],
        [{ EXIT: '1' }],
      ]) {
        const TMPDIR = folderWith({}, tmpdir())
        const { code, events, output } = await node([installation(version).cucumber, ...args], { ...env, TMPDIR })
        expect([code, events.filter((event) => event.endsWith('server')), readdirSync(TMPDIR)], output).to.eql([
          args.length > 0 ? 1 : 3,
          ['+server', '-server'],
          [],
        ])
      }
    },
    { workers: [4] },
  )

  it('outlives the hooks of the coordinator, which share it', async () => {
    const steps = `${SERVER}
      const server = bean(Server)
      cucumber.BeforeAll({ on: 'COORDINATOR' }, async () => record(await server.ticket()))
      cucumber.AfterAll({ on: 'COORDINATOR' }, async () => record(await server.ticket()))`
    const { code, events } = await project({ version: 13, steps, feature: scenarios('1 tickets are drawn') }).run([
      '--parallel',
      '2',
    ])
    expect([code, events]).to.eql([0, ['+server', '0', '1', '-client', '3', '-server']])
  })

  it('is reached through a private socket, and not by a cucumber-js that a step starts', async () => {
    const steps = `${SERVER}
      cucumber.Given('a nested run', () => {
        const fs = require('node:fs'), [name] = fs.readdirSync(process.env.TMPDIR), folder = process.env.TMPDIR + '/' + name
        record(fs.statSync(folder).mode.toString(8) + fs.statSync(folder + '/hub').isSocket())
        require('node:child_process').execFileSync(process.execPath, [${JSON.stringify(installation(12).cucumber)}, '--name', '^2'])
      })`
    const feature = scenarios('1 tickets are drawn; a nested run', '2 tickets are drawn')
    const run = await project({ steps, feature }).run(['--parallel', '1', '--name', '^1'], {
      TMPDIR: folderWith({}, tmpdir()),
    })
    expect(run.events.join(' '), run.output).to.equal('+server 0 40700true +server 0 1 -client -server -client -server')
  })

  it('is not needed where the temporary folder cannot be written', async () => {
    const steps = `${SERVER}\ncucumber.Given('fine', () => {})`
    const run = await project({ steps, feature: scenarios('fine', 'the server is used') }).run(['--parallel', '1'], {
      TMPDIR: '/no/such',
    })
    expect(run.statuses).to.eql(['PASSED', 'FAILED'])
    expect(run.scenarios[1].errors[0]).to.contain('set TMPDIR')
  })

  it('goes through check and graph, which shows locks', async () => {
    const steps = `
      @Component({ scope: 'run', lock: 'mail' }) class Mailbox {}
      @Steps({ inject: [Mailbox], readLock: ['db'] }) class Reading { constructor(mailbox) {} }
      if (process.env.WRONG) {
        @Component() class Local {}
        @Component({ scope: 'run', inject: [Local, StoryContext, Container, Properties] }) class Greedy {}
        @Steps({ scope: 'run' }) class Everywhere {}
      }`
    const { cli } = project({ steps })
    expect((await cli(['graph'])).stdout.replace(/ steps.js:\d+/g, '')).to.equal(
      'Mailbox [run] @lock:mail\nReading [scenario] @lock:mail @read-lock:db\n  -> Mailbox (stand-in)\n',
    )
    const { code, stderr } = await cli(['check'], { WRONG: '1' })
    expect([code, occurrences(stderr, 'LifetimeError: Greedy is a run bean')]).to.eql([1, 3])
    expect(stderr)
      .to.contain('Greedy -> StoryContext')
      .and.contain('steps run in the workers')
      .and.contain('4 problems')
  })
})
