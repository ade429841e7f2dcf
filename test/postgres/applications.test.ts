// Applications in their own processes, with the migration tools and the queue that people use.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import { scenarios } from '../support/project'
import { databaseProject } from './support'

const FOLDER = join(__dirname, 'applications')
const files = Object.fromEntries(readdirSync(FOLDER).map((name) => [name, readFileSync(join(FOLDER, name))]))

/** Each application has the user admin at first, and adds one on POST. It answers with its users and its pid. */
const stepsFor = (database, service) => `
  const db = definePostgres(pg, ${database})
  const app = defineService({ env: { DATABASE_URL: db }, ready: '/', ...${service} })
  const { Given } = stepsWith({ db, app })
  const ask = async (app, method) => (await fetch(app.url, { method })).json()
  Given('a step adds a user', async ({ db }) => {
    assert.deepEqual(await db.changes(), {})
    await db.query("INSERT INTO users (name) VALUES ('step')")
    await db.query("UPDATE users SET name = 'boss' WHERE id = 1")
  })
  Given('the application adds a user', ({ app }) => ask(app, 'POST'))
  Given('the schema changes', ({ db }) => db.query('ALTER TABLE users ADD age int'))
  Given('the users are {}', ({ app }, names) => eventually(async () => {
    const { users, pid } = await ask(app, 'GET')
    assert.equal(users.map(({ id, name }) => id + name).sort().join(), names)
    record(String(pid))
  }))`

const BY_STEP = 'a step adds a user; the users are 1boss,2step'
const BY_APPLICATION = 'the application adds a user; the users are 1admin,2posted'
const FEATURE = scenarios(BY_STEP, BY_APPLICATION, BY_APPLICATION, BY_STEP, 'the users are 1admin')

const APPLICATIONS = {
  'Knex, migrated by its command': [
    `{ migrate: 'npx knex migrate:latest --knexfile knex.cjs' }`,
    `{ command: 'node knex.cjs' }`,
  ],
  'Knex, migrated as it starts': ['{}', `{ command: 'node knex.cjs' }`],
  'Drizzle, migrated by a function and again as it starts': [
    `{ migrate: require('./drizzle.cjs').migrateAt }`,
    `{ command: 'node drizzle.cjs' }`,
  ],
  'TypeORM, which looks for drift in each request': [
    `{ migrate: 'npx typeorm migration:run -d typeorm.cjs' }`,
    `{ command: 'node typeorm.cjs' }`,
  ],
  'pg-boss, whose job adds the user': ['{}', `{ command: 'node pg-boss.cjs' }`],
  Python: ['{}', `{ command: ['/usr/bin/python3', 'app.py'] }`],
}

describe('an application on a database', () => {
  Object.entries(APPLICATIONS).forEach(([name, [database, service]], index) => {
    it(`keeps its process and what it wrote at its start: ${name}`, async () => {
      const suite = databaseProject({
        files,
        feature: FEATURE,
        steps: stepsFor(database, service),
        version: index === 1 ? 13 : 12,
      })
      const run = await suite.run(index === 1 ? ['--parallel', '2'] : [])
      expect(run.statuses, run.output).to.eql(Array(5).fill('PASSED'))
      expect(new Set(run.events).size).to.be.within(1, index === 1 ? 2 : 1)
      // pg-boss maintains its own tables at times of its choosing.
      expect(
        name.includes('pg-boss') ? run.stderr.replace(/.*A write to pgboss.*\nFix.*\n/g, '') : run.stderr,
      ).to.equal('')
    })
  })

  it('gets a new process and a new copy after a scenario has changed the schema', async () => {
    const feature = scenarios(`${BY_APPLICATION}; the schema changes`, `${BY_STEP}; the schema changes`)
    const run = await databaseProject({
      files,
      feature,
      steps: stepsFor(...(APPLICATIONS.Python as [string, string])),
    }).run()
    expect([run.statuses, new Set(run.events).size], run.output).to.eql([['PASSED', 'PASSED'], 2])
    expect(run.stderr).to.match(/^(.*db .* so it is built again: its schema .*\n){2}$/)
  })

  it('may start anew in each scenario, and what it writes then is no change by the scenario', async () => {
    const steps = stepsFor(`{ sql: 'users.sql' }`, `{ command: ['/usr/bin/python3', 'app.py'], scope: 'scenario' }`)
    const run = await databaseProject({ files, feature: scenarios(BY_STEP, BY_APPLICATION, BY_STEP), steps }).run()
    expect([run.statuses, new Set(run.events).size, run.stderr], run.output).to.eql([Array(3).fill('PASSED'), 3, ''])
  })
})
