// Runs each example as its user would, with the audit in strict mode. Needs Chromium, and PostgreSQL's programs.
import { randomUUID } from 'node:crypto'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect } from 'chai'
import { ROOT } from '../support/helpers'
import { CLEAN_PATH, succeed } from '../support/installed'
import { attemptsIn, execute } from '../support/project'

const MARK = randomUUID()
const ENV = { SCENARIO_SCOPE_AUDIT: 'strict', EXAMPLE_MARK: MARK, DATABASE_URL: '', PATH: CLEAN_PATH }

/** Every process that a run starts inherits its mark. */
const markedProcesses = () => processesWith('environ', MARK)

function processesWith(file, text) {
  return readdirSync('/proc').filter((pid) => {
    try {
      return /^\d+$/.test(pid) && readFileSync(`/proc/${pid}/${file}`, 'latin1').includes(text)
    } catch {
      return false
    }
  })
}

async function cucumber(example, args, env = {}) {
  const folder = join(ROOT, 'examples', example)
  const result = await execute('npx', ['cucumber-js', '--format', 'message:reports/messages.ndjson', ...args], folder, {
    ...ENV,
    ...env,
  })
  const messages = readFileSync(join(folder, 'reports/messages.ndjson'), 'utf8').trim().split('\n')
  return { ...result, scenarios: attemptsIn(messages.map((line) => JSON.parse(line))) }
}

describe('the examples', () => {
  afterEach('no process is left behind', async () => {
    for (let waited = 0; waited < 300 && markedProcesses().length > 0; waited++) await sleep(100)
    expect(markedProcesses()).to.eql([])
  })

  for (const [example, scenarios] of Object.entries({ api: 6, browser: 6, database: 9, nest: 5 })) {
    it(`${example} passes by its one command`, async () => {
      const { output } = await succeed('npm', ['run', `example:${example}`], ROOT, ENV)
      expect(output)
        .to.contain(`${scenarios} scenarios (${scenarios} passed)`)
        .and.not.contain('cucumber-scenario-scope:')
    })
  }

  it('browser starts no browser for a scenario that names no page', async () => {
    const { scenarios } = await cucumber('browser', [], { CHROMIUM: '/no/such/browser' })
    expect(scenarios.map(({ status }) => status)).to.eql(['FAILED', 'FAILED', 'FAILED', 'FAILED', 'PASSED', 'FAILED'])
  })

  for (const parallel of ['0', '2']) {
    it(`browser attaches a screenshot, and a killed browser fails one scenario, with --parallel ${parallel}`, async () => {
      const { scenarios } = await cucumber('browser', ['--profile', 'failures', '--parallel', parallel])
      const summary = scenarios.map(({ name, status, errors, attachments }) => [
        name,
        status,
        errors.length,
        attachments.map((it) => it.mediaType).filter((type) => type.startsWith('image')),
      ])
      expect(summary).to.have.deep.members([
        ['A wrong expectation gets a screenshot', 'FAILED', 1, ['image/png']],
        ['The browser is killed', 'FAILED', 1, []],
        ...Array(3).fill(['A later scenario gets a working browser', 'PASSED', 0, []]),
      ])
    })
  }
})
