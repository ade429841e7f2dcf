import { expect } from 'chai'
import { scenarios } from '../support/project'
import { freePort } from '../support/realistic.mjs'
import { plainSuite, realisticProject, victims } from '../support/trials'

// How to follow each finding's fix: its tags, or the variable that makes the steps do as it says.
const SHAPES = [
  [{ cause: 'maintenance', victims: 4, decoys: ['expiry'] }, 'tags'],
  [{ cause: 'port', victims: 3 }, { OWN_PORTS: 'true' }],
  [{ cause: 'port within a step', victims: 3 }, 'tags'],
  [{ cause: 'locale', victims: 4, decoys: ['logins'] }, { UNDO: 'true' }],
  [{ cause: 'crash', victims: 1 }, { UNDO: 'true' }],
  [{ decoys: ['expiry'] }],
] as const

describe('shake, on generated suites', () => {
  const first = Number(process.env.SEED ?? 1)
  for (const [index, [shape, fix]] of SHAPES.entries()) {
    const [seed, version] = [first + index, 12 + ((first + index) % 2)]
    it(`names ${shape.cause ?? 'nothing'} and no innocent, and its fix holds (seed ${seed}, Cucumber ${version})`, async () => {
      const env = { PORT: await freePort() }
      const shop = realisticProject(seed, { ...shape, innocents: 3 }, { version, register: fix === 'tags' })
      const { code, stdout, events } = await shop.shake(['--parallel', '2'], env)
      const findings = shop.findings(stdout)
      const guilty = fix ? [['cause', ...victims(shape.victims)]] : []
      expect([code, findings.map(({ names }) => names)], stdout).to.eql([fix ? 1 : 0, guilty])
      const limited = shape.decoys?.includes('logins') ? ['"innocent logins 0" fails only after many runs'] : []
      const unexplained = [...stdout.matchAll(/^No cause: (".*?") \S+( \S+ \S+ \S+ \S+ \S+)/gm)]
      // Whether one worker reaches the limit depends on how Cucumber deals the scenarios. Nothing else may be left over.
      expect(limited, stdout).to.include.members(unexplained.map(([, name, why]) => name + why))
      // A crash skips the hooks of the other worker, as it does under Cucumber.
      if (shape.cause !== 'crash') expect(shop.leftovers()).to.eql([])
      const steps = new Set(events.flatMap((event) => /^step .*?: (.*)/.exec(event)?.[1] ?? []))
      const [, percent, pairs] = /Overlaps: (\d+)% of (\d+) pairs/.exec(stdout).map(Number)
      // The Before hooks count as a definition. Up to 36 pairs are tried once more, by starting them together.
      const definitions = steps.size + 1 + Number(shape.cause === 'crash')
      expect((percent * pairs) / 100).to.be.within(steps.size, definitions ** 2 + definitions + 36)
      if (!fix) return
      if (fix === 'tags') shop.retag(findings[0].tags)
      const after = await shop.shake(['--parallel', '2'], { ...env, ...(fix === 'tags' ? {} : fix) })
      expect([after.code, after.stdout.startsWith('No finding')], after.stdout).to.eql([0, true])
    }).timeout(480_000)
  }

  it('tells apart the steps that cucumber-tsflow defines from one line', async () => {
    const steps = `
      const { binding, given, after } = require('cucumber-tsflow')
      @binding() class Office {
        isLocked = false
        @given('the lights are on') lights() {}
        @given('the door is locked') lock() { this.isLocked = true; writeFileSync('door.state', '') }
        @given('a guest comes in') enter() { assert.ok(!existsSync('door.state'), 'locked out') }
        @after() unlock() { if (this.isLocked) rmSync('door.state') }
      }`
    const feature = scenarios('the lights are on; the door is locked', 'the lights are on', 'a guest comes in')
    const { stdout } = await plainSuite(feature, { steps }).cli(['shake', '--parallel', '2', '--seed', '1'])
    expect(stdout).to.contain('stopped after the step "the door is locked"').and.contain('1 finding: ')
  })
})
