import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { installation, occurrences, project, scenarios } from '../support/project'

const STEPS = `stepsWith({}).Given('wait {int}', (_, ms) => sleep(ms))`
const balance = (version = 12) => `file://${join(installation(version).register, '../diagnosis/balance/index.js')}`
const suite = (feature, extra = {}) => project({ steps: STEPS, feature, ...extra })
const file = (names) => JSON.stringify({ version: 1, features: { 'features/a.feature': names } })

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

  for (const version of [12, 13]) {
    it(`runs all of a rerun list while a shard is still set, on Cucumber ${version}`, async () => {
      const shop = suite(scenarios('wait 1', 'wait 2', 'wait 3', 'wait 4'), {
        version,
        steps: `cucumber.Given('wait {int}', (_) => assert.fail())`,
        config: { plugin: [balance(version)] },
        files: { ...files, '@files.txt': 'features/a.feature' },
      })
      const shard = { SCENARIO_SCOPE_SHARD: '2/2' }
      const failed = namesOf(await shop.run(['--format', 'rerun:@rerun.txt'], shard))
      expect(failed).to.eql(['wait 3', 'wait 4', 'wait 1'])
      const again = await shop.run(['@rerun.txt'], shard)
      expect([again.code, namesOf(again)]).to.eql([1, failed])
      expect(again.stderr).to.contain('@rerun.txt lists scenarios, so all of them run')
      if (version === 13) return
      const lines = readFileSync(join(shop.folder, '@rerun.txt'), 'utf8').trim()
      expect(namesOf(await shop.run([lines], shard))).to.eql(failed)
      expect(namesOf(await shop.run(['@files.txt'], shard))).to.have.length(4)
    })
  }

  it('warns of durations that know no scenario, and runs them', async () => {
    const config = { plugin: [balance()] }
    const run = await suite(feature, { config, files: { 'cucumber-durations.json': file({ gone: 5 }) } }).run()
    expect([run.code, run.scenarios.length]).to.eql([0, 6])
    expect(run.stderr).to.contain('cucumber-durations.json knows none of these scenarios')
  })

  it('warns once of a shard that is set without the plugin, and not with it', async () => {
    const shop = suite(feature, { files })
    const run = await shop.run(['--parallel', '2'], { SCENARIO_SCOPE_SHARD: '1/2' })
    expect([run.code, run.scenarios.length]).to.eql([0, 6])
    expect(occurrences(run.stderr, 'SCENARIO_SCOPE_SHARD is 1/2, but the plugin that reads it is not loaded')).to.equal(
      1,
    )
    expect((await shop.run(['--plugin', balance()], { SCENARIO_SCOPE_SHARD: '1/2' })).stderr).to.equal('')
  })

  it('runs an empty shard without workers on the versions that would hang, and writes its report', async () => {
    const posing = `module.exports = { type: 'plugin', coordinator: ({ on }) =>
      on('message', ({ meta }) => meta && (meta.implementation.version = '13.0.0')) }`
    const shop = suite(scenarios('wait 1'), {
      version: 13,
      steps: `cucumber.AfterAll(() => record('worker ' + process.env.CUCUMBER_WORKER_ID))`,
      config: { plugin: ['./posing.cjs', balance(13)], parallel: 2 },
      files: { ...files, 'posing.cjs': posing },
    })
    const { code, events, messages, stdout } = await shop.run([], { SCENARIO_SCOPE_SHARD: '2/2' })
    expect([code, events, occurrences(stdout, '0 scenarios')]).to.eql([0, ['worker undefined'], 1])
    expect([messages.filter(({ meta }) => meta).length, messages.at(-1).testRunFinished.success]).to.eql([1, true])
  })
})
