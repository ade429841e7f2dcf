import { once } from 'node:events'
import { readFileSync, rmSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { expect } from 'chai'
import { everywhere, project, scenarios } from '../support/project'

const STEPS = `
  const { definePool } = require('cucumber-scenario-scope/pool')
  const server = defineBean({ scope: 'singleton', name: 'server', useFactory: () => sleep(150, {}), dispose: () => sleep(Number(process.env.SLOW_END ?? 0)) })
  const cart = defineBean({ scope: process.env.CART ?? 'scenario', useFactory: () => sleep(200, {}), dispose: () => sleep(60) })
  const till = defineBean({ scope: 'scenario', lock: 'till', useFactory: () => ({}) })
  const { Given: step } = stepsWith({ server, cart, till, seat: definePool({ values: ['secret'] }) })
  step('wait {int}', (_, ms) => sleep(ms))
  step('serve', ({ server }) => {})
  step('shop', ({ cart }) => {})
  step('pay', ({ till }) => sleep(400))
  step('sit', ({ seat }) => sleep(400))
  step('fail', () => assert.fail())
  step('skip', () => 'skipped')`
const ON = { SCENARIO_SCOPE_TIMINGS: 'true' }
const suite = (feature, extra = {}) => project({ steps: STEPS, feature, ...extra })
const saved = ({ folder }) => JSON.parse(readFileSync(join(folder, 'cucumber-durations.json'), 'utf8')).features
const file = (names) => JSON.stringify({ version: 1, features: { 'features/a.feature': names } })

describe('scenario-scope timings', () => {
  everywhere(
    'names slow beans and disposers with their lines, and waits',
    async (version, args) => {
      const shop = suite(scenarios('pay', 'pay', 'sit', 'sit', 'shop', 'shop', 'serve'), { version })
      expect((await shop.run(args, ON)).code).to.equal(0)
      const { code, stdout } = await shop.cli(['timings', 'messages.ndjson'])
      expect(code).to.equal(0)
      expect(stdout).to.match(/^7 scenarios on [12] workers? took/)
      expect(stdout).to.match(/Steps .*\n.* "(pay|sit)" \(steps.js:\d+\)/)
      expect(stdout).to.match(/Starting beans .*\n.* cart \(steps.js:\d+\)/)
      expect(stdout).to.match(/Disposing beans .*\n.* cart \(steps.js:\d+\)/)
      expect(readFileSync(join(shop.folder, 'messages.ndjson'), 'utf8'))
        .to.contain('@lock:till')
        .and.contain('(a value of')
        .and.not.contain('secret')
      expect(stdout.split('\n').length).to.be.below(36)
    },
    { workers: [0, 2] },
  )

  it('adds nothing to a report when it is off, and names a slow disposer at the end when it is on', async () => {
    const shop = suite(scenarios('serve'))
    expect((await shop.run()).scenarios[0].attachments).to.eql([])
    expect((await shop.cli(['timings', 'messages.ndjson'])).stdout).to.contain('With SCENARIO_SCOPE_TIMINGS=true')
    expect((await shop.run([], { ...ON, SLOW_END: '1100' })).stderr).to.match(
      /server.* \(steps.js:\d+\) took [\d.]+ s to dispose/,
    )
  })

  for (const version of [10, 12, 13]) {
    it(`saves what passed, and keeps the rest, on Cucumber ${version}`, async () => {
      const old = { 'wait 1': [7000, 8000], fail: 500, skip: 600, 'wait 2': 700, renamed: 1 }
      const shop = suite(scenarios('wait 1', 'fail', 'skip', '@not wait 2', '@not wait 1'), {
        version,
        files: { 'cucumber-durations.json': file(old) },
      })
      await shop.run(['--tags', 'not @not', '--format', 'html:report.html'])
      const { stdout } = await shop.cli(['timings', 'report.html', '--save', 'cucumber-durations.json'])
      expect(stdout).to.contain('Saved 1 duration').and.not.contain('no report')
      const {
        'wait 1': [first, second],
        ...others
      } = saved(shop)['features/a.feature']
      expect([first < 6000, second, others]).to.eql([true, 8000, { fail: 500, skip: 600, 'wait 2': 700 }])
    })
  }

  it('says first that a report is cut off, and blames no scenario whose end is lost', async () => {
    const shop = suite(scenarios('wait 1'))
    await shop.run()
    shop.write('cut', readFileSync(join(shop.folder, 'messages.ndjson'), 'utf8').split('{"testCaseFinished"')[0])
    const { code, stdout } = await shop.cli(['timings', 'cut', '--check'])
    expect([code, stdout.startsWith('cut is cut off'), stdout.includes('failed')], stdout).to.eql([1, true, false])
    expect((await shop.cli(['bisect', '--report', 'cut'])).stdout)
      .to.match(/^The report is cut off.*\n0 of 1 scenario failed in cut/)
      .and.not.contain('wait 1')
  })

  it('checks for a lost shard whose scenarios have tags of their own', async () => {
    const shop = suite(scenarios('wait 1', '@nightly wait 2', '@wip wait 3'), { config: { tags: 'not @wip' } })
    await shop.run(['--shard', '1/2'])
    const lost = await shop.cli(['timings', 'messages.ndjson', '--check'])
    expect(lost.stdout).to.match(/^1 scenario ran in no report, such as "wait 2".*give timings the same\.$/m)
    const meant = await shop.cli(['timings', 'messages.ndjson', '--check', '--tags', 'not @nightly'])
    expect([lost.code, meant.code, meant.stdout.includes('in no report')], meant.output).to.eql([1, 0, false])
  })

  it('leaves a damaged file as it is, and refuses what it cannot do', async () => {
    const shop = suite(scenarios('wait 1'), { files: { 'd.json': '{' } })
    await shop.run()
    for (const [args, message] of [
      [['messages.ndjson', '--save', 'd.json'], 'd.json is damaged'],
      [['messages.ndjson', '--html', 'messages.ndjson'], 'would be overwritten'],
      [['messages.ndjson', '--html', 'd.json/x'], 'cannot be written'],
      [['--nonsense'], "Unknown option '--nonsense'"],
      [[], 'timings needs a report'],
    ]) {
      const { code, stderr } = await shop.cli(['timings', ...args])
      expect([code, stderr.includes(message)], stderr).to.eql([2, true])
    }
    expect(readFileSync(join(shop.folder, 'd.json'), 'utf8')).to.equal('{')
  })

  it('shows resets, and advises a worker only for a bean that can do without its scenario', async () => {
    const steps = `
      const db = defineBean({ scope: 'worker', useFactory: () => ({}), reset: () => sleep(100) })
      const context = defineBean({ scope: 'scenario', useFactory: () => ({}) })
      const page = defineBean({ scope: 'scenario', inject: [context], useFactory: () => sleep(200, {}) })
      const cart = defineBean({ scope: 'scenario', useFactory: () => sleep(200, {}) })
      stepsWith({ db, page, cart }).Given('browse', ({ db, page, cart }) => {})`
    const shop = project({ steps, feature: scenarios('browse', 'browse') })
    const [{ attachments }] = (await shop.run([], ON)).scenarios
    const { spans } = JSON.parse(attachments[0].body)
    const tied = (name) => spans.find(({ label }) => label === name).needsScenario
    expect([tied('page'), tied('cart')]).to.eql([true, undefined])
    const { stdout } = await shop.cli(['timings', 'messages.ndjson'])
    expect(stdout)
      .to.match(/Resetting beans .*\n.* db \(steps.js:\d+\)/)
      .and.not.contain('Make page')
  })

  it('tells apart steps that are defined on one line, and names what failed', async () => {
    const steps = `for (const name of ['brew', 'pour']) cucumber.Given(name, () => sleep(200))
      cucumber.Given('spill', () => assert.fail('tea everywhere'))`
    const shop = project({ steps, feature: scenarios('brew', 'pour', 'spill', 'unknown') })
    await shop.run()
    const { code, stdout, stderr } = await shop.cli(['timings', 'messages.ndjson', '--check'])
    expect(stdout)
      .to.match(/s +"brew" \(steps.js/)
      .and.match(/s +"pour" \(steps.js/)
    expect(stdout).to.match(/^2 scenarios failed, such as "spill" \(features\/a.feature:6\): .*tea everywhere$/m)
    expect([code, stderr.includes('The check failed')]).to.eql([1, true])
  })

  for (const version of [12, 13]) {
    it(`names a BeforeAll hook whose port two workers want, on Cucumber ${version}`, async () => {
      const taken = createServer().listen(0, '127.0.0.1')
      await once(taken, 'listening')
      const steps = `cucumber.Given('nothing', () => {})
        cucumber.BeforeAll(() => require('node:events').once(require('node:net').createServer().listen(${taken.address().port}, '127.0.0.1'), 'listening'))`
      const shop = project({ steps, imports: '', register: false, feature: scenarios('nothing'), version })
      await shop.run(['--parallel', '2']).finally(() => taken.close())
      expect((await shop.cli(['timings', 'messages.ndjson'])).stdout)
        .to.match(/The run failed in the BeforeAll hook \(steps.js:\d+\): .*EADDRINUSE/)
        .and.contain('Fix: every worker runs that hook, so give each its own port')
    })
  }
})

describe('timings, on reports as they reach it,', () => {
  let shop, clean
  const read = (name) => readFileSync(join(shop.folder, name), 'utf8')
  const timings = async (...args) => {
    rmSync(join(shop.folder, 'd.json'), { force: true })
    const { code, output } = await shop.cli(['timings', ...args, '--check', '--save', 'd.json'])
    return { code, output, durations: code < 2 && read('d.json') }
  }
  before(async () => {
    const formatOptions = { html: { externalAttachments: true } }
    shop = suite(scenarios('serve', 'shop', 'wait 30', 'wait 1'), { config: { formatOptions } })
    for (const n of [1, 2])
      await shop.run(['--shard', `${n}/2`, '-f', `message:${n}.ndjson`, '-f', `html:out/${n}.html`], ON)
    clean = await timings('1.ndjson', '2.ndjson')
    expect([clean.code, clean.output.includes('4 scenarios on 2 workers in 2 shards')]).to.eql([0, true])
  })

  for (const [title, change] of Object.entries({
    'joined with cat': (text) => text,
    'in UTF-16': (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'in big-endian UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le').swap16(),
    "among npm's and the steps' output": (text) =>
      `\n> shop@1.0.0 test\n> cucumber-js\n\n${text.replaceAll('\n', '\n{ "a log: {"meta":{"page":1}}\n')}npm error\n`,
  })) {
    it(`reads them ${title}`, async () => {
      shop.write('all', change(read('1.ndjson') + read('2.ndjson')))
      expect(await timings('all')).to.eql(clean)
    })
  }

  it('finds external attachments, and says when they were left behind', async () => {
    expect(await timings('out/1.html', 'out/2.html')).to.eql(clean)
    shop.write('alone.html', read('out/1.html') + read('out/2.html'))
    expect((await timings('alone.html')).output)
      .to.contain('alone.html lacks 4 of its attachments')
      .and.not.contain('damaged')
  })

  it('fails the check for a shard that is missing or cut off', async () => {
    expect((await timings('1.ndjson')).code).to.equal(1)
    shop.write('cut', read('1.ndjson').slice(0, -40) + read('2.ndjson'))
    const { code, output } = await timings('cut')
    expect(output).to.contain('in 2 shards').and.contain('cut is cut off').and.not.contain('damaged')
    expect(code).to.equal(1)
  })

  it('refuses a message over the limit', async () => {
    shop.write('huge', `${read('1.ndjson')}{"pickle":{"name":"${'x'.repeat(66 * 2 ** 20)}"}}`)
    const { code, output } = await timings('huge').finally(() => rmSync(join(shop.folder, 'huge')))
    expect(output).to.match(/huge has a message or other text over the limit of 64 MB.\nFix: /)
    expect(code).to.equal(2)
  })
})
