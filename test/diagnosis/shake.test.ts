import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { longTest } from '../support/helpers'
import { CLI, scenarios } from '../support/project'
import { commandsIn, harmless, paste, plainSuite } from '../support/trials'
import { shakeUntilSignal } from './budget'

const headings = (stdout) =>
  stdout.match(/^".*\) fails.*(\n {2}".*)*/gm).map((it) => it.replace(/ \(features\S*\)/g, ''))
const shake = (suite, args = [], env = {}) => suite.cli(['shake', '--seed', '1', ...args], env)

describe('scenario-scope shake', () => {
  it('finds faults of order, and prints commands that fail', async () => {
    const shop = plainSuite(
      scenarios('no oil', 'spill key', 'need key', 'no ink; spill ink', ...harmless(5), 'spill oil'),
    )
    expect((await shop.run()).code).to.equal(0)
    const { code, stdout, stderr } = await shake(shop)
    expect([code, headings(stdout)]).to.eql([
      1,
      [
        '"need key" fails without:\n  "spill key"',
        '"no oil" fails after:\n  "spill oil"',
        '"no ink; spill ink" fails when it is run twice, so a retry cannot pass.',
      ],
    ])
    expect(stdout).to.contain('3 findings: ').and.contain('Overlaps: none tried. Pass --parallel 2')
    expect(stderr).to.match(/\] In reverse\n/)
    for (const command of commandsIn(stdout)) expect((await paste(shop, command)).stdout).to.contain('(1 failed')
  })

  for (const version of [12, 13]) {
    const test = version === 12 ? it : longTest
    test(`forces overlaps between steps and within one, on Cucumber ${version}`, async () => {
      const feature = scenarios('close the shop', 'the shop is open', 'use the port', 'harmless; use the port')
      const shop = plainSuite(feature, { version, config: { parallel: 2, format: ['html:report.html'] } })
      const { stdout } = await shake(shop)
      expect(headings(stdout), stdout).to.have.length(2)
      expect(stdout)
        .to.contain('(features/a.feature:4) fails beside:\n  "close the shop" (features/a.feature:2), stopped after')
        .and.match(
          /when the step "use the port" starts together with the step "use the port"\nOne of the two failed in \d+ of 20/,
        )
      expect(existsSync(join(shop.folder, 'report.html'))).to.equal(false)
      for (const command of commandsIn(stdout)) expect((await paste(shop, command, version)).code).to.equal(1)
    })
  }

  longTest('finds a scenario that is spoilt halfway, and holds it for longer than its timeout', async () => {
    const shop = plainSuite(scenarios('write a; read a', 'wait 150; wait 150; wait 150; write b'))
    const { stdout } = await shake(shop, ['--parallel', '2'], { TIMEOUT: '400' })
    expect(stdout).to.contain('stopped after the step "write b"\nThat came after the step "write a" of the failing')
    expect(stdout).to.contain('1 finding: ')
  })

  longTest('reports a scenario that a held one blocks', async () => {
    const shop = plainSuite(scenarios('close the till', 'queue at the till'))
    const { stdout } = await shake(shop, ['--parallel', '2'])
    expect(stdout).to.contain('stopped after the step "close the till"\nIt is blocked for as long as')
    expect((await paste(shop, commandsIn(stdout)[0])).stdout).to.contain('was blocked until the other scenario went on')
  })

  longTest('blames no other scenario for one that fails in any worker', async () => {
    const steps = `\ncucumber.Given('only serially', () => assert.ok(!process.env.CUCUMBER_PARALLEL))`
    const shop = plainSuite(scenarios('harmless', 'only serially'), { steps })
    const { stdout } = await shake(shop, ['--parallel', '2'])
    expect(headings(stdout)).to.eql(['"only serially" fails in any parallel run, before another scenario has begun.'])
    expect((await paste(shop, commandsIn(stdout)[0])).stdout).to.contain('2 scenarios (2 failed)')
  })

  it('never overlaps what locks or the suite keep apart, and says what it covered', async () => {
    const shop = plainSuite(
      scenarios(
        '@lock:shop close the shop',
        '@lock:shop the shop is open',
        '@bar close the bar',
        '@bar the bar is open',
        'book the hall',
        'visit the hall',
      ),
      {
        register: true,
        steps: `
          cucumber.setParallelCanAssign(cucumber.parallelCanAssignHelpers.atMostOnePicklePerTag(['@bar']))
          const { stepsWith, defineBean } = require('cucumber-scenario-scope')
          const { Given } = stepsWith({ hall: defineBean({ scope: 'scenario', lock: 'hall', useFactory: () => ({}) }) })
          Given('book the hall', function ({ hall }) { writeFileSync((this.closed = 'hall') + '.state', '') })
          Given('visit the hall', ({ hall }) => assert.ok(!existsSync('hall.state')))`,
      },
    )
    const { code, stdout, stderr } = await shake(shop, ['--parallel', '2'])
    expect(code, stdout + stderr).to.equal(0)
    expect(stdout)
      .to.match(/^No finding: \d+ scenarios run in \d+ trials/)
      .and.contain('Orders: 7 of 7 tried. Every pair of scenarios ran both ways round')
      .and.match(
        /Overlaps: 100% of \d+ pairs of step definitions that may overlap, and [1-8]\d% of the pairs of scenarios/,
      )
  })

  it('starts no worker for a serial suite whose AfterAll hook fails', async () => {
    const steps = `\ncucumber.AfterAll(() => { record(process.env.CUCUMBER_WORKER_ID ?? 'serial'); assert.fail('jammed') })`
    const { code, stdout, events } = await shake(plainSuite(scenarios('harmless'), { steps }))
    expect([code, stdout.includes('jammed'), [...new Set(events)]], stdout).to.eql([1, true, ['serial']])
  })

  it('claims no repeat of a scenario that ends its process', async () => {
    const steps = `\ncucumber.Given('quit', () => process.exit(0))`
    const { code, stdout } = await shake(plainSuite(scenarios('quit', 'harmless'), { steps }))
    expect([code, /^Repeats: .*/m.exec(stdout)[0]], stdout).to.eql([1, 'Repeats: 1 of 2 scenarios ran twice in a row.'])
  })

  it('needs --reset for what outlives a process, and says so', async () => {
    const shop = plainSuite(scenarios('the street is open', 'litter the street'))
    const without = await shake(shop)
    expect([without.code, without.stdout]).to.satisfy(
      ([code, text]) => code === 1 && /No cause: .* pass --reset/.test(text),
    )
    const { stdout } = await shake(shop, ['--reset', 'rm -f *.state'])
    expect(headings(stdout)).to.eql(['"the street is open" fails after:\n  "litter the street"'])
    expect((await paste(shop, commandsIn(stdout)[0])).stdout).to.contain('2 scenarios (1 failed)')
    expect((await shake(shop, ['--reset', 'exit 3'])).stderr).to.contain('The --reset command ended with code 3.')
  })

  longTest('finds a collision on Cucumber 11, and says what it misses there', async () => {
    const shop = plainSuite(scenarios('close the shop', 'the shop is open'), { version: 11 })
    const { stdout } = await shake(shop, ['--parallel', '2'])
    expect(stdout, stdout).to.contain('stopped after the step "close the shop"').and.contain('Upgrade to 12.5')
  })

  it('leaves no process after Ctrl-C or the budget, and claims nothing', async () => {
    const shop = plainSuite(scenarios('start a helper'))
    const whenStarted = (signal) => (child) => {
      const timer = setInterval(
        () => shop.events().length === 2 && child.kill(signal) && clearInterval(timer),
        50,
      ).unref()
    }
    const runs = [
      [130, 'Interrupted.', await shop.node([CLI, 'shake'], { TIMEOUT: '-1' }, whenStarted('SIGINT'))],
      [2, 'The budget is spent.', await shakeUntilSignal(shop, { TIMEOUT: '-1' }, whenStarted('SIGUSR2'))],
    ]
    for (const [expected, line, { code, stdout, events }] of runs) {
      expect([code, stdout.split('\n')[0], stdout.includes('Orders: 0 of 7 tried'), events.length]).to.eql([
        expected,
        line,
        true,
        2,
      ])
      const isAlive = (event) => /\) [^Z]/.test(readOrNothing(`/proc/${event.slice(4)}/stat`))
      expect(events.filter(isAlive)).to.eql([])
    }
    expect((await shake(shop, ['--budget', '10'])).stderr).to.contain('such as 90s')
  })
})

const readOrNothing = (file) => (existsSync(file) ? readFileSync(file, 'utf8') : '')
