// Ways in which a parallel run could end otherwise than a serial one.
import { readFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect } from 'chai'
import { folderWith } from '../support/helpers'
import { everywhere, installation, occurrences, project, scenarios } from '../support/project'

const BOTH = { workers: [0, 2] }

describe('a scenario without steps whose hooks are cut short', () => {
  everywhere(
    'gives up its locks and its beans',
    async (version, args) => {
      const steps = `
        @Component({ scope: 'scenario', eager: true }) class Basket { @PreDestroy() stop() { record('-basket') } }
        cucumber.Before('@wip', async () => { await sleep(400); return 'skipped' })
        cucumber.After('@late', async () => { await sleep(400); return 'pending' })
        cucumber.Given('fine', () => {})`
      for (const [first, second, status] of [
        ['@wip @lock:db', '@lock:db', 'SKIPPED'],
        ['@wip', '@isolated', 'SKIPPED'],
        ['@late @lock:db', '@lock:db', 'PENDING'],
      ]) {
        const feature = `${first}\nScenario: empty\n${scenarios(`${second} fine`)}`
        const run = await project({ version, steps, feature }).run(args)
        expect([run.signal, run.statuses.toSorted(), run.events], run.output).to.eql([
          null,
          ['PASSED', status],
          ['-basket', '-basket'],
        ])
      }
    },
    { workers: [2] },
  )
})

describe('--fail-fast', () => {
  const steps = `
    @Steps({ inject: [Scenario] }) class S {
      constructor(public scenario) {}
      @Given('a failure') async fail() { record('step'); await sleep(700); assert.fail() }
      @Given('a pass at the second attempt') async flake() { await sleep(300); assert(this.scenario.attempt > 0) }
      @After() after() { record('after') }
    }
    cucumber.After((_hook, done) => { record('after'); done() })`

  everywhere(
    'skips the scenarios that were waiting for a lock, hooks included',
    async (version, args) => {
      const feature = scenarios(...Array(5).fill('@lock:db a failure'))
      const run = await project({ version, steps, feature }).run([...args, '--fail-fast'])
      expect([run.code, run.statuses.toSorted(), run.events], run.output).to.eql([
        1,
        ['FAILED', ...Array(4).fill('SKIPPED')],
        ['step', 'after', 'after'],
      ])
    },
    { versions: [10, 12, 13], workers: [3] },
  )

  everywhere(
    'goes on after a failure that is retried',
    async (version, args) => {
      const feature = scenarios(...Array(3).fill('@lock:db a pass at the second attempt'))
      const run = await project({ version, steps, feature }).run([...args, '--fail-fast', '--retry', '1'])
      expect([run.code, run.statuses.filter((status) => status === 'PASSED').length]).to.eql([0, 3])
    },
    { workers: [3] },
  )
})

