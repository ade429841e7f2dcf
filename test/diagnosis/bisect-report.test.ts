import { copyFileSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { longTest } from '../support/helpers'
import { scenarios } from '../support/project'
import { commandsIn, harmless, paste, plainSuite, realisticProject } from '../support/trials'

const COLLISION = scenarios(
  'harmless; close the shop; wait for failure',
  'wait for shop.state; the shop is open',
  ...harmless(3),
)
const BESIDE =
  '"wait for shop.state; the shop is open" (features/a.feature:6) fails beside:\n' +
  '  "harmless; close the shop; wait for failure" (features/a.feature:2), stopped after the step "close the shop"\n'
// Waiting is only there to make the first run collide.
const QUICK = { QUICK: 'true' }

describe('scenario-scope bisect --report', () => {
  for (const [version, format] of [
    [10, 'message'],
    [12, 'html'],
    [13, 'message'],
  ]) {
    const test = version === 10 ? longTest : it
    test(`names the pair and the step from the ${format} report of Cucumber ${version}`, async () => {
      const shop = plainSuite(COLLISION, { version })
      await shop.run(['--parallel', '2', '--format', `${format}:ci.report`])
      const { code, stdout, stderr } = await shop.cli(['bisect', '--report', 'ci.report'], QUICK)
      expect(code, stdout + stderr).to.equal(0)
      expect(stdout).to.contain('1 of 5 scenarios failed in ci.report.').and.contain(BESIDE)
      expect(stdout).to.contain('  @lock:close-shop on features/a.feature:2\n')
      expect(stdout.includes('Upgrade to 12.5')).to.equal(version === 10)
      expect(Number(/found in (\d+) runs/.exec(stdout)[1])).to.be.at.most(30)
      const replayed = await paste(shop, commandsIn(stdout)[0], version, QUICK)
      expect([replayed.code, replayed.stdout]).to.satisfy(
        ([code, text]) => code === 1 && text.includes('shop is closed') && text.includes('2 scenarios (1 failed)'),
      )
    })
  }

  longTest('finds the one among many quick scenarios that ran and ended during a slow step', async () => {
    const shop = plainSuite(
      scenarios(
        'write a; wait for end.state; read a',
        'wait for note.txt; write b',
        ...harmless(100),
        'litter the end',
      ),
    )
    await shop.run(['--parallel', '2'])
    const { stdout } = await shop.cli(['bisect', '--report', 'messages.ndjson'], QUICK)
    expect(stdout).to.contain(
      'fails beside:\n  "wait for note.txt; write b" (features/a.feature:6), stopped after the step "write b"',
    )
    expect(Number(/found in (\d+) runs/.exec(stdout)[1])).to.be.at.most(30)
  })

  it('follows scenarios that have moved, in a cut-off report of a run with retries from another machine', async () => {
    const shop = plainSuite(scenarios('spill oil', 'harmless', 'no oil', 'need luck', 'harmless too'))
    await shop.run(['--retry', '1'])
    const report = readFileSync(join(shop.folder, 'messages.ndjson'), 'utf8')
    const foreign = report.replaceAll('features/a.feature', 'e2e\\\\features\\\\a.feature').replaceAll('\n', '\r\n')
    writeFileSync(join(shop.folder, 'ci.ndjson'), `\uFEFF${foreign.slice(0, -60)}`)
    writeFileSync(
      join(shop.folder, 'features/a.feature'),
      `Feature: A\n${scenarios('harmless', 'no oil', 'spill oil')}`,
    )
    renameSync(join(shop.folder, 'features/a.feature'), join(shop.folder, "features/it's $(b).feature"))
    const { code, stdout } = await shop.cli(['bisect', '--report', 'ci.ndjson'])
    expect(code).to.equal(0)
    expect(stdout)
      .to.contain('The report is cut off')
      .and.contain('Set aside: "need luck" (e2e\\features\\a.feature:8) is gone')
      .and.contain(
        `"no oil" (features/it's $(b).feature:4) fails after:\n  "spill oil" (features/it's $(b).feature:6)\nThe error`,
      )
    expect((await paste(shop, commandsIn(stdout)[0])).stdout).to.contain('2 scenarios (1 failed, 1 passed)')
  })

  it('names what a scenario needs and its shard lacked', async () => {
    const shop = plainSuite(scenarios('spill key', 'need key', ...harmless(2)))
    await shop.run(['--shard', '2/2'])
    const { stdout } = await shop.cli(['bisect', '--report', 'messages.ndjson'])
    expect(stdout).to.contain('"need key" (features/a.feature:4) fails without:\n  "spill key" (features/a.feature:2)')
    expect((await paste(shop, commandsIn(stdout)[0])).stdout).to.contain('1 scenario (1 failed)')
  })

  it('blames nobody for a flaky scenario', async () => {
    const shop = plainSuite(scenarios('wait 700', 'toss a coin', 'harmless'))
    await shop.run(['--parallel', '2'])
    const { stdout } = await shop.cli(['bisect', '--report', 'messages.ndjson'], QUICK)
    expect(stdout).to.match(/"toss a coin" \(features\/a.feature:4\) fails now and then, alone: [45] of 30 runs/)
    expect(stdout).not.to.contain('wait 700')
    expect((await paste(shop, commandsIn(stdout)[0])).code).to.equal(1)
  })

  longTest('makes the parallel run itself, and gives no all-clear', async () => {
    const shop = realisticProject(1, { cause: 'maintenance', innocents: 0, isFirst: true })
    const { stdout } = await shop.cli(['bisect', '--parallel', '2'], { MEET: '1' })
    expect(stdout).to.contain('1 of 2 scenarios failed in a parallel run.')
    expect(shop.findings(stdout).map(({ names }) => names)).to.eql([['cause', 'victim 0']])
    const clean = await plainSuite(scenarios('harmless')).cli(['bisect', '--parallel', '2'])
    expect([clean.code, clean.stdout.includes('That is no all-clear')]).to.eql([1, true])
  })

  it('runs the suite itself for a report with only its first message, and needs a suite', async () => {
    const shop = plainSuite(scenarios('need luck'))
    const { messages } = await shop.run()
    shop.write('cut', JSON.stringify(messages[0]))
    const { code, stdout } = await shop.cli(['bisect', '--report', 'cut'])
    expect([code, /^The report is cut off[^]*1 of 1 scenario failed in a new run/.test(stdout)], stdout).to.eql([
      1,
      true,
    ])
    expect((await shop.cli(['timings', 'cut'])).stdout).to.match(/^cut is cut off.*\nNo scenario ran/)
    const lost = await shop.cli(['bisect', '--report', 'messages.ndjson', 'elsewhere/*.feature'])
    expect([lost.code, lost.stderr.includes('has no scenario here'), lost.stdout.includes('is gone')]).to.eql([
      2,
      true,
      false,
    ])
  })

  it('refuses what is no report, and never runs its script', async () => {
    const shop = plainSuite(scenarios('harmless'))
    const files = {
      'empty.ndjson': '',
      'cucumber.json': '[{"elements":[]}]',
      'package.json': '{"name":"shop"}',
      'page.html': '<script>window.CUCUMBER_MESSAGES = [require("fs").writeFileSync("ran", "")]</script>',
      'reports.zip': 'PK\x03\x04',
    }
    for (const [name, content] of Object.entries(files)) writeFileSync(join(shop.folder, name), content)
    for (const name of [...Object.keys(files), 'missing', 'features']) {
      const { code, stderr } = await shop.cli(['bisect', '--report', name])
      expect(code, name).to.equal(2)
      expect(stderr).to.match(new RegExp(`${name} (is no Cucumber report|is an archive|cannot be read).*\nFix: `))
    }
    expect(() => copyFileSync(join(shop.folder, 'ran'), 'ran')).to.throw('ENOENT')
  })
})
