import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { everywhere, installation, project, scenarios } from '../support/project'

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
const balance = (version = 12) => `file://${join(installation(version).register, '../balance/index.js')}`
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
})

describe('the plugin /balance', () => {
  const feature = scenarios('wait 1', 'wait 2', '@off wait 1', 'wait 3', 'wait 1', 'wait 4')
  const files = {
    'cucumber-durations.json': file({ 'wait 1': [10, 9000, 400], 'wait 2': 300, 'wait 3': 100, gone: 5 }),
  }
  const namesOf = (run) => run.scenarios.map(({ name }) => name)

  for (const version of [12, 13]) {
    it(`starts the longest first, in shards of equal time, in a plain suite on Cucumber ${version}`, async () => {
      const steps = `cucumber.Given('wait {int}', (_) => {})`
      const config = { plugin: [balance(version)], tags: 'not @off' }
      const shop = project({ steps, imports: '', register: false, feature, files, version, config })
      const whole = await shop.run()
      expect([namesOf(whole), whole.stderr]).to.eql([['wait 1', 'wait 2', 'wait 4', 'wait 3', 'wait 1'], ''])
      const first = await shop.run(['--format', 'message:1.ndjson'], { SCENARIO_SCOPE_SHARD: '1/2' })
      const second = await shop.run(['--format', 'message:2.ndjson', '--plugin-options', '{"balance":{"shard":"2/2"}}'])
      expect([namesOf(first), namesOf(second)]).to.eql([
        ['wait 1', 'wait 3', 'wait 1'],
        ['wait 2', 'wait 4'],
      ])

      const timings = async (...reports) => (await shop.cli(['timings', ...reports])).stdout
      expect(await timings('1.ndjson', '2.ndjson'))
        .to.contain('5 scenarios on 2 workers in 2 shards')
        .and.not.match(/twice|A shard is missing/)
      expect(await timings('1.ndjson'))
        .to.contain('2 scenarios ran in no report, such as "wait 2"')
        .and.contain('A shard is missing')
      expect(await timings('1.ndjson', '2.ndjson', '2.ndjson')).to.contain('2 scenarios ran twice')
    })
  }

  it('says what is missing, wrong or at odds with it', async () => {
    const shop = suite(feature, { files, config: { plugin: [balance()] } })
    for (const [args, env, code, message] of [
      [['--shard', '1/2'], {}, 0, 'drop it, and set SCENARIO_SCOPE_SHARD=1/2'],
      [['--order', 'random:1'], {}, 0, '--order is kept'],
      [['--plugin-options', '{"balance":{"durations":"none.json"}}'], {}, 0, 'There is no none.json'],
      [['--plugin-options', '{"balance":{"durations":"steps.js"}}'], {}, 1, 'is damaged'],
      [['--plugin-options', '{"balance":{"shards":"1/2"}}'], {}, 1, 'pluginOptions.balance is'],
      [[], { SCENARIO_SCOPE_SHARD: '0/2' }, 1, 'SCENARIO_SCOPE_SHARD is "0/2"'],
    ]) {
      const run = await shop.run(args, env)
      expect([run.code, run.stderr.includes(message)], run.stderr).to.eql([code, true])
    }
  })

  it("keeps a feature's scenarios together where there are feature beans", async () => {
    const shop = suite(scenarios('wait 1', 'wait 2'), {
      steps: `${STEPS}; defineBean({ scope: 'feature', useFactory: () => ({}) })`,
      config: { plugin: [balance()] },
      files: { ...files, 'features/b.feature': `Feature: B\n${scenarios('wait 5', 'wait 6')}` },
    })
    expect(namesOf(await shop.run([], { SCENARIO_SCOPE_SHARD: '2/2' }))).to.eql(['wait 1', 'wait 2'])
  })
})

