// Runs each example as its user would, with the audit in strict mode. Needs Chromium, and DATABASE_URL for one test.
import { randomUUID } from 'node:crypto'
import { chmodSync, cpSync, readdirSync, readFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect } from 'chai'
import { folderWith, ROOT } from '../support/helpers'
import { CLEAN_PATH, succeed } from '../support/installed'
import { attemptsIn, execute, installation, occurrences } from '../support/project'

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
    for (let waited = 0; waited < 20 && markedProcesses().length > 0; waited++) await sleep(100)
    expect(markedProcesses()).to.eql([])
  })

  for (const [example, scenarios] of Object.entries({ api: 6, browser: 6, database: 7, nest: 5 })) {
    it(`${example} passes by its one command`, async () => {
      const { output } = await succeed('npm', ['run', `example:${example}`], ROOT, ENV)
      expect(output)
        .to.contain(`${scenarios} scenarios (${scenarios} passed)`)
        .and.not.contain('cucumber-scenario-scope:')
    })
  }

  it('beside-a-world passes both ways, and has the lines that the docs give', async () => {
    const { home, node, cucumber } = installation(13)
    const folder = folderWith({ 'package.json': '{ "type": "module" }' }, join(home, 'tmp'))
    cpSync(join(ROOT, 'examples/beside-a-world'), folder, { recursive: true })
    await succeed(process.execPath, [require.resolve('typescript/bin/tsc')], folder)
    const lines = []
    for (const side of ['world', 'ours']) {
      const { stdout } = await succeed(node, [cucumber, '--import', `${side}.ts`, '--parallel', '3'], folder)
      expect(stdout).to.contain('6 scenarios (6 passed)')
      lines.push(readFileSync(join(folder, `${side}.ts`), 'utf8').match(/^ *(?!\/\/)\S/gm).length)
    }
    expect(lines[1]).to.be.below(lines[0])
    for (const page of ['README.md', 'docs/comparison.md'])
      expect(readFileSync(join(ROOT, page), 'utf8')).to.match(
        new RegExp(`${lines[0]} lines with a World and\\s${lines[1]} with us`),
      )
  })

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

  const rollsBack = async (env) => {
    const { scenarios, output } = await cucumber('database', ['--profile', 'failures'], env)
    expect(scenarios.map(({ status }) => status)).to.eql([
      'FAILED',
      'SKIPPED',
      'PENDING',
      'FAILED',
      'FAILED',
      'UNDEFINED',
      'PASSED',
    ])
    expect([occurrences(output, '✔ Given there are no members'), occurrences(output, 'disposer')]).to.eql([5, 0])
  }

  it('database rolls back on every outcome in PGlite', () => rollsBack({ POSTGRES_BIN: '' }))

  for (const [where, env] of Object.entries({ PGlite: { POSTGRES_BIN: '' }, 'its own server': {} })) {
    it(`database names the scenario that committed a row, in ${where}`, async () => {
      const { scenarios } = await cucumber('database', ['--profile', 'leak'], env)
      expect(scenarios.map(({ status }) => status)).to.eql(['PASSED', 'FAILED', 'PASSED'])
      expect(scenarios[1].errors[0]).to.contain('1) the table of members was changed (probe, steps/database.ts:')
    })
  }

  it('database rolls back on every outcome on its own server', () => rollsBack({}))

  for (const signal of [undefined, 'SIGINT']) {
    it(`database starts one server for four workers, and leaves none behind after ${signal ?? 'the run'}`, async () => {
      const TMPDIR = folderWith({}, tmpdir())
      chmodSync(TMPDIR, 0o777)
      const servers = new Set<string>()
      let hasSent = false
      const watch = (child) => {
        const timer = setInterval(() => {
          for (const name of readdirSync(TMPDIR)) if (name.startsWith('example-postgres')) servers.add(name)
          if (!signal || hasSent || processesWith('cmdline', 'postgres worker_').length === 0) return
          hasSent = true
          process.kill(-child.pid, signal)
        }, 5)
        child.on('exit', () => clearInterval(timer))
      }
      const args = ['node_modules/.bin/cucumber-js', '--parallel', '4']
      const folder = join(ROOT, 'examples/database')
      const run = await execute(
        process.execPath,
        args,
        folder,
        { ...ENV, TMPDIR, DISABLE_V8_COMPILE_CACHE: '1' },
        watch,
        { detached: true },
      )
      expect([run.code, run.signal], run.output).to.eql(signal ? [null, signal] : [0, null])
      expect([servers.size, readdirSync(TMPDIR), processesWith('cmdline', TMPDIR)]).to.eql([1, [], []])
    })
  }

  it('database keeps two workers apart, and rolls back on every outcome, on a real server', async function () {
    const { DATABASE_URL, CI } = process.env
    if (!DATABASE_URL && !CI) this.skip()
    await rollsBack({ DATABASE_URL })
    expect((await cucumber('database', ['--parallel', '2'], { DATABASE_URL })).stdout).to.contain(
      '6 scenarios (6 passed)',
    )
  })
})