describe('a run bean', () => {
  everywhere(
    'fails the scenario for which it leaves an error uncaught, and the reports are whole',
    async (version, args) => {
      const steps = `
        @Component({ scope: 'run' }) class Server {
          async forget() { Promise.reject(new Error('forgotten')) }
          @PreDestroy() stop() { record('-server') }
        }
        cucumber.Given('it forgets', () => bean(Server).forget())
        cucumber.Given('fine', () => {})`
      const { run, folder } = project({ version, steps, feature: scenarios('it forgets', 'fine') })
      const result = await run([...args, '--format', 'junit:junit.xml'])
      const errorsOf = (name) => result.scenarios.find((it) => it.name === name).errors.join()
      expect([result.code, result.events, errorsOf('fine')]).to.eql([1, ['-server'], ''])
      expect(errorsOf('it forgets')).to.contain('forgotten')
      expect(occurrences(readFileSync(join(folder, 'junit.xml'), 'utf8'), '<testcase')).to.equal(2)
      expect(result.stdout).to.contain('2 scenarios')
    },
    BOTH,
  )

  everywhere(
    'fails the run with an error of its own timer, and the reports are whole',
    async (version, args) => {
      const steps = `
        @Component({ scope: 'run', eager: true }) class Server {
          constructor() { setTimeout(() => { throw new Error('from a timer') }, 100) }
          @PreDestroy() stop() { record('-server') }
        }
        cucumber.Given('a wait', () => sleep(400))`
      const run = await project({ version, steps, feature: scenarios('a wait') }).run(args)
      expect([run.code, run.events, run.scenarios.length]).to.eql([1, ['-server'], 1])
      expect(run.output).to.contain('from a timer').and.contain('1 scenario')
    },
    BOTH,
  )

  everywhere(
    'that is eager fails the run with an error that is left uncaught while it starts',
    async (version, args) => {
      const steps = `
        @Component({ scope: 'run', eager: true }) class Server {
          @PostConstruct() async start() { setTimeout(() => { throw new Error('from a timer') }); await sleep(50) }
          @PreDestroy() stop() { record('-server') }
        }
        cucumber.Given('fine', () => {})`
      const { node } = project({ version, steps, feature: scenarios('fine') })
      const { code, events, output } = await node([installation(version).cucumber, ...args])
      expect([code, events, output.includes('from a timer')], output).to.eql([1, ['-server'], true])
    },
    BOTH,
  )

  everywhere(
    'reaches other run beans, and passes on its environment, its new fields and whole copies',
    async (version, args) => {
      const steps = `
        class Vault { #secret = 1; get secret() { return this.#secret } }
        const PLAIN = token('plain')
        defineBean({ provide: PLAIN, scope: 'run', useFactory: () => ({ port: 1, host: 'a' }) })
        @Component({ scope: 'run', eager: true }) class Shop {
          name = 'shop'
          constructor() { process.env.SHOP_URL = 'eager'; delete process.env.GONE }
          async ping() { return 'pong' }
        }
        @Component({ scope: 'run', inject: [PLAIN] }) class Server {
          port = 1; options = { base: new URL('http://a.test/'), vault: new Vault(), size: 3 }
          constructor(public plain) { process.env.LAZY = 'lazy' }
          async relay() { return [await bean(Shop).ping(), bean(Shop).name] }
          async restart() { this.port++; this.plain.port++; process.env.CALLED = 'called' }
          async echo(value) { return value }
          async secret() { return { list: [new Vault()] } }
          async key() { return { signing: require('node:crypto').createSecretKey('abc') } }
        }
        class Own { seen = process.env.SHOP_URL }
        cucumber.setWorldConstructor(worldFactory(Own))
        cucumber.Given('the first part', async function () {
          assert.deepEqual([this.seen, process.env.GONE], ['eager', undefined])
          const server = await this.getAsync(Server)
          assert.deepEqual([process.env.LAZY, await server.relay()], ['lazy', ['pong', 'shop']])
          const { port } = server
          await server.restart()
          assert.deepEqual([server.port, process.env.CALLED, server.options.size], [port + 1, 'called', 3])
          assert.equal(server.options.base.href, 'http://a.test/')
          assert.throws(() => server.options.vault.secret, /Server.options cannot be copied.*vault is a Vault/)
          assert.throws(() => { server.options.base.port = 1 }, RunBeanError)

          const url = new URL('http://a.test/?b=1')
          const echoed = await server.echo({ url, map: new Map([[1, url]]), headers: new Headers({ a: 'b' }), query: url.searchParams })
          assert.deepEqual([echoed.url.href, echoed.headers.get('a'), echoed.query.get('b')], [url.href, 'b', '1'])
          assert(echoed.map.get(1) === echoed.url && echoed.url instanceof URL)
          const [bytes, buffer] = await server.echo([new Uint16Array(1000).subarray(1, 3), Buffer.from('abc')])
          assert.deepEqual([bytes.constructor, bytes.buffer.byteLength, buffer.buffer.byteLength, String(buffer)], [Uint16Array, 4, 3, 'abc'])
          await assert.rejects(server.secret(), /The result of Server.secret\\(\\) cannot be copied.*list\\[0\\] is a Vault/)
          await assert.rejects(server.key(), /RunBeanError.*signing is a SecretKeyObject/)
          await assert.rejects(server.echo({ on: { done() {} } }), /\\[0\\].on.done is a function/)
        })`
      const feature = scenarios(...Array(4).fill('@lock:server the first part'))
      const run = await project({ version, steps, feature }).run(args, { GONE: 'here' })
      expect([run.code, run.statuses], run.output).to.eql([0, Array(4).fill('PASSED')])
      expect(run.stderr.match(/The run bean plain .* has changed in port, but/g)).to.have.length(1)
    },
    BOTH,
  )

  everywhere(
    'that is eager does not start when no scenario is selected, unless a run hook may need it',
    async (version, args) => {
      const steps = `
        @Component({ scope: 'run', eager: true }) class Server { url = 'local'; constructor() { record('+server') } async ping() {} }
        if (process.env.HOOK) cucumber.BeforeAll(() => assert.equal(bean(Server).url, 'local'))
        cucumber.Given('fine', () => {})`
      const { run } = project({ version, steps, feature: scenarios('fine') })
      const results = [await run([...args, '--tags', '@none']), await run([...args, '--tags', '@none'], { HOOK: '1' })]
      expect(results.map(({ code, events }) => [code, events])).to.eql([
        [0, []],
        [0, ['+server']],
      ])
    },
    BOTH,
  )

  everywhere(
    'whose start has failed is started again for a retry',
    async (version, args) => {
      const steps = `
        let starts = 0
        @Component({ scope: 'run', eager: Boolean(process.env.EAGER) }) class Server {
          @PostConstruct() async start() { record('+server'); assert(starts++ > 0) }
        }
        @Component({ scope: 'run', inject: [Server] }) class Above { constructor(server) {} }
        cucumber.Given('it is used', async function () { await this.getAsync(Above) })`
      const { run } = project({ version, steps, feature: scenarios('it is used', 'it is used') })
      for (const env of [{}, { EAGER: '1' }]) {
        const { code, events, output } = await run([...args, '--retry', '1'], env)
        expect([code, events], output).to.eql([0, ['+server', '+server']])
      }
    },
    BOTH,
  )

  everywhere(
    'is disposed when a worker crashes, also one that had not loaded the library',
    async (version, args) => {
      const steps = `
        @Component({ scope: 'run' }) class Server {
          timer = ${version} < 13 ? setInterval(() => {}, 1000) : undefined
          async ping() {}
          @PreDestroy() async stop() { await sleep(100); clearInterval(this.timer); record('-server') }
        }
        const server = bean(Server)
        cucumber.Given('a crash', async () => { await server.ping(); process.exit(3) })`
      const files = { 'early.js': `if (${version} < 13 && process.env.CUCUMBER_WORKER_ID === '1') process.exit(4)` }
      const config = { require: ['early.js', 'steps.js'] }
      const run = await project({ version, steps, files, config, register: false, feature: scenarios('a crash') }).run(
        args,
      )
      expect([run.code, run.events], run.output).to.eql([1, ['-server']])
    },
    { workers: [2] },
  )
})