// Made-up reports, so that no test depends on the clock. The benchmark follows each piece of advice in real runs.
describe('the advice of timings', () => {
  function report(attempts) {
    const timestamp = (ms) => ({ seconds: 0, nanos: ms * 1e6 })
    const messages = attempts.flatMap(
      ({ name, worker = '0', from, to, attempt = 0, spans = [], status = 'PASSED' }, at) => [
        ...(attempt > 0
          ? []
          : [
              {
                gherkinDocument: {
                  feature: { children: [{ scenario: { id: name, location: { line: at + 1 }, examples: [] } }] },
                },
              },
              {
                pickle: {
                  id: name,
                  name,
                  uri: 'a.feature',
                  astNodeIds: [name],
                  steps: [{ id: 's', text: name }],
                  tags: [],
                },
              },
              { testCase: { id: name, pickleId: name, testSteps: [{ id: 's', pickleStepId: 's' }] } },
            ]),
        { testCaseStarted: { id: 'c', testCaseId: name, workerId: worker, attempt, timestamp: timestamp(from) } },
        { testStepStarted: { testCaseStartedId: 'c', testStepId: 's', timestamp: timestamp(from) } },
        {
          attachment: {
            testCaseStartedId: 'c',
            mediaType: 'application/vnd.scenario-scope.timings+json',
            body: JSON.stringify({ spans }),
          },
        },
        { testStepFinished: { testCaseStartedId: 'c', testStepResult: { status }, timestamp: timestamp(to) } },
        { testCaseFinished: { testCaseStartedId: 'c', timestamp: timestamp(to) } },
      ],
    )
    const end = { testRunFinished: { timestamp: timestamp(Math.max(...attempts.map(({ to }) => to))) } }
    return [{ testRunStarted: { timestamp: timestamp(0) } }, ...messages, end]
      .map((it) => JSON.stringify(it))
      .join('\n')
  }
  const lane = (worker, lengths, spansAt = (_from) => []) =>
    lengths.map((length, at) => {
      const from = lengths.slice(0, at).reduce((sum, it) => sum + it, 0) * 1000
      return { name: `${worker}-${at}`, worker, from, to: from + length * 1000, spans: spansAt(from) }
    })
  const cart = (start) => [
    { kind: 'start', label: 'cart', place: 'a.ts:1', scope: 'scenario', start, end: start + 1000 },
  ]
  const wait = (start, end) => [{ kind: 'lock', label: '@lock:db', start, end }]

  for (const [attempts, expected] of [
    [[...lane('0', [1, 1, 4]), ...lane('1', [1, 1])], '1) About 2.0 s less. Start the longest scenarios first'],
    [[...lane('0', [9]), ...lane('1', [1])], '1) About 4.0 s less. Split "0-0" (a.feature:1)'],
    [lane('0', [1, 1, 1, 1]), '1) About 2.0 s less. Run with --parallel 2'],
    [
      [...lane('0', [2, 2, 2], cart), ...lane('1', [2, 2, 2], cart)],
      '1) About 2.0 s less. Make cart (a.ts:1) once for each worker',
    ],
    [
      [...lane('0', [2], () => wait(0, 0)), ...lane('1', [4], () => wait(0, 2000))],
      '1) About 2.0 s less. Let fewer scenarios need @lock:db',
    ],
    [
      [
        { name: 'a', from: 0, to: 3000, status: 'FAILED' },
        { name: 'a', from: 3000, to: 4000, attempt: 1 },
      ],
      '1) About 3.0 s less. Mend the 1 scenario that needed a retry',
    ],
    [[...lane('0', [1, 1]), ...lane('1', [1, 1])], 'No change of schedule would gain much'],
  ]) {
    it(expected, async () => {
      const shop = suite(undefined)
      writeFileSync(join(shop.folder, 'r'), report(attempts.toSorted((one, other) => one.from - other.from)))
      expect((await shop.cli(['timings', 'r'])).stdout).to.contain(expected)
    })
  }
})
