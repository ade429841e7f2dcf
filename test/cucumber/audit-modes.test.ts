// The newer kinds of finding: modes, restore, the summary, probes and ES modules.
import { expect } from 'chai'
import { everywhere, installation, LIBRARY, occurrences, project, scenarios } from '../support/project'

const imports = `${LIBRARY} import sinon from 'sinon';`
const findingsOf = (text) =>
  [...text.matchAll(/^ *\d+\) (.*)$/gm)].map(([, finding]) => finding.replace(/steps.js:\d+/, 'HERE'))
const STRICT = { SCENARIO_SCOPE_AUDIT: 'strict' }

describe('the audit', () => {
  it('only warns of the newer kinds in fail mode, and gives each kind its own fix', async () => {
    const steps = `
      let currentUser
      @Component() class Counter { #count = 0; shown = 0; add() { this.#count++ } get trap() { throw new Error('a getter ran') } }
      cucumber.Given('newer', function () { currentUser = 'secret'; this.get(Counter).add(); Math.random = () => 1 })
      cucumber.Given('older', function () { this.get(Counter).shown++ })`
    const { run } = project({ steps, feature: scenarios('newer', 'older') })
    const [failing, strict] = [await run([], { SCENARIO_SCOPE_AUDIT: 'fail' }), await run([], STRICT)]
    const newer = [
      'Math.random was replaced',
      'Counter.#count was changed (singleton bean, HERE)',
      'currentUser was changed (module variable, HERE)',
    ]
    expect([failing.statuses, strict.statuses]).to.eql([
      ['PASSED', 'FAILED'],
      ['FAILED', 'FAILED'],
    ])
    expect(
      [failing.stderr, failing.scenarios[0].attachments[0].body, strict.scenarios[0].errors[0]].map(findingsOf),
    ).to.eql([[...newer, 'Counter.shown was changed (singleton bean, HERE)'], newer, newer])
    expect(strict.scenarios[0].errors[0])
      .to.contain("Fix: move that state into a bean with scope: 'scenario'")
      .and.contain('Fix: put it back')
    expect(failing.output + strict.output).not.to.match(/secret|getter ran/)
  })

  everywhere(
    'sums up a repeated leak once, most frequent first',
    async (version, args) => {
      const steps = `
      const seen = []
      cucumber.Given('rare', () => { process.env.RARE = 'x' })
      cucumber.Given('often {int}', (number) => { seen.push(number) })`
      const feature = scenarios('rare', ...Array.from({ length: 200 }, (_, number) => `often ${number}`))
      const run = await project({ version, steps, feature }).run(args, { SCENARIO_SCOPE_AUDIT: 'warn' })
      expect([run.code, findingsOf(run.stderr)]).to.eql([
        0,
        ['seen[…] was changed (module variable, HERE)', 'process.env.RARE was added'],
      ])
      expect(run.stderr).to.match(/In 200 scenarios: ("often \d+" \(features\/a.feature:\d+\), ){3}…\n/)
      expect(run.scenarios.every(({ attachments }) => findingsOf(attachments[0].body).length === 1)).to.equal(true)
    },
    { workers: [0, 2] },
  )

  everywhere('reads ES modules, in a suite that has added only /register', async (version, args) => {
    const files = {
      'steps.mjs': `
        import { Given } from '@cucumber/cucumber'
        import axios from 'axios'
        import { add, total, Basket } from './basket.mjs'
        let user
        Given('a leak', () => { user = 'Ada'; add(total + 1); Basket.made++; axios.defaults.baseURL = 'x' })
        Given('an import', () => import('./late.mjs'))`,
      'basket.mjs': `export let total = 0\nexport class Basket { static made = 0 }\nexport function add(amount) { total += amount }`,
      'late.mjs': `process.env.LATE = 'yes'; globalThis.late = 1; setTimeout(() => {}, 300)`,
    }
    const config = { require: [], import: ['steps.mjs'] }
    const run = await project({ version, steps: '', files, config, feature: scenarios('a leak', 'an import') }).run(
      args,
      STRICT,
    )
    expect(run.statuses, run.output).to.eql(['FAILED', 'PASSED'])
    expect(
      findingsOf(run.scenarios[0].errors[0]).map((it) => it.replace(/ was.*, /, ' ').slice(0, -1)),
      run.output,
    ).to.have.members([
      'user steps.mjs:5',
      'total basket.mjs:1',
      'Basket.made basket.mjs',
      'axios.defaults.baseURL steps.mjs',
    ])
  })

  it('takes the paths that it prints in auditIgnore, and does not undo those', async () => {
    const steps = `
      configure({ restore: true, auditIgnore: ['calls', 'Client.defaults.headers', 'Date.now', "process.on('warning')", 'process.env.KEPT', 'log[…]'] })
      let calls = 0; const log = []
      @Component() class Client { defaults = { headers: {} } }
      cucumber.Given('it', function () {
        record(process.env.KEPT + Object.keys(this.get(Client).defaults.headers))
        calls++; log.push(1); this.get(Client).defaults.headers.a = 1; Date.now = Date.now.bind(Date); process.env.KEPT = 'kept'
        const { now } = Date; Date.now = () => now(); process.on('warning', () => {})
      })`
    const { code, events, output } = await project({ steps, feature: scenarios('it', 'it') }).run([], STRICT)
    expect([code, events], output).to.eql([0, ['undefined', 'kepta']])
  })

  it('reports a probe that differs or cannot be read, and checks its arguments at start-up', async () => {
    const steps = `
      @Component({ mutable: true }) class Table { rows = []; isBroken = false }
      defineAuditProbe({ name: 'the table', inject: [process.env.WRONG ? class Absent {} : Table], read: async (table) => table.isBroken ? assert.fail('down') : table.rows })
      cucumber.Given('{word}', function (word) { const table = this.get(Table); if (word === 'insert') table.rows.push('secret'); table.isBroken = word === 'break' })`
    const { run } = project({ steps, feature: scenarios('insert', 'look', 'break') })
    expect((await run([], STRICT)).scenarios.map(({ errors }) => findingsOf(errors.join()))).to.eql([
      ['the table was changed (probe, HERE)'],
      [],
      ['the table could not be read: AssertionError: down (probe, HERE)'],
    ])
    expect((await run([], { WRONG: '1' })).stderr).to.contain(
      'No bean provides Absent: the probe "the table" -> Absent',
    )
  })

  it('counts a singleton that takes from a proxy while it is built, and restore builds it anew', async () => {
    const steps = `
      @Component({ inject: [Scenario] }) class Home { constructor(scenario) { this.name = scenario.name } }
      cucumber.Given('visit {int}', function (_) { record(this.get(Home).name) })`
    const run = await project({ steps, feature: scenarios('visit 1', 'visit 2') }).run([], {
      ...STRICT,
      SCENARIO_SCOPE_RESTORE: 'true',
    })
    expect(run.events).to.eql(['visit 1', 'visit 2'])
    expect(findingsOf(run.scenarios[1].errors[0])).to.eql([
      'Home (HERE) used Scenario while it was being built, at steps.js:' +
        /at steps.js:(\d+)/.exec(run.stderr)[1] +
        ': undone',
    ])
  })

  it('says what it skips where there is no inspector', async () => {
    const steps = `
      let count = 0
      @Component() class Client { log = require('pino')(require('pino').destination({ dest: '/dev/null', sync: true })) }
      cucumber.Given('it', function () { count++; this.get(Client).log.info('a'); require('./settings.js').mode = 'b' })
      require('./settings.js')`
    const { node } = project({ steps, files: { 'settings.js': `exports.mode = 'a'` }, feature: scenarios('it') })
    // Node's permission model closes the inspector.
    const flags = ['--experimental-permission', '--allow-fs-read=*', '--allow-fs-write=*']
    const { output } = await node([...flags, installation(12).cucumber], {
      SCENARIO_SCOPE_AUDIT: 'warn',
      NODE_OPTIONS: '',
    })
    expect(occurrences(output, 'The audit skips module variables and #private fields'), output).to.equal(1)
    expect(findingsOf(output)).to.eql(['settings.mode was changed (export of settings.js)'])
  })
})