describe('the hub', () => {
  it('lets in nobody without a secret', async () => {
    const steps = `
      cucumber.Given('a stranger connects', async () => {
        const { TMPDIR } = process.env, [folder] = require('node:fs').readdirSync(TMPDIR)
        const socket = require('node:net').connect(TMPDIR + '/' + folder + '/hub').on('data', () => record('answered'))
        const call = require('node:v8').serialize({ call: 'open', args: [{}, false], id: 1, padding: 'x'.repeat(40) })
        socket.write(Buffer.concat([Buffer.from([0, 0, 0, call.length]), call]))
        await new Promise((resolve) => socket.on('error', () => {}).on('close', resolve))
      })`
    const TMPDIR = folderWith({}, tmpdir())
    const run = await project({ steps, feature: scenarios('a stranger connects') }).run(['--parallel', '1'], { TMPDIR })
    expect([run.code, run.events], run.output).to.eql([0, []])
  })
})

describe("the user's error", () => {
  it('arrives whatever its stack', async () => {
    const stacks = ['file://nas/share/a.js', 'file:///srv/100%/a.js', 'file:///a%2Fb.js', String.raw`\\nas\share\a.js`]
    const steps = `
      const failure = (index) => {
        const error = new Error('mine')
        const frame = ${JSON.stringify(stacks)}[index]
        return Object.assign(error, { stack: frame ? 'Error: mine\\n    at run (' + frame + ':1:2)' : 42 })
      }
      @Component({ scope: 'scenario' }) class Broken { constructor() { throw failure(4) } }
      cucumber.Given('stack {int}', (index) => { throw failure(index) })
      cucumber.Given('a bean', function () { this.get(Broken) })`
    const run = await project({ steps, feature: scenarios(...stacks.map((_, at) => `stack ${at}`), 'a bean') }).run()
    expect(run.scenarios.map(({ errors }) => /Error: mine/.test(errors[0]))).to.eql(Array(5).fill(true))
  })
})

describe('a debugger', () => {
  everywhere('lifts the time limits of beans', async (version, args) => {
    const steps = `
      configure({ disposeTimeout: 50, startTimeout: 50 })
      @Component({ scope: 'scenario', eager: true }) class Slow {
        @PostConstruct() async start() { await sleep(200) }
        @PreDestroy() async stop() { await sleep(200); record('-slow') }
      }
      cucumber.Given('fine', () => {})`
    const { node } = project({ version, steps, feature: scenarios('fine') })
    const command = [installation(version).cucumber, ...args]
    const debugged = await node(['--inspect=127.0.0.1:0', ...command])
    expect([debugged.code, debugged.events], debugged.output).to.eql([0, ['-slow']])
    expect((await node(command)).output).to.contain('still starting after 50 ms')
  })
})

describe('a Windows console', () => {
  it('gets warnings as text through the stream, past a stub', async () => {
    const steps = `
      cucumber.Given('a warning', () => {
        Object.defineProperty(process, 'platform', { value: 'win32' })
        require('node:tty').isatty = () => true
        process.stderr.write = () => record('stub')
        Object.getPrototypeOf(process.stderr).write = (text) => record(typeof text + /@lock\\(thé\\)/.test(text))
      })`
    const run = await project({ steps, feature: scenarios('a warning', '@lock(thé) a warning') }).run()
    expect(run.events).to.eql(['stringtrue'])
  })
})
