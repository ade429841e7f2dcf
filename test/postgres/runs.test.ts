// Whole runs of cucumber-js: what each ending leaves, what is kept between runs, and the commands.
import { readdirSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect } from 'chai'
import { everywhere, occurrences, scenarios } from '../support/project'
import { databaseProject, givenServer, processesIn, rowsOf } from './support'

const FILES = {
  'db/1.sql': `CREATE TABLE users (id serial PRIMARY KEY, name text, password text); INSERT INTO users (name) VALUES ('ada');`,
}
/** With BOTH, the suite has a private server and a given one, so that one run shows an ending for each. */
const STEPS = `
  const db = definePostgres(pg, { sql: 'db/*.sql', server: process.env.SERVER })
  const other = process.env.BOTH ? definePostgres(pg, { sql: 'db/*.sql' }) : db
  const { Given } = stepsWith({ db, other })
  const fs = require('node:fs')
  Given('a write', async ({ db, other }) => {
    assert.deepEqual((await db.query('SELECT id, name FROM users')).rows, [{ id: 1, name: 'ada' }])
    await db.query("UPDATE users SET name = 'eve', password = 'hunter2'; INSERT INTO users (name, password) VALUES ('bob', 'hunter3')")
    record('url ' + other.url)
  })
  Given('a failure', () => assert.fail('on purpose'))
  let release
  Given('a timeout', { timeout: 50 }, async ({ db }) => {
    await db.query('BEGIN; DELETE FROM users; SELECT pg_sleep(99)').catch(() => {})
    await new Promise((resolve) => (release = resolve))
    await db.query('DELETE FROM users').catch((error) => record(error.name))
  })
  Given('its rest', () => release?.() ?? sleep(20))
  Given('a crash', () => process.exit(3))
  Given('a wait', async () => { record('waiting'); while (!fs.existsSync(process.env.GO ?? 'never')) await sleep(20) })`

async function until(condition) {
  for (const deadline = Date.now() + 150_000; !(await condition()) && Date.now() < deadline;) await sleep(20)
}

