// What someone who takes the project over relies on.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { parse } from 'yaml'
import { ROOT } from '../support/helpers'
import { execute, project, scenarios } from '../support/project'

const read = (file) => readFileSync(join(ROOT, file), 'utf8')
const { version, scripts } = require('../../package.json')
const WORKFLOW = '.github/workflows/ci.yml'

describe('the repository', () => {
  it('has a workflow that passes actionlint, and calls .ci/run with the newest Cucumber every week', async () => {
    const { code, output } = await execute(join(process.env.CONDA_BIN ?? '', 'actionlint'), [WORKFLOW], ROOT)
    expect([code, output]).to.eql([0, ''])
    const { on, jobs } = parse(read(WORKFLOW))
    const [choice, last] = jobs.checks.steps.slice(-2)
    expect(on.schedule[0].cron).to.match(/^\d+ \d+ \* \* \d$/)
    expect(choice.if).to.contain("== 'schedule'")
    expect(choice.run).to.contain('NEWEST_CUCUMBER=')
    expect(last).to.eql({ run: '.ci/run' })
  })

  it('runs its tests on the Cucumber that NEWEST_CUCUMBER names, and otherwise on 13.3', async () => {
    const suite = project({ steps: `cucumber.Given('a step', () => {})`, feature: scenarios('a step'), version: 13 })
    const { messages, statuses } = await suite.run()
    const ran = messages[0].meta.implementation.version
    expect(statuses).to.eql(['PASSED'])
    if (process.env.NEWEST_CUCUMBER) expect(ran).to.equal(process.env.NEWEST_CUCUMBER)
    else expect(ran).to.match(/^13\.3\./)
  })

  it('has one version in the manifest, the lock, the changelog and the commands that install it', () => {
    expect(JSON.parse(read('package-lock.json')).version).to.equal(version)
    expect(/^## (\S+)/m.exec(read('CHANGELOG.md'))[1]).to.equal(version)
    for (const page of ['README.md', 'docs/guide.md'])
      expect([...new Set(read(page).match(/(?<=scope-)[\d.]+(?=\.tgz)/g))], page).to.eql([version])
  })

  it('tells contributors of every test command', () => {
    const commands = Object.keys(scripts).filter((name) => name.startsWith('test:'))
    expect(commands.filter((name) => !read('CONTRIBUTING.md').includes(`npm run ${name}\``))).to.eql([])
  })
})
