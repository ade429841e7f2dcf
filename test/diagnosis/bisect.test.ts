import { expect } from 'chai'
import { longTest } from '../support/helpers'
import { CLI, execute, installation, scenarios } from '../support/project'
import { patientProject } from '../support/trials'

// Plain cucumber-js: the library is not even loaded.
const suite = (feature, extra = {}) =>
  patientProject({
    imports: '',
    register: false,
    feature,
    steps: `
      const dirt = new Set()
      cucumber.BeforeAll(() => record('run'))
      cucumber.Given(/^harmless.*$/, () => {})
      cucumber.Given(/^spill (\\w+).*$/, (what) => void dirt.add(what))
      cucumber.Given(/^slip on (.*)$/, (what) => assert.ok(!what.split(' and ').every((it) => dirt.has(it))))
      cucumber.Given('trip', () => assert.fail(dirt.add('oil')))
      cucumber.Given('broken', () => assert.fail())
      cucumber.Given('flaky', () => assert.notEqual(require('node:fs').readFileSync(process.env.EVENTS, 'utf8'), 'run\\n'))
      cucumber.Given('crash', () => process.exit(3))`,
    ...extra,
  })
const harmless = (amount) => Array.from({ length: amount }, (_, number) => `harmless ${number}`)

/** Pastes the printed command into a shell. */
async function reproduce({ folder }, stdout, version = 12) {
  const { node, cucumber } = installation(version)
  const command = /^ {2}npx cucumber-js (.*)$/m.exec(stdout)[1]
  return (await execute('sh', ['-c', `"$0" "$1" ${command}`, node, cucumber], folder, { EVENTS: 'events.txt' })).stdout
}

describe('scenario-scope bisect', () => {
  longTest('finds one polluter among 1,000 scenarios in at most 25 runs', async () => {
    const shop = suite(scenarios(...harmless(613), 'spill oil', ...harmless(385), 'slip on oil'))
    const { code, stdout, stderr, events } = await shop.cli(['bisect'])
    expect([code, stdout]).to.eql([
      0,
      `1 of 1000 scenarios failed in a serial run.\n1 polluted scenario found in ${events.length} runs.\n\n` +
        '"slip on oil" (features/a.feature:2000) fails after:\n  "spill oil" (features/a.feature:1228)\n' +
        'Reproduce it with:\n  npx cucumber-js features/a.feature:1228:2000\n',
    ])
    expect(events.length).to.be.at.most(25)
    expect(stderr).to.contain('Run 2: "slip on oil" (features/a.feature:2000) passes alone')
  })

  longTest(
    'finds two outline rows that are needed together, despite the configuration, and quotes the command',
    async () => {
      const outline = `Scenario Outline: it's $(<what>)\n * spill <what>\nExamples:\n|what|\n|oil|\n|tea|\n|ice|\n`
      const shop = suite(scenarios('broken', 'flaky', 'harmless'), {
        files: { "features/it's here.feature": `Feature: B\n${outline}${scenarios('slip on oil and ice')}` },
        config: { paths: ['features'], parallel: 2, retry: 1, failFast: true },
      })
      const { code, stdout } = await shop.cli(['bisect'])
      expect(code).to.equal(0)
      expect(stdout)
        .to.contain('Set aside: "broken" (features/a.feature:2) also fails alone.')
        .and.contain('Set aside: "flaky" (features/a.feature:4) is flaky')
      expect(stdout).to.contain(
        `fails after:\n  "it's $(oil)" (features/it's here.feature:6)\n  "it's $(ice)" (features/it's here.feature:8)\nReproduce`,
      )
      expect(await reproduce(shop, stdout)).to.contain('3 scenarios (1 failed, 2 passed)')
    },
  )

  for (const version of [11, 13]) {
    it(`prints a command that reproduces despite retries, failFast and brackets, on Cucumber ${version}`, async () => {
      const settings = { require: ['steps.js'], retry: 1, retryTagFilter: 'not @stable', failFast: true }
      const shop = suite(undefined, {
        version,
        files: {
          'features/[id].feature': `Feature: A\n${scenarios('trip', 'harmless', 'slip on oil')}`,
          'own.json': JSON.stringify({ default: {}, ci: settings }),
        },
      })
      const { code, stdout, stderr } = await shop.cli(['bisect', '--config', 'own.json', '-bp', 'ci'])
      expect(code, stderr).to.equal(0)
      expect(stdout)
        .to.contain('fails after:\n  "trip" (features/[id].feature:2)\nReproduce')
        .and.not.contain('When tried')
      expect(await reproduce(shop, stdout, version))
        .to.contain('2 scenarios (2 failed)')
        .and.not.contain('attempt')
    })
  }

  it('keeps a random order in which the polluter comes later in the file', async () => {
    const shop = suite(scenarios('slip on oil', ...harmless(4), 'spill oil'))
    const seeded = await shop.run(['--order', 'random:4'])
    expect(seeded.statuses).to.include('FAILED')
    const { code, stdout } = await shop.cli(['bisect', '--order', 'random:4', '--tags', 'not @slow'])
    expect(code).to.equal(0)
    expect(stdout).to.match(/--tags 'not @slow' features\/a.feature:12:2 --order random:\d+\n$/)
    expect(await reproduce(shop, stdout)).to.contain('2 scenarios (1 failed, 1 passed)')
  })

  it('prints the best so far on Ctrl-C', async () => {
    const shop = suite(scenarios('slip on oil', ...harmless(60), 'spill oil'))
    const { code, stdout } = await shop.node([CLI, 'bisect', '--order', 'reverse'], {}, (child) =>
      child.stderr.on('data', (chunk) => String(chunk).includes('fails after 30 scenarios') && child.kill('SIGINT')),
    )
    expect(code).to.equal(130)
    expect(stdout).to.contain('Interrupted. The best so far, not yet the smallest:').and.contain('and 10 more')
    expect(await reproduce(shop, stdout)).to.contain('31 scenarios (1 failed, 30 passed)')
  })

  it('exits with 1 when there is no polluter, and with 2 when the suite cannot run', async () => {
    const clean = await suite(scenarios('harmless')).cli(['bisect'])
    expect([clean.code, clean.stdout]).to.eql([
      1,
      '0 of 1 scenario failed in a serial run.\n0 polluted scenarios found in 1 run.\n',
    ])
    const unusable = [
      [suite(scenarios('crash')), 'The process ended with code 3.'],
      [suite('Scenario: x\n * y\nnonsense'), 'Parse error'],
      [
        suite(scenarios('harmless'), { steps: `cucumber.BeforeAll(() => { throw new Error('no database') })` }),
        'no database',
      ],
    ]
    for (const [shop, message] of unusable) {
      const { code, stderr } = await shop.cli(['bisect'])
      expect([code, stderr.includes(message)], stderr).to.eql([2, true])
    }
  })
})