describe('a run with a database', () => {
  const server = givenServer()
  const suiteOf = (version, ...entries) =>
    databaseProject({ version, steps: STEPS, files: FILES, feature: scenarios(...entries) })
  const both = () => ({ SERVER: server.urlOf(), BOTH: '1' })
  const leftBy = async (suite) => [suite.folders(), processesIn(suite.TMPDIR), await server.ofRuns()]
  const waits = (suite, count = 1) => until(() => suite.events().filter((event) => event === 'waiting').length >= count)
  const isGone = (suite) => until(() => suite.folders().length + processesIn(suite.TMPDIR).length === 0)

  everywhere(
    'is fresh after a pass, a failure and a timeout, shows the rows of a failure, and leaves nothing',
    async (version, args) => {
      const suite = suiteOf(
        version,
        'a write',
        'a write; a failure',
        'a write; a timeout',
        'its rest; a write',
        'a write',
        'a write',
      )
      const run = await suite.run(args, { ...both(), SCENARIO_SCOPE_AUDIT: args[1] === '0' ? 'off' : 'warn' })
      const failed = run.scenarios.filter(({ status }) => status !== 'PASSED').map(({ name }) => name)
      expect([run.scenarios.length, failed.sort(), await leftBy(suite)], run.output).to.eql([
        6,
        ['a write; a failure', 'a write; a timeout'],
        [[], [], []],
      ])
      expect(run.stdout)
        .to.include('added to users {"id":2,"name":"bob","password":')
        .and.include('changed in users {"id":1,"name":"ada"')
      expect(JSON.stringify(run.scenarios)).not.to.include('hunter')
      if (args[1] === '0') expect(run.events).to.include('ScopeClosedError')
      const urls = new Set(run.events.filter((event) => event.startsWith('url')))
      expect(urls.size).to.be.within(1, Number(args[1]) || 1)
    },
    { workers: [0, 2] },
  )

  everywhere('tells of a forgotten query and of a late one, and shows each row once', async (version, args) => {
    const suite = databaseProject({
      version,
      files: { 'db/1.sql': 'CREATE TABLE sessions (id text, user_id int, code int DEFAULT 424242)' },
      steps: `${STEPS}
        Given('a forgotten query', ({ db }) => void db.query('TABLE nope'))
        Given('a session', ({ db }) => db.query("INSERT INTO sessions VALUES ('QZQZ', 1)"))
        let late
        Given('work is left', ({ db }) => {
          const query = () => db.query('SELECT').catch(() => {})
          late = new Promise((resolve) => (release = resolve)).then(query).then(query)
        })
        Given('that work runs', () => (release(), late))
        stepsWith({ db }).After({ tags: '@twice' }, async ({ db }) => {
          await db.query("INSERT INTO sessions VALUES ('QZQZ', 2)")
          assert.fail('again')
        })`,
      feature: scenarios('a forgotten query', 'work is left', 'that work runs', '@twice a session; a failure'),
    })
    const run = await suite.run(args, { SERVER: server.urlOf() })
    expect(run.statuses, run.output).to.eql(['FAILED', 'PASSED', 'PASSED', 'FAILED'])
    expect(run.scenarios[0].errors.join()).to.match(
      /did not catch this .*("nope" does not exist|ended before this query)/,
    )
    expect(occurrences(run.stderr, 'called db.query. The query was not sent.'), run.stderr).to.equal(1)
    expect(run.scenarios[3].attachments.map(({ body }) => body.match(/added to .*/g))).to.eql([
      ['added to sessions {"id":"***","user_id":1,"code":"***"}'],
      ['added to sessions {"id":"***","user_id":2,"code":"***"}'],
    ])
  })

  it('stops a migration that hangs at Ctrl-C, and leaves nothing', async () => {
    const suite = databaseProject({
      steps: `const db = definePostgres(pg, { migrate: 'echo waiting >> $EVENTS; cd $TMPDIR; mkdir in; cd in; sleep 600' })
        stepsWith({ db }).Given('a use', ({ db }) => {})`,
      feature: scenarios('a use'),
    })
    const interrupt = ({ pid }) => waits(suite).then(() => process.kill(-pid, 'SIGINT'))
    const run = await suite.run(['--parallel', '1'], {}, interrupt, { detached: true })
    expect([run.signal, await leftBy(suite)], run.output).to.eql(['SIGINT', [[], [], []]])
    expect(run.stderr).not.to.contain('still starting')
  })

  for (const version of [12, 13]) {
    it(`leaves nothing after Ctrl-C, and its private server is closed to strangers (Cucumber ${version})`, async () => {
      const suite = suiteOf(version, 'a write; a wait', 'a write; a wait')
      const answers = []
      const interrupt = async ({ pid }) => {
        await waits(suite, 2)
        const urls = suite.events().flatMap((event) => event.split('url ').slice(1))
        answers.push(new Set(urls).size, ...(await rowsOf(urls[0], 'SHOW listen_addresses')))
        answers.push(await rowsOf(urls[0].replace(/:\w+@/, ':wrong@'), 'SELECT').catch(({ code }) => code))
        process.kill(-pid, 'SIGINT')
      }
      const run = await suite.run(['--parallel', '2'], both(), interrupt, { detached: true })
      expect([run.signal, answers, await leftBy(suite)], run.output).to.eql([
        'SIGINT',
        [2, { listen_addresses: '127.0.0.1' }, '28P01'],
        [[], [], []],
      ])
    })

    it(`leaves nothing after a worker's crash (Cucumber ${version})`, async () => {
      const suite = suiteOf(version, 'a write; a crash')
      const run = await suite.run(['--parallel', '1'], both())
      await isGone(suite)
      expect([run.code === 0, run.events.length, await leftBy(suite)], run.output).to.eql([false, 1, [[], [], []]])
    })

    it(`loses its private server after SIGKILL, and its databases to the next run (Cucumber ${version})`, async () => {
      const suite = suiteOf(version, 'a write; a wait')
      const kill = ({ pid }) => waits(suite).then(() => process.kill(-pid, 'SIGKILL'))
      await suite.run(['--parallel', '1'], both(), kill, { detached: true })
      await isGone(suite)
      expect((await leftBy(suite)).map(({ length }) => length)).to.eql([0, 0, 1])
      const next = await suite.run([], { SERVER: server.urlOf(), GO: 'db' })
      expect([next.statuses, await leftBy(suite)], next.output).to.eql([['PASSED'], [[], [], []]])
    })
  }

  it('sweeps the private server of a run that was killed together with its watchdog', async () => {
    const suite = suiteOf(12, 'a write; a wait')
    const kill = async ({ pid }) => {
      await waits(suite)
      const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ')
      const watchdog = children.find((child) => readFileSync(`/proc/${child}/cmdline`, 'utf8').includes('watchdog'))
      for (const victim of [watchdog, pid]) process.kill(Number(victim), 'SIGKILL')
    }
    await suite.run([], {}, kill)
    expect([suite.folders().length, processesIn(suite.TMPDIR).length > 0]).to.eql([1, true])
    const next = await suite.run([], { GO: 'db' })
    await isGone(suite)
    expect([next.statuses, await leftBy(suite)], next.output).to.eql([['PASSED'], [[], [], []]])
  })

  it('does not disturb another from the same folder, on the same server', async () => {
    const suite = suiteOf(12, 'a write; a wait', 'a write')
    // Neither goes on before both have written, and a third sweeps meanwhile.
    const runs = [1, 2].map(() => suite.run([], { ...both(), GO: 'go' }))
    await waits(suite, 2)
    const third = await suite.run([], { ...both(), GO: 'db' })
    expect(await server.ofRuns()).to.have.length(2)
    suite.write('go', '')
    for (const run of [third, ...(await Promise.all(runs))])
      expect([run.stderr, run.stdout.includes('2 scenarios (2 passed)')], run.output).to.eql(['', true])
    expect(await leftBy(suite)).to.eql([[], [], []])
  })

  for (const kind of ['private', 'given']) {
    it(`migrates once for the run, and again only when the inputs change (${kind} server)`, async () => {
      const suite = databaseProject({
        files: { 'schema/1': 'CREATE TABLE a ()', 'node_modules/.keep': '' },
        feature: scenarios('a table', 'a table'),
        steps: `
          const migrate = 'echo migrated >> "$EVENTS" && psql -qf schema/1 "$DATABASE_URL"'
          const db = definePostgres(pg, { migrate, inputs: process.env.INPUTS, server: process.env.SERVER })
          stepsWith({ db }).Given('a table', ({ db }) => db.query('TABLE ' + process.env.TABLE))`,
      })
      const kept = (await server.ours()).length
      const migrations = async (TABLE, inputs: object = { INPUTS: 'schema' }, args = []) => {
        const run = await suite.run(args, { TABLE, ...inputs, SERVER: kind === 'given' ? server.urlOf() : '' })
        expect(run.statuses, run.output).to.eql(['PASSED', 'PASSED'])
        return run.events.length
      }
      expect([await migrations('a', undefined, ['--parallel', '2']), await migrations('a')]).to.eql([1, 0])
      suite.write('schema/1', 'CREATE TABLE b ()')
      expect([await migrations('b'), await migrations('b', {})]).to.eql([1, 1])
      if (kind === 'given') return expect(await server.ours()).to.have.length(kept + 1)
      const cache = join(suite.folder, 'node_modules/.cache/cucumber-scenario-scope/postgres')
      for (const entry of readdirSync(cache)) rmSync(join(cache, entry, 'global/pg_control'))
      expect(await migrations('b'), 'after the cache was damaged').to.equal(1)
    })
  }

  it('keeps rows that are dated from the clock for ten minutes at most, and others for good', async () => {
    const suite = databaseProject({
      files: { 'node_modules/.keep': '' },
      feature: scenarios('a look'),
      steps: `
        Date.now = () => process.env.MINUTE * 60_000
        const db = definePostgres(pg, { sql: 'a.sql' })
        stepsWith({ db }).Given('a look', async ({ db }) => record((await db.query('TABLE a')).rows[0].made))`,
    })
    const versionsOf = async (expression, minutes) => {
      suite.write('a.sql', `CREATE TABLE a (made text DEFAULT ${expression}); INSERT INTO a DEFAULT VALUES`)
      const seen = []
      for (const MINUTE of minutes) seen.push(...(await suite.run([], { MINUTE })).events)
      return seen.map((made) => seen.indexOf(made))
    }
    expect(await versionsOf('now()', ['0', '9', '10'])).to.eql([0, 0, 2])
    expect(await versionsOf('random()', ['0', '9999'])).to.eql([0, 0])
  })

  it('masks the value of a setting whose name is a secret, whatever the order of the columns', async () => {
    const suite = databaseProject({
      files: {
        'a.sql':
          "CREATE TABLE options (option_value text, option_name text); INSERT INTO options VALUES ('hunter1', 'smtp.password')",
      },
      feature: scenarios('a write'),
      steps: `
        stepsWith({ db: definePostgres(pg, { sql: 'a.sql' }) }).Given('a write', async ({ db }) => {
          await db.query("UPDATE options SET option_value = 'hunter2'; INSERT INTO options VALUES ('hunter3', 'API token'), ('dark', 'theme')")
          assert.fail('on purpose')
        })`,
    })
    const { stdout } = await suite.run()
    expect(stdout).to.include('changed in options').and.include('"API token"').and.include('"dark"')
    expect(stdout).not.to.include('hunter')
  })

  it('works with check, graph, the audit, timings, bisect and shake', async () => {
    const suite = suiteOf(12, 'a write', 'a write')
    const env = { SERVER: server.urlOf(), TMPDIR: suite.TMPDIR }
    const [check, graph] = [await suite.cli(['check'], env), await suite.cli(['graph'], env)]
    expect([check.code, check.events, graph.code], check.output).to.eql([0, [], 0])
    expect(graph.stdout).to.match(/^db \[\w+\] steps\.js:\d+\n {2}-> the PostgreSQL template/m)
    const run = await suite.run([], { SCENARIO_SCOPE_AUDIT: 'strict', SCENARIO_SCOPE_TIMINGS: 'true' })
    expect([run.statuses, run.stderr], run.output).to.eql([['PASSED', 'PASSED'], ''])
    expect((await suite.cli(['timings', 'messages.ndjson'])).stdout).to.match(/reset/i)
    const shake = await suite.cli(['shake', '--parallel', '2'], env)
    expect(shake.code, shake.output).to.equal(0)
    suite.write(
      'steps.js',
      `${readFileSync(join(suite.folder, 'steps.js'), 'utf8')}
      Given('oil', () => { globalThis.oil = 1 }); Given('a walk', () => { if (globalThis.oil) throw new Error('slipped') })`,
    )
    suite.write('features/a.feature', `Feature: A\n${scenarios('a write; oil', 'a write', 'a write; a walk')}`)
    const bisect = await suite.cli(['bisect'], env)
    expect([bisect.code, occurrences(bisect.stdout, 'fails after:')], bisect.output).to.eql([0, 1])
    expect(await leftBy(suite)).to.eql([[], [], []])
  })
})
