import { spawnSync } from 'node:child_process'
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { folderWith, ROOT } from '../support/helpers'
import { CLI, execute, project, scenarios } from '../support/project'
import { plainSuite } from '../support/trials'
import { shakeUntilSignal } from './budget'

const replayOf = (...lines) => ['replay', ...lines.flatMap((line) => ['--scenario', `features/a.feature:${line}`])]

describe('how bisect, shake and replay end', () => {
  it('is never with 0 for steps that are undefined, ambiguous or pending', async () => {
    const steps = `\ncucumber.Given('later', () => 'pending'); cucumber.Given('harmless twice', () => {})`
    const shop = plainSuite(scenarios('unheard of', 'harmless twice', 'later', 'unheard of too'), { steps })
    const shaken = await shop.cli(['shake'])
    expect([shaken.code, shaken.stdout.match(/^Steps cannot run: /gm).length], shaken.stdout).to.eql([1, 3])
    expect(shaken.stdout)
      .to.match(/^The suite failed: .*\nSteps cannot run: "unheard of"/)
      .and.contain('The step "unheard of" is undefined.\nThe same holds for 1 more scenario')
      .and.contain('Multiple step definitions match')
      .and.contain('The step "later" is pending.')
    const bisected = await shop.cli(['bisect'])
    expect([bisected.code, bisected.stdout.split('\n')[0]]).to.eql([1, '4 of 4 scenarios failed in a serial run.'])
    expect((await shop.cli(replayOf(6))).code).to.equal(1)
    expect((await shop.cli([...replayOf(6), '--no-strict'])).code).to.equal(0)
  })

  it('counts a failure in the trial that the budget cuts short, and lets every hook clean up', async () => {
    const steps = `
      cucumber.Given('the budget runs out', { timeout: -1 }, async () => { while (!existsSync('spent')) await sleep(20) })
      cucumber.Before(({ pickle }) => record('Before ' + pickle.name))
      cucumber.After(({ pickle }) => record('After ' + pickle.name))
      cucumber.AfterAll(() => record('AfterAll'))`
    const shop = plainSuite(scenarios('need key', 'the budget runs out', 'harmless'), { steps })
    const { code, stdout, stderr, events } = await shakeUntilSignal(shop, {}, (child) => {
      const spend = () => child.killed || child.kill('SIGUSR2')
      child.stderr.on('data', (chunk) => {
        if (String(chunk).includes('1 of 3 scenarios run') && shop.events().length === 3) spend()
        if (String(chunk).includes('Letting what runs end')) shop.write('spent', '')
      })
    })
    expect([code, events], stdout).to.eql([
      1,
      ['Before need key', 'After need key', 'Before the budget runs out', 'After the budget runs out', 'AfterAll'],
    ])
    expect(stdout)
      .to.contain('"need key" (features/a.feature:2) failed, and was not narrowed down in time.')
      .and.contain('missing')
      .and.contain('Orders: 0 of 7 tried')
    expect(stderr).to.match(/ of 60 min 0 s, trial 1, 1 of 3 scenarios run\] The suite as it is\n/)
    // Nothing is announced once the budget is spent.
    expect(stderr).to.match(/The suite as it is\n(.*Letting what runs end.*\n)+$/)
  })

  it('is with 2 when shake has learnt nothing', async () => {
    const { code, stdout } = await plainSuite(scenarios('harmless')).cli([
      'shake',
      '--parallel',
      '2',
      '--budget',
      '0.01s',
    ])
    expect([code, /Inconclusive: 0 scenarios run.*\nThe suite was not seen to pass/.test(stdout)]).to.eql([2, true])
    expect(stdout).not.to.contain('100%')
  })

  it('is with 1 when an AfterAll hook fails', async () => {
    const steps = `\ncucumber.AfterAll(() => { throw new Error('a mail was never read') })`
    const { code, stdout } = await plainSuite(scenarios('harmless'), { steps }).cli(replayOf(2))
    expect([code, /The AfterAll hook .* failed:\n.*a mail was never read/.test(stdout)], stdout).to.eql([1, true])
    expect(stdout).to.contain('1 scenario (0 failed), and the run failed outside its scenarios.')
  })

  it('counts a scenario that ends the process, and none after a failed BeforeAll hook', async () => {
    const steps = `
      cucumber.Given('quit', () => process.exit(0))
      cucumber.BeforeAll(() => assert.ok(!process.env.CUCUMBER_WORKER_ID))`
    const shop = plainSuite(scenarios('harmless', 'quit'), { steps })
    expect((await shop.cli(replayOf(4))).stdout).to.match(/\n1 scenario \(1 failed\)\n$/)
    expect((await shop.cli(replayOf('2@0', '4@0'))).stdout).to.contain('\nNo scenario ran, and the run failed outside')
  })

  it('is with an error, and no verdict, where a hold has no effect', async () => {
    // As a version of Cucumber would that no longer asks a step for its parameters through this property.
    const steps = `
      const { finalize } = cucumber.supportCodeLibraryBuilder
      cucumber.supportCodeLibraryBuilder.finalize = function (...args) {
        const library = finalize.apply(this, args)
        for (const step of library.stepDefinitions) {
          const { getInvocationParameters } = step
          Object.defineProperty(step, 'getInvocationParameters', { get: () => getInvocationParameters, set() {} })
        }
        return library
      }`
    const shop = plainSuite(scenarios('close the shop; harmless', 'the shop is open'), { steps })
    const { code, stderr } = await shop.cli(replayOf('5@0', '2@1'))
    expect([code, stderr.includes('does not let a scenario be held')], stderr).to.eql([2, true])
  })

  it('makes each repeat a first attempt, also after a failure', async () => {
    const steps = `stepsWith({ scenario: Scenario }).Given('it fails', ({ scenario }) => assert.fail(record(scenario.attempt)))`
    for (const parallel of [0, 2]) {
      const shop = project({ steps, feature: scenarios('it fails'), config: { parallel } })
      expect((await shop.cli(replayOf(2, 2, 2))).events).to.eql(['0', '0', '0'])
    }
  })

  it('shows progress in one live line on a terminal', async function () {
    if (spawnSync('script', ['--version']).status !== 0) this.skip()
    const { folder } = plainSuite(scenarios('wait 600'))
    const command = [process.execPath, CLI, ...replayOf(2)].map((word) => `'${word}'`).join(' ')
    const { stdout } = await execute('script', ['-qec', command, '/dev/null'], folder, { TERM: 'xterm' })
    const [live, ...lines] = stdout.split('\r\n')
    expect(live.split('\r\x1b[K').slice(-2)).to.satisfy(
      ([progress, result]) => /^\[.*\] Replaying$/.test(progress) && result === '1 scenario (0 failed)',
    )
    expect(lines).to.eql(['\r\x1b[K'])
  })
})

