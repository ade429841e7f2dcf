// The audit and `restore` change no coverage, hang no run, and leave no state that no scenario left.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { everywhere, installation, project, scenarios } from '../support/project'

const [STRICT, RESTORE] = [{ SCENARIO_SCOPE_AUDIT: 'strict' }, { SCENARIO_SCOPE_RESTORE: 'true' }]
const findingsOf = (text) => [...text.matchAll(/^ *\d+\) (.*)$/gm)].map(([, finding]) => finding)
const suite = (steps, extra = {}) => project({ steps, feature: scenarios('it', 'it', 'it'), ...extra })

describe('the audit', () => {
  const SHOP = `exports.price = (total) => {\n  if (total > 100) {\n    total -= 10\n    total *= 0.9\n  }\n  return total < 0 ? 0 : total\n}\n`

  everywhere('changes no line or branch coverage under c8', async (version, args) => {
    const { node, cucumber } = installation(version)
    const shop = suite(`const { price } = require('./shop.js'); cucumber.Given('it', () => void price(5))`, {
      version,
      files: { 'shop.js': SHOP, '.c8rc.json': '{ "include": ["shop.js"], "reporter": ["lcovonly"] }' },
    })
    const coverage = async (env) => {
      const { code, output } = await shop.node([require.resolve('c8/bin/c8.js'), node, cucumber, ...args], {
        NODE_OPTIONS: '',
        ...env,
      })
      expect(code, output).to.equal(0)
      return readFileSync(join(shop.folder, 'coverage/lcov.info'), 'utf8')
    }
    const off = await coverage({})
    expect(off).to.contain('DA:3,0')
    expect(await coverage({ ...STRICT, ...RESTORE })).to.equal(off)
  })

  it('leaves a CPU profile and a debugger working', async () => {
    const shop = suite(`
      const session = new (require('node:inspector').Session)()
      session.connect()
      session.on('Debugger.paused', () => { record('paused'); session.post('Debugger.resume') })
      session.post('Debugger.enable')
      cucumber.Given('it', function busy() { debugger; for (const end = Date.now() + 50; Date.now() < end; ); })`)
    const { code, events } = await shop.node(['--cpu-prof', installation(12).cucumber], STRICT)
    expect([code, events]).to.eql([0, ['paused', 'paused', 'paused']])
    const profile = readdirSync(shop.folder).find((name) => name.endsWith('.cpuprofile'))
    expect(readFileSync(join(shop.folder, profile), 'utf8')).to.contain('"functionName":"busy"')
  })

  it('says what it skips on Cucumber 13 where there is no inspector', async () => {
    const shop = suite(`cucumber.Given('it', () => {})`, { version: 13 })
    const flags = ['--permission', '--allow-fs-read=*', '--allow-fs-write=*']
    const { code, output } = await shop.node([...flags, installation(13).cucumber], { ...STRICT, NODE_OPTIONS: '' })
    expect([code, output.includes('The audit skips module variables')], output).to.eql([0, true])
  })

  for (const [title, steps, files] of [
    [
      'what a World sets up and an After hook takes down',
      `const open = [], { now } = Date
       cucumber.setWorldConstructor(class { constructor() { process.env.TENANT = 'a'; globalThis.tenant = 'a'; Date.now = () => 1; open.push(this) } })
       cucumber.After(() => { delete process.env.TENANT; delete globalThis.tenant; Date.now = now; open.pop() })
       cucumber.AfterAll(() => assert.equal(process.env.TENANT, undefined))
       cucumber.Given('it', () => {})`,
    ],
    [
      'an environment that is put back as a copy',
      `cucumber.Before(function () { this.saved = { ...process.env } })
       cucumber.After(function () { process.env = this.saved })
       cucumber.Given('it', () => void (process.env.A = 'a'))`,
    ],
    [
      'what is past a limit only now and then',
      `configure({ auditIgnore: 'held' })
       const end = Object.freeze({ deeper: Object.freeze({ a: 1 }) })
       const chain = Array.from({ length: 11 }).reduce((next) => Object.freeze({ next }), end)
       let held
       cucumber.Given('it', () => void (held = chain && !held && end))`,
    ],
    [
      'a global that a package makes on first use',
      `const orm = require('orm'); cucumber.Given('it', () => void orm.storage())`,
      {
        'node_modules/orm/index.js':
          'class Storage {}; exports.storage = () => (globalThis.ormStorage ??= new Storage())',
      },
    ],
  ]) {
    it(`finds nothing in ${title}`, async () => {
      const { code, output } = await suite(steps, { files }).run([], { ...STRICT, ...RESTORE })
      expect([code, findingsOf(output)], output).to.eql([0, []])
    })
  }

  everywhere('takes * in auditIgnore, and names an entry that matched nothing', async (version, args) => {
    const steps = `
      configure({ auditIgnore: ['process.env.SHOP_*', 'SHPO_URL'] })
      cucumber.Given('it', () => void (process.env.SHOP_URL = String(Math.random())))`
    const { code, stderr } = await suite(steps, { version }).run(args, STRICT)
    expect([code, stderr]).to.satisfy(
      () => code === 0 && /matched nothing in this run: 'SHPO_URL'\.\n$/.test(stderr),
      stderr,
    )
  })

  everywhere(
    'is adopted by pasting its list, after which only a new leak fails',
    async (version, args) => {
      const state = `const byId = {}, log = [], prices = new Map()\nlet user\nmodule.exports = (id) => {
        byId[id] = log.push(id); prices.set(id, 1); user = { id, name: id, [id]: 1 }; process.env.LAST = id; return user }`
      const steps = `
        configure({ auditIgnore: eval(process.env.PASTED ?? '[]') })
        const visit = require('./state.js'); visit('first')
        cucumber.Given('it', () => { visit('id' + Math.random().toString(36).slice(2)); if (process.env.NEW) globalThis.fresh = Math.random() })`
      const shop = suite(steps, { version, files: { 'state.js': state } })
      const first = await shop.run(args, STRICT)
      const [error] = first.scenarios[0].errors
      expect(findingsOf(error).filter((it) => it.startsWith('user'))).to.eql([
        'user was changed (module variable, state.js:2)',
      ])
      expect(error).not.to.contain('    at ')
      const [PASTED, again] = first.stderr.match(/(?<=^auditIgnore: ).*/gm)
      expect([PASTED, again]).to.eql([`['byId', 'log[…]', 'prices.get(…)', 'process.env.LAST', 'user']`, undefined])
      const adopted = await shop.run(args, { ...STRICT, PASTED })
      expect([adopted.code, adopted.stderr]).to.eql([0, ''])
      expect((await shop.run(args, { ...STRICT, PASTED, NEW: '1' })).stderr).to.contain(
        "auditIgnore: ['globalThis.fresh']",
      )
    },
    { workers: [0, 2] },
  )

  it('reads the probe of a locked bean only under its lock, in a parallel run', async () => {
    const steps = `
      const table = defineBean({ scope: 'singleton', lock: 'db', useFactory: () => ({}) })
      defineAuditProbe({ name: 'rows', inject: [table], read: () => record('read') })
      stepsWith({ table }).Given('locked', ({ table }) => {})
      cucumber.Given('free', () => {})`
    const { run } = suite(steps, { feature: scenarios('locked', 'free') })
    expect([(await run(['--parallel', '2'], STRICT)).events.length, (await run([], STRICT)).events.length]).to.eql([
      2, 4,
    ])
  })
})

describe('restore', () => {
  it("puts a deleted key back in its place, and mends what ES modules see of Node's", async () => {
    const steps = `
      const order = { a: 1, b: 2, c: 3 }, map = new Map(Object.entries(order)), set = new Set('abc'), fs = require('node:fs')
      const view = new Function('return import("node:fs")')()
      cucumber.Given('it', async () => {
        record([Object.keys(order), [...map.keys()], [...set], (await view).statfsSync.name].join(' '))
        delete order.a; map.delete('a'); set.delete('b')
        fs.statfsSync = function fake() {}
        require('node:module').syncBuiltinESMExports()
      })`
    const { events, stderr } = await suite(steps).run([], RESTORE)
    expect(events, stderr).to.eql(Array(3).fill('a,b,c a,b,c a,b,c statfsSync'))
  })
})
