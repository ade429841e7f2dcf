import { expect } from 'chai'
import { longTest } from '../support/helpers'
import { scenarios } from '../support/project'
import { freePort } from '../support/realistic.mjs'
import { commandsIn, harmless, paste, plainSuite, realisticProject, victims } from '../support/trials'
import { suiteWithClock } from './clock'

const REPORT = ['bisect', '--report', 'messages.ndjson']
const runsIn = (stdout) => Number(/found in (\d+) run/.exec(stdout)[1])

describe('the causes that bisect and shake name', () => {
  it('are one finding for a writer and its seven victims, whose tags lead to a clean shake', async () => {
    const shape = { cause: 'maintenance', victims: 7, innocents: 2, isFirst: true }
    const shop = realisticProject(1, shape, { register: true })
    // Only five of them fail in this run.
    await shop.run(['--parallel', '2', '--name', '^(cause|victim [0-4])'], { MEET: '5' })
    const { code, stdout } = await shop.cli(REPORT)
    const [finding, ...others] = shop.findings(stdout)
    expect([code, others, finding.names], stdout).to.eql([0, [], ['cause', ...victims(7)]])
    expect(finding.text)
      .to.match(/The error in the step "a ticket is filed" \(steps.cjs:\d+\):\n {4}AssertionError.* was refused/)
      .and.contain('Fix: give each worker its own port or folder, its own service (defineService)')
    expect(finding.tags).to.eql({
      cause: '@lock:maintenance-begins',
      ...Object.fromEntries(victims(7).map((name) => [name, '@read-lock:maintenance-begins'])),
    })
    expect(runsIn(stdout)).to.be.at.most(15)
    shop.retag(finding.tags)
    const clean = await shop.shake(['--parallel', '2'])
    expect([clean.code, shop.leftovers()], clean.stdout).to.eql([0, []])
  })

  it('put no lock on all who share the hook that does the harm in one scenario', async () => {
    const steps = `
      cucumber.Given('order a sweep', function () { this.sweeps = true })
      cucumber.Given('the note is there', () => assert.ok(existsSync('note.txt'), 'swept away'))
      cucumber.After(function () { if (this.sweeps) { rmSync('note.txt', { force: true }); writeFileSync('swept', '') } })`
    const feature = scenarios(
      'write a; wait for swept; the note is there',
      'wait for note.txt; order a sweep',
      ...harmless(35),
    )
    const shop = plainSuite(feature, { steps })
    await shop.run(['--parallel', '2', '--name', 'note'])
    const { stdout } = await shop.cli(REPORT, { QUICK: 'true' })
    expect(stdout)
      .to.contain('stopped after the After hooks')
      .and.contain('  @lock:shared on features/a.feature:6\n  @read-lock:shared on features/a.feature:2\n')
  })

  it('give a write lock to victims that do the harm with steps of their own, and tag an outline once', async () => {
    const steps = `
      cucumber.Given('find the {word}', function (_) { assert.ok(existsSync(this.file), 'swept away') })
      for (const kind of ['pdf', 'csv', 'png']) {
        cucumber.Given('export a ' + kind, function () { require('node:fs').mkdirSync(this.file = 'out/' + kind + process.pid, { recursive: true }) })
        cucumber.Given('sweep up the ' + kind, () => { rmSync('out', { recursive: true, force: true }); writeFileSync('swept', '') })
      }`
    const feature = `${scenarios(
      'export a png; wait for swept; find the png',
      'wait for out; export a pdf; find the pdf; sweep up the pdf',
    )}Scenario Outline: <name>\n* export a csv\n* harmless\n* find the csv\n* sweep up the csv\nExamples:\n|name|\n|a|\n|b|`
    const shop = plainSuite(feature, { steps })
    await shop.run(['--parallel', '2', '--name', 'png|pdf'])
    const { stdout } = await shop.cli(REPORT, { QUICK: 'true' })
    expect(stdout.match(/^ {2}@.*/gm), stdout).to.eql([
      '  @lock:sweep-pdf on features/a.feature:6, features/a.feature:11',
      '  @read-lock:sweep-pdf on features/a.feature:2',
    ])
  })

  it('give one lock to all that want one port, on Cucumber 13', async () => {
    const env = { PORT: await freePort() }
    const shop = realisticProject(2, { cause: 'port', victims: 6, innocents: 1, isFirst: true }, { version: 13 })
    await shop.run(['--parallel', '2'], { ...env, MEET: '6' })
    const { stdout } = await shop.cli(REPORT, env)
    const [finding, ...others] = shop.findings(stdout)
    expect([others, finding.text.includes('EADDRINUSE')], stdout).to.eql([[], true])
    expect(finding.tags).to.eql(
      Object.fromEntries(['cause', ...victims(6)].map((name) => [name, '@lock:mock-server-starts'])),
    )
    expect(runsIn(stdout)).to.be.at.most(15)
  })

  it('include no scenario that only took its time while a code expired', async () => {
    const { code, stdout } = await realisticProject(3, { innocents: 0, decoys: ['expiry'] }).shake(['--parallel', '2'])
    expect(code, stdout).to.equal(0)
    expect(stdout)
      .to.match(/^No finding: .*\nNote: "innocent expiry 0" .* cannot be held/)
      .and.contain('the code has expired')
      .and.not.contain('"innocent expiry 1"')
  })

  longTest('include no scenario that only made another start late, not even a polluter of a third', async () => {
    const feature = scenarios('spill oil; wait 1600', 'no oil', 'use the token', 'use the token again')
    const { code, stdout, stderr } = await suiteWithClock(feature).cli(['bisect'])
    expect([code, stdout.match(/^.*(fails after|elapsed time)/gm)], stdout).to.eql([
      0,
      [
        'Set aside: "use the token" (features/a.feature:7) depends on elapsed time',
        'Set aside: "use the token again" (features/a.feature:9) depends on elapsed time',
        '"no oil" (features/a.feature:5) fails after',
      ],
    ])
    expect(stderr)
      .to.match(/"use the token" \S+ fails alone, when it starts [\d.]+ s late/)
      .and.not.match(/"use the token again" \S+ fails after/)
  })

  it('include no scenario that only gave a server the time to start', async () => {
    const shop = suiteWithClock(scenarios('wait 1600', 'call the server'))
    await shop.run(['--name', 'server'])
    const { code, stdout, stderr } = await shop.cli(REPORT)
    expect([code, stdout.includes('passes alone if it merely starts later')], stdout).to.eql([1, true])
    expect(stdout).to.contain('not up yet').and.not.contain('wait 1600')
    expect(stderr).to.match(/, trial \d+.*\] Trying "call the server" (alone|after "wait 1600")/)
  })

  it('include no scenario that a flaky one happened to fail after in three trials', async () => {
    // It fails in the whole suite and in each of the three trials, and passes in their controls and ever after.
    const steps = `\ncucumber.Given('luck', () => { appendFileSync('tosses', 'x'); assert.ok(![1, 3, 5, 7].includes(readFileSync('tosses').length)) })`
    const { code, stdout, stderr } = await plainSuite(scenarios('harmless', 'luck'), { steps }).cli(['bisect'])
    expect([code, stdout.includes('is flaky'), stdout.includes('harmless')], stdout + stderr).to.eql([1, true, false])
  })

  it('include no flakiness that our own repeats have caused', async () => {
    const shop = realisticProject(4, { innocents: 0, decoys: ['logins'] })
    await shop.run([], { NO_KEY: 'true' })
    const { code, stdout, events } = await shop.cli(REPORT)
    expect([code, events.filter((it) => it.startsWith('failed')).length]).to.eql([1, 20])
    expect(stdout).to.contain('passed in every trial here').and.contain('the key is missing')
    expect(stdout).not.to.match(/now and then|too many logins/)
  })

  it('include what makes a step end the process, from the report of that run', async () => {
    const shop = realisticProject(5, { cause: 'crash', innocents: 2, isFirst: true })
    await shop.run([], { REPORT: 'messages.ndjson' })
    const { code, stdout } = await shop.cli(REPORT)
    expect([code, shop.findings(stdout).map(({ names }) => names)], stdout).to.eql([0, [['cause', 'victim 0']]])
    expect(stdout).to.contain(') fails after:\n  "cause"').and.contain('The process ended')
  })

  it('include a polluter in a suite whose steps need a worker', async () => {
    const steps = `\ncucumber.Before(() => assert.ok(['Ada', 'Bob'][process.env.CUCUMBER_WORKER_ID], 'no account'))`
    const shop = plainSuite(scenarios('spill oil', 'no oil'), { steps, config: { parallel: 2 } })
    const { code, stdout } = await shop.cli(['bisect'])
    expect([code, stdout.includes('fails after:\n  "spill oil"')], stdout).to.eql([0, true])
    expect((await paste(shop, commandsIn(stdout)[0])).stdout).to.contain('2 scenarios (1 failed, 1 passed)')
  })

  for (const version of [12, 13]) {
    it(`include a BeforeAll hook with a fixed port, on Cucumber ${version}`, async () => {
      const env = { APPLICATION_PORT: await freePort() }
      const shop = realisticProject(6, { innocents: 2 }, { version })
      if (version === 13) await shop.run(['--parallel', '2'], env)
      const { code, stdout } = await (version === 12 ? shop.shake(['--parallel', '2'], env) : shop.cli(REPORT, env))
      expect(code, stdout).to.equal(version === 12 ? 1 : 0)
      expect(stdout)
        .to.match(/The BeforeAll hook \(steps.cjs:\d+\) fails in any parallel run:\n {4}Error: listen EADDRINUSE/)
        .and.contain('give each worker its own port')
      const replayed = await paste(shop, commandsIn(stdout)[0], version, env)
      expect([replayed.code, replayed.stdout.includes('EADDRINUSE'), shop.leftovers()]).to.eql([1, true, []])
    })
  }
})
