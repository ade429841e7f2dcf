// The workflow for users' suites. GitHub's actions and the installation steps are checked, and the other commands run.
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { parse } from 'yaml'
import { LAUNCH } from '../support/browser'
import { ROOT } from '../support/helpers'
import { execute, project, scenarios } from '../support/project'
import { paste } from '../support/trials'

const WORKFLOW = join(ROOT, 'docs/workflow.yml')
const { jobs } = parse(readFileSync(WORKFLOW, 'utf8'))
const { shard: SHARDS } = jobs.features.strategy.matrix

const SERVER = `
  const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL })
  require('node:http').createServer(async (request, response) => {
    if (request.url === '/visit') await pool.query('insert into visits default values')
    const { rows } = await pool.query('select count(*) from visits')
    response.setHeader('content-type', 'text/html').end('<h1>' + rows[0].count + '</h1>')
  }).listen(process.env.PORT, '127.0.0.1')`
const STEPS = `
  const { definePlaywright } = require('cucumber-scenario-scope/playwright')
  const { definePostgres } = require('cucumber-scenario-scope/postgres')
  const { defineService } = require('cucumber-scenario-scope/service')
  cucumber.setDefaultTimeout(60_000)
  const db = definePostgres(require('pg'), { sql: 'schema.sql' })
  const app = defineService({ command: 'node server.cjs', env: { DATABASE_URL: db }, ready: '/health' })
  const { page } = definePlaywright(require('playwright-core'), { launch: ${JSON.stringify(LAUNCH)}, trace: 'on' })
  const { Given: step } = stepsWith({ app, page })
  step('number {int}', (_, number) => {})
  step('visit {int}', async ({ app, page }, number) => {
    await page.goto(app.url + '/visit')
    assert.equal(await page.textContent('h1'), '1')
  })`

/** Runs the step of a job whose command matches, as the matrix's job at that index. */
function perform(shop, job, pattern, index = 0, shard = SHARDS[index]) {
  const context = { 'matrix.shard': shard, 'strategy.job-index': index, 'strategy.job-total': SHARDS.length }
  const fill = (text) => String(text).replace(/\$\{\{ (\S+) \}\}/g, (_, name) => context[name])
  const { run, env = {} } = jobs[job].steps.find((step) => pattern.test(step.run))
  const variables = Object.fromEntries(Object.entries(env).map(([name, value]) => [name, fill(value)]))
  // Cucumber looks for a plugin from its own folder, where this checkout is not installed.
  const plugin = `file://${ROOT}/dist/diagnosis/balance/index.js`
  return paste(shop, fill(run).replace('cucumber-scenario-scope/balance', plugin), 12, variables)
}

async function pass(...args: Parameters<typeof perform>) {
  const { code, output } = await perform(...args)
  expect(code, output).to.equal(0)
  return output
}

describe("the workflow for users' suites", () => {
  it('passes actionlint, and gives each job a time limit', async () => {
    const { code, output } = await execute(join(process.env.CONDA_BIN ?? '', 'actionlint'), [WORKFLOW], ROOT)
    expect([code, output]).to.eql([0, ''])
    expect(Object.keys(jobs).filter((name) => !jobs[name]['timeout-minutes'])).to.eql([])
  })

  it('fails a job when the matrix gets a second key', async () => {
    const shop = project({ steps: '' })
    const codes = async (shards) => {
      const runs = await Promise.all(shards.map((shard, index) => perform(shop, 'features', /job-index/, index, shard)))
      return runs.map(({ code }) => code)
    }
    expect(await codes(SHARDS)).to.eql([0, 0, 0])
    expect(await codes([...SHARDS, ...SHARDS])).to.include(1)
    expect(await codes(SHARDS.flatMap((shard) => [shard, shard]))).to.include(1)
  })

  it('runs each scenario of a suite with a service, a database and a browser once, and keeps its files', async () => {
    const names = ['number 1', 'number 2', 'number 3', 'visit 1', 'visit 2']
    const shop = project({
      steps: STEPS,
      feature: scenarios(...names),
      // Without .c8rc.json, c8 would take the settings of the checkout around this project.
      files: { '.c8rc.json': '{}', 'server.cjs': SERVER, 'schema.sql': 'create table visits (id serial primary key)' },
    })
    const read = (name) => readFileSync(join(shop.folder, name), 'utf8')
    await pass(shop, 'plan', /scenario-scope check/)
    await pass(shop, 'plan', /cucumber-durations/)
    const ran = []
    for (const [index, shard] of SHARDS.entries()) {
      await pass(shop, 'features', /cucumber-js/, index)
      ran.push(...read(`reports/junit-${shard}.xml`).match(/(?<=<testcase [^>]* name=")[^"]*/g))
      expect(read(`reports/coverage-${shard}/lcov.info`)).to.contain('steps.js')
    }
    expect(ran.toSorted()).to.eql(names)
    const uploads = jobs.features.steps.flatMap((step) =>
      step.uses?.includes('upload-artifact') ? step.with.path : [],
    )
    const uploaded = uploads.flatMap((path) => readdirSync(join(shop.folder, path)))
    expect(uploaded.filter((name) => name.endsWith('.zip'))).to.have.length(2)

    expect(await pass(shop, 'timings', /scenario-scope/))
      .to.contain('in 3 shards')
      .and.contain('Saved 5 durations')
      .and.not.match(/Make (page|context)/)
    expect(existsSync(join(shop.folder, 'timeline.html'))).to.equal(true)
    await pass(shop, 'plan', /cucumber-durations/)
    expect(read('cucumber-durations.json')).to.contain('visit 2')
    expect(jobs.plan.steps[0].uses).to.contain('actions/checkout')

    rmSync(join(shop.folder, 'reports/cucumber-2.html'))
    const { code, output } = await perform(shop, 'timings', /scenario-scope/)
    expect([code, output.includes('A shard is missing')]).to.eql([1, true])
  })

  it('shakes a suite at night', async () => {
    const steps = `cucumber.Given('number {int}', (_) => {})`
    const shop = project({ steps, imports: '', register: false, feature: scenarios('number 1', 'number 2') })
    expect(await pass(shop, 'shake', /scenario-scope/)).to.contain('No finding')
  })
})
