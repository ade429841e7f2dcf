import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { project, scenarios } from '../support/project'
import { filesIn } from '../support/samples'

async function allure(formatter, args = []) {
  const suite = project({
    register: false,
    files: { 'allure.cjs': filesIn('docs/reference/other-tools.md')['allure.cjs'] },
    feature: scenarios('clean', 'spoilt', 'leaky', 'world'),
    steps: `const scenario = bean(Scenario)
      cucumber.Given('clean', () => {})
      cucumber.Given('spoilt', () => scenario.defer(() => { throw new Error('no way back') }))
      cucumber.Given('leaky', () => { process.env.LEFT = 'behind' })
      cucumber.Given('world', function () { record(this.constructor.name) })`,
  })
  const { code, events } = await suite.run(['--format', formatter, ...args], { SCENARIO_SCOPE_AUDIT: 'fail' })
  const folder = join(suite.folder, 'allure-results')
  const results = readdirSync(folder)
    .filter((name) => name.endsWith('-result.json'))
    .map((name) => JSON.parse(readFileSync(join(folder, name), 'utf8')))
  return { code, events, ...Object.fromEntries(results.map((result) => [result.name, result])) }
}

describe('Allure', () => {
  it('by itself shows a failed clean-up as passed, as the docs say, and still sets its own World', async () => {
    const { code, spoilt, events } = await allure('allure-cucumberjs/reporter')
    expect([code, spoilt.status, events]).to.eql([1, 'passed', ['AllureCucumberWorld']])
  })

  for (const parallel of ['0', '2']) {
    it(`shows it, and the audit's finding, through the formatter of the docs, with --parallel ${parallel}`, async () => {
      const { clean, spoilt, leaky } = await allure('./allure.cjs', ['--parallel', parallel])
      expect([clean.status, spoilt.status, leaky.status]).to.eql(['passed', 'broken', 'broken'])
      expect(spoilt.statusDetails.message).to.contain('no way back')
      expect(leaky.statusDetails.message).to.contain('LEFT')
    })
  }
})
