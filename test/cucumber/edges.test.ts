// What others do around us: formatters that read Cucumber's definitions, wrappers, and beans that cannot start.
import { readdirSync, utimesSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect } from 'chai'
import { folderWith } from '../support/helpers'
import { everywhere, installation, occurrences, project, scenarios } from '../support/project'

const BOTH = { workers: [0, 2] }

describe("a formatter that reads all of Cucumber's definitions, again and again", () => {
  const files = {
    'reader.cjs': `
      const { Formatter } = require('@cucumber/cucumber')
      module.exports = class extends Formatter {
        constructor(options) {
          super(options)
          const { afterTestCaseHookDefinitions: hooks, originalCoordinates } = options.supportCodeLibrary
          const read = () => [hooks.map(({ id, tagExpression }) => id + tagExpression), JSON.stringify(originalCoordinates), structuredClone(originalCoordinates)]
          read()
          options.eventBroadcaster.on('envelope', read)
        }
      }`,
    'api.js': `
      const { loadConfiguration, runCucumber } = require('@cucumber/cucumber/api')
      loadConfiguration({ provided: process.argv.slice(2) }).then(({ runConfiguration }) => runCucumber(runConfiguration))`,
  }
  const steps = `
    const server = defineBean({ scope: 'run', *useGenerator() { record('+server'); yield { port: 1 }; record('-server') } })
    stepsWith({ server }).Given('a visit', ({ server }) => record(server.port))`
  everywhere(
    'changes nothing, under the command and through the API',
    async (version, args) => {
      const suite = project({ version, steps, files, feature: scenarios('a visit', '@lock:a a visit') })
      const all = [...args, '--format', './reader.cjs:read.txt']
      for (const { stdout, stderr, events } of [await suite.run(all), await suite.node(['api.js', ...all])]) {
        expect([events, stderr], stdout).to.eql([['+server', '1', '1', '-server'], ''])
        expect(stdout).to.contain('2 scenarios (2 passed)')
      }
    },
    BOTH,
  )
})

describe('a function behind a catch-all wrapper', () => {
  everywhere(
    'gets the callback that it asks for, and no other does',
    async (version, args) => {
      const steps = `
        const applying = new Function('fn', 'return function wrapper(...args) { return fn.apply(this, args) }')
        const spreading = (inner) => (...all) => inner(...all)
        const old = (fn) => function () { return Reflect.apply(fn, this, arguments) }
        const awaiting = (fn) => async function (...args) { return fn.call(this, ...args) }
        const logged = (_, __, descriptor) => { descriptor.value = applying(descriptor.value) }
        const fail = (done) => void setImmediate(() => done(new Error('it is told')))
        const { Given: Step, Before: First } = stepsWith({ story: StoryContext })
        Step('applied', applying((_, done) => fail(done)))
        Step('nested {int}', old(spreading((_, count, finish) => void setImmediate(() => finish(new Error('it is told'))))))
        Step('awaited', awaiting((_, done) => fail(done)))
        Step('fine', applying((_, done) => void setImmediate(done)))
        Step('without a table', applying((_, table) => assert.equal(table, undefined)))
        First('@hooked', applying((_, hook, done) => fail(done)))
        @Steps() class Logged { @Given('decorated') @logged step(done) { fail(done) } }`
      const feature = scenarios(
        'applied',
        'nested 1',
        'decorated',
        '@hooked fine',
        'awaited',
        'fine',
        'without a table',
      )
      const { scenarios: results } = await project({ version, steps, feature }).run(args)
      expect(results.map(({ errors }) => /it is told|also returns a promise/.exec(errors[0])?.[0] ?? errors[0])).to.eql(
        [...Array(4).fill('it is told'), ...['also returns a promise', undefined, undefined]],
      )
    },
    { workers: [0] },
  )
})

describe('a shared bean that cannot start', () => {
  for (const options of ["scope: 'run'", "scope: 'run', eager: true", "scope: 'worker'"]) {
    everywhere(
      `is shown in full once, and then in a line for each scenario, with ${options}`,
      async (version, args) => {
        const steps = `
          const server = defineBean({ ${options}, useFactory: async () => { throw new Error('no licence\\nask sales') } })
          const { Given: Step } = stepsWith({ server })
          Step('a visit', ({ server }) => {})
          Step('a call', ({ server }) => {})`
        const feature = scenarios('a visit', 'a call', 'a visit', 'a call', 'a visit')
        const { code, scenarios: results, stdout } = await project({ version, steps, feature }).run(args)
        const errors = results.map(({ errors }) => errors.join('').trim())
        const short = errors.filter((error) => /^[^\n]*no licence \(shown in full at [^\n]*\)$/.test(error))
        expect([code, errors.length, short.length, occurrences(stdout, 'Fix: ')], stdout).to.eql([1, 5, 4, 1])
      },
      options.includes('eager') ? BOTH : { workers: [2] },
    )
  }
})

describe('an eager run bean', () => {
  everywhere(
    'starts while the workers are still loading, with the world parameters',
    async (version, args) => {
      const steps = `
        const { existsSync, writeFileSync } = require('node:fs')
        defineBean({ scope: 'run', eager: true, inject: [value('shop')], useFactory: (shop) => (record(shop), writeFileSync('started', ''), {}) })
        const pause = new Int32Array(new SharedArrayBuffer(4))
        while (process.env.CUCUMBER_WORKER_ID && !existsSync('started')) Atomics.wait(pause, 0, 0, 10)
        cucumber.Given('a visit', () => {})`
      const suite = project({ version, steps, feature: scenarios('a visit') })
      const { code, events } = await suite.run([...args, '--world-parameters', '{"shop":"tea"}'])
      expect([code, events]).to.eql([0, ['tea']])
    },
    { workers: [2] },
  )
})

describe('the folder of a parallel run that was killed', () => {
  it('is swept by the next', async () => {
    const TMPDIR = folderWith({}, tmpdir())
    const steps = `
      const { readdirSync } = require('node:fs')
      cucumber.Given('a kill', () => [process.ppid, process.pid].forEach((pid) => process.kill(pid, 'SIGKILL')))
      cucumber.Given('a wait', { timeout: -1 }, async () => { while (readdirSync(process.env.TMPDIR).length > 1) await sleep(10) })`
    const suite = project({ steps, feature: scenarios('a kill', 'a wait') })
    await suite.node([installation(12).cucumber, '--parallel', '1', '--name', 'kill'], { TMPDIR })
    const [left] = readdirSync(TMPDIR)
    utimesSync(join(TMPDIR, left, 'hub'), 0, 0)
    const { code } = await suite.run(['--parallel', '1', '--name', 'wait'], { TMPDIR })
    expect([code, readdirSync(TMPDIR)]).to.eql([0, []])
  })
})