describe('every command', () => {
  const COMMANDS = ['check', 'graph', 'bisect', 'shake', 'replay', 'timings', 'init']

  it('names the old package cucumber', async () => {
    const folder = folderWith({ 'package.json': '{ "devDependencies": { "cucumber": "^6.0.5" } }' })
    for (const command of ['check', 'shake'])
      expect((await execute(process.execPath, [CLI, command], folder)).stderr).to.match(
        /^This project uses the old package `cucumber`.*\nFix: uninstall cucumber, install @cucumber\/cucumber 10.9/,
      )
  })

  it('names a Cucumber that is too old', async () => {
    const folder = folderWith({ 'node_modules/@cucumber/cucumber/index.js': `exports.version = '7.3.2'` })
    const ours = join(folder, 'node_modules/cucumber-scenario-scope')
    for (const part of ['package.json', 'dist']) cpSync(join(ROOT, part), join(ours, part), { recursive: true })
    for (const command of COMMANDS) {
      const { code, stderr } = await execute(process.execPath, [join(ours, 'dist/cli/main.js'), command], folder)
      expect(stderr, command).to.match(/^Cucumber 7.3.2 is too old.*\nFix: install @cucumber\/cucumber 10.9 or later/)
      if (command !== 'init') expect(code, command).to.equal(2)
    }
  })
})
