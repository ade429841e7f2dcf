// A service that writes as it starts, on a real PostgreSQL: every scenario begins with the same rows.
import { expect } from 'chai'
import { everywhere, scenarios } from '../support/project'
import { serviceProject } from './support'

// Starting twice on one database would leave two rows.
const BOOT = `
  const client = new (require('pg').Client)(process.env.DATABASE_URL)
  client.connect().then(() => client.query('INSERT INTO users (name) VALUES ($1)', [process.argv[2]])).then(() => client.end()).then(() => require('./app.cjs'))`

function suiteWith(version, feature, scope = 'worker') {
  return serviceProject({
    version,
    feature,
    files: { 'boot.cjs': BOOT, 'schema.sql': 'CREATE TABLE users (id serial, name text)' },
    steps: `
      const db = require('cucumber-scenario-scope/postgres').definePostgres(require('pg'), process.env.SITE ? { migrate: 'exit 1' } : { sql: 'schema.sql' })
      const address = defineBean({ scope: 'worker', inject: [db], useFactory: ({ url }) => url })
      const app = defineService({ command: 'node boot.cjs app', env: { DATABASE_URL: db }, url: process.env.SITE })
      const jobs = defineService({ command: 'node boot.cjs jobs', env: { DATABASE_URL: address }, scope: '${scope}', url: process.env.SITE })
      const { Given } = stepsWith({ db, app, jobs, container: Container })
      const write = async (db) => {
        assert.deepEqual(JSON.stringify(await db.changes()).match(/app|jobs/), null)
        await db.query("INSERT INTO users (name) VALUES ('step')")
      }
      Given('a write', ({ db }) => write(db))
      Given('a write by getAsync', async ({ container }) => write(await container.getAsync(db)))
      Given('the jobs', ({ jobs }) => record(jobs.url))
      Given('a crash', ({ app }) => ask(app, 'crash'))
      Given('a new table', ({ db }) => db.query('CREATE TABLE extra ()'))
      Given('a restart', ({ container }) => container.refresh(app))
      Given('the rows {string}', async ({ db }, rows) =>
        assert.equal((await db.query('SELECT * FROM users')).rows.map(({ id, name }) => id + name).join(' '), rows))`,
  })
}

const FRESH = 'the rows "1app 2jobs 3step"'

describe('a service and its database', () => {
  it('begin alike after a crash, @dirtiesContext, a new table and a restart by a step', async () => {
    const suite = suiteWith(
      12,
      scenarios(
        ...[
          `a write; the jobs; ${FRESH}`,
          `a write; ${FRESH}; a crash`,
          `@dirtiesContext a write by getAsync; ${FRESH}`,
        ],
        ...[
          `the jobs; a write; ${FRESH}; a new table`,
          'a write; a restart; the rows "1app 2jobs 3step 4app"',
          `a write; ${FRESH}`,
        ],
      ),
    )
    const { statuses, output, stderr } = await suite.run()
    expect(statuses, output).to.eql(['PASSED', 'FAILED', 'PASSED', 'PASSED', 'PASSED', 'PASSED'])
    expect([stderr.trim().split('\n').length, suite.alive()], stderr).to.eql([2, []])
  })

  everywhere(
    'begin alike where a service has the scope scenario',
    async (version, args) => {
      const suite = suiteWith(version, scenarios(...Array(3).fill(`a write; the jobs; ${FRESH}`)), 'scenario')
      const { statuses, output, stderr } = await suite.run(args, { SCENARIO_SCOPE_AUDIT: 'strict' })
      expect([statuses, stderr, suite.alive()], output).to.eql([['PASSED', 'PASSED', 'PASSED'], '', []])
    },
    { versions: [13], workers: [2] },
  )

  it('both stay unstarted where the services have a url', async () => {
    const suite = suiteWith(12, scenarios('the jobs'))
    const { statuses, events, output } = await suite.run([], { SITE: 'https://shop.test' })
    expect([statuses, events, suite.pids()], output).to.eql([['PASSED'], ['https://shop.test'], []])
  })
})
