// The audit beside real libraries. Needs Chromium, and a PostgreSQL server at DATABASE_URL.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { project, scenarios } from '../support/project'

const SUITE = join(__dirname, 'audit-suite')
const files = Object.fromEntries(readdirSync(SUITE).map((name) => [name, readFileSync(join(SUITE, name), 'utf8')]))

for (const version of [12, 13]) {
  describe(`the audit in strict mode, on Cucumber ${version}`, () => {
    const suite = project({ version, files, steps: '', imports: '', config: { require: ['cases.cjs'] } })
    const run = (entries, env = {}) => {
      writeFileSync(join(suite.folder, 'a.feature'), `Feature: A\n${scenarios(...entries)}`)
      return suite.run(['a.feature'], { SCENARIO_SCOPE_AUDIT: 'strict', CASES: 'cases.json', ...env })
    }
    let CLEAN, LEAKS
    before(async () => {
      const { code, output } = await run(['nothing'])
      expect(code, output).to.equal(0)
      ;({ CLEAN, LEAKS } = JSON.parse(readFileSync(join(suite.folder, 'cases.json'), 'utf8')))
    })

    it('raises no alarm on clean uses, the first time or the second', async () => {
      const entries = CLEAN.map((_, index) => `clean use ${index}`)
      const { scenarios, code, stderr } = await run([...entries, ...entries])
      expect(
        scenarios.flatMap(({ errors }, index) => errors.map((error) => `${CLEAN[index % CLEAN.length][0]}: ${error}`)),
      ).to.eql([])
      expect([code, scenarios.length, stderr.trim()]).to.eql([0, 2 * CLEAN.length, ''])
      expect(CLEAN).to.have.length.of.at.least(30)
    })

    it('names the leaks, and never blames the next scenario', async () => {
      const { scenarios } = await run(
        LEAKS.flatMap((_, index) => [`leak ${index}`, 'nothing']),
        { SCENARIO_SCOPE_RESTORE: 'true' },
      )
      const wrong = LEAKS.flatMap(([name, finding], index) => {
        const [said, next] = [0, 1].map((offset) => scenarios[2 * index + offset].errors.join())
        // Of those that the docs list as missed, a newer Node may show a side effect.
        return said.includes(finding ?? '') && next === '' ? [] : `${name}: ${said} ${next}`
      })
      expect(wrong).to.eql([])
      const named = LEAKS.filter(([, finding]) => finding).length
      expect(readFileSync('docs/performance.md', 'utf8'))
        .to.contain(`names ${named} of ${LEAKS.length} leaks`)
        .and.contain(`${CLEAN.length} clean uses`)
      expect(named / LEAKS.length).to.be.at.least(0.9)
    })
  })
}