describe('restore', () => {
  const files = {
    'rates.js': `exports.vat = 20; exports.fetch = () => 'real'; exports.list = [1]; exports.byName = new Map([['a', 1]])`,
  }
  const steps = `
    const rates = require('./rates.js'), { promisify } = require('node:util')
    const [home, real] = [process.cwd(), { setTimeout, Date, performance, fetch }]
    const SETTINGS = token('settings'); defineBean({ provide: SETTINGS, useValue: { mode: 'a' } })
    @Component() class Mains { constructor() { process.env.STARTED = 'yes'; record('+mains') } }
    @Component({ inject: [Mains] }) class Counter { #count = 0; add() { return ++this.#count } @PreDestroy() stop() { record('-counter') } }
    @Component({ inject: [Counter] }) class Holder { constructor(public counter) {} }
    cucumber.Given('spoil {int}', function (_) {
      assert.deepEqual([this.get(Holder).counter.add(), this.get(SETTINGS).mode, process.env.STARTED], [1, 'a', 'yes'])
      assert.deepEqual([process.env.SPOILED, process.env.GIVEN, process.cwd(), globalThis.spoiled, process.listenerCount('SIGUSR2')], [undefined, 'given', home, undefined, 0])
      assert.deepEqual([rates.vat, rates.fetch(), rates.list, [...rates.byName]], [20, 'real', [1], [['a', 1]]])
      for (const name in real) assert.equal(globalThis[name], real[name], name)
      setInterval(() => {}, 1000)
      process.env.SPOILED = globalThis.spoiled = this.get(SETTINGS).mode = 'b'
      delete process.env.GIVEN
      process.chdir('features'); process.on('SIGUSR2', () => {})
      rates.vat = 0; rates.list.push(2, 3); rates.byName.clear(); sinon.stub(rates, 'fetch'); sinon.stub(globalThis, 'fetch')
      sinon.useFakeTimers()
    })`

  everywhere(
    'lets scenarios that each spoil everything pass in any order, with the audit off',
    async (version, args) => {
      const feature = scenarios('spoil 1', 'spoil 2', 'spoil 3')
      const run = await project({ version, imports, steps, files, feature }).run([...args, '--order', 'random:1'], {
        SCENARIO_SCOPE_RESTORE: 'true',
        GIVEN: 'given',
      })
      expect([run.code, run.events], run.output).to.eql([0, ['+mains', '-counter', '-counter', '-counter']])
      expect(run.stderr).to.contain(': undone').and.contain('auditIgnore: [').and.not.contain('not undone')
    },
    { workers: [0] },
  )

  it('says of each finding whether it was undone, and with the audit off attaches only what was not', async () => {
    const steps = `let user\ncucumber.Given('it', () => { user = process.env.USER_NAME = 'Ada' })\nconfigure({ restore: true })`
    const { run } = project({ steps, feature: scenarios('it') })
    const kept = 'user was changed (module variable, HERE): not undone'
    expect(findingsOf((await run([], { SCENARIO_SCOPE_AUDIT: 'warn' })).stderr)).to.eql([
      'process.env.USER_NAME was added: undone',
      kept,
    ])
    const off = await run()
    expect([findingsOf(off.stderr).length, findingsOf(off.scenarios[0].attachments[0].body)]).to.eql([2, [kept]])
    expect((await run([], { SCENARIO_SCOPE_RESTORE: 'perhaps' })).stderr).to.contain(
      'SCENARIO_SCOPE_RESTORE is "perhaps"',
    )
  })
})
