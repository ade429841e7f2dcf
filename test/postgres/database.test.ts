// What the rewind does at its edges, without Cucumber.
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect } from 'chai'
import pg from 'pg'
import { defineBean } from 'cucumber-scenario-scope/container'
import { definePostgres } from 'cucumber-scenario-scope/postgres'
import { folderWith, rejection, suite, thrown } from '../support/helpers'
import { occurrences } from '../support/project'
import { connected, contentOf, givenServer, rowsOf, withDatabase } from './support'

const SHOP = `
  CREATE TABLE users (id serial PRIMARY KEY, name text, born date);
  INSERT INTO users (name) VALUES ('ada'), ('gone'), ('bob'), ('cy');
  DELETE FROM users WHERE name = 'gone';
  CREATE SCHEMA "a b";
  CREATE TABLE "a b"."x""; --" (n int, doc json) PARTITION BY LIST (n);
  CREATE TABLE part PARTITION OF "a b"."x""; --" DEFAULT;
  CREATE TABLE jobs (id serial, what text);
  CREATE TABLE big AS SELECT n FROM generate_series(1, 50002) AS n;
  CREATE MATERIALIZED VIEW names AS SELECT name FROM users;
  CREATE UNIQUE INDEX ON names (name);
  SELECT lo_from_bytea(4242, 'first');`
const names = async (db) => (await db.query('SELECT name FROM users')).rows.map(({ name }) => name)

describe('a database', () => {
  const server = givenServer()
  const shop = (work, options = {}) => withDatabase({ sql: SHOP, server: server.urlOf(), ...options }, work)
  before(() =>
    server.query('CREATE ROLE tester LOGIN CREATEDB; GRANT SET ON PARAMETER session_replication_role TO tester'),
  )

  it('lists the changes of the scenario so far, by table, with the values that query gives', async () => {
    const warnings = await shop(async (play) => {
      await play(async ({ query, changes, url }) => {
        expect(await changes()).to.eql({})
        await query("INSERT INTO users (name, born) VALUES ('dee', '2001-02-03'), ('brief', NULL)")
        await rowsOf(
          url,
          `UPDATE users SET name = name || '!' WHERE id IN (1, 5); UPDATE users SET id = 9 WHERE id = 1`,
        )
        await query("DELETE FROM users WHERE name IN ('bob', 'brief'); UPDATE users SET name = name")
        await query(`INSERT INTO "a b"."x""; --" VALUES (1, '{"a": 1}')`)
        await query('DELETE FROM big WHERE n = 50002; INSERT INTO big VALUES (50002)')
        expect(await changes()).to.eql({
          users: {
            added: [{ id: 5, name: 'dee!', born: new Date(2001, 1, 3) }],
            changed: [{ before: { id: 1, name: 'ada', born: null }, after: { id: 9, name: 'ada!', born: null } }],
            removed: [{ id: 3, name: 'bob', born: null }],
          },
          'a b.x"; --': { added: [{ n: 1, doc: { a: 1 } }], changed: [], removed: [] },
        })
      })
      await play(async ({ changes }) => expect(await changes()).to.eql({}))
    })
    expect(warnings).to.equal('')
  })

  it('gives new rows the same places and queries the same plans in each scenario, and touches no other table', async () => {
    const seen = []
    await shop(async (play) => {
      const probe = async ({ query }) => {
        const plan = (await query('EXPLAIN SELECT * FROM users JOIN jobs USING (id) WHERE id > 1')).rows
        await query("INSERT INTO users (name) VALUES ('new'); UPDATE users SET born = NULL WHERE id = 3")
        const [users, other] = await query('SELECT ctid, id, lastval() FROM users; SELECT xmin FROM big LIMIT 1')
        seen.push({ plan, users: users.rows, other: other.rows })
      }
      await play(probe)
      for (const write of [
        "INSERT INTO jobs (what) SELECT 'x' FROM generate_series(1, 900)",
        'DELETE FROM users',
        'TRUNCATE users',
      ]) {
        await play(({ query }) => query(write))
        await play(probe)
      }
    })
    expect(seen[0].users.map(({ id, lastval }) => [id, lastval])).to.eql([1, 4, 5, 3].map((id) => [id, '5']))
    expect(seen).to.eql(Array(4).fill(seen[0]))
  })

  it("ends what a scenario leaves on the connection of query, and needs none of the suite's parsers", async () => {
    const parser = pg.types.getTypeParser(pg.types.builtins.OID)
    pg.types.setTypeParser(pg.types.builtins.OID, () => 'spoilt')
    const warnings = await shop(async (play) => {
      for (const leave of [
        (db) => db.query("SET search_path = 'a b'; CREATE TEMP TABLE users (name text); SELECT pg_advisory_lock(1)"),
        (db) => db.query('BEGIN').then(() => db.query('DELETE FROM users')),
        (db) => db.query('BEGIN').then(() => rejection(db.query('SELECT 1 / 0'))),
        (db) => db.query({ name: 'named', text: 'DELETE FROM users' }),
        (db) => db.query({ name: 'named', text: 'DELETE FROM users' }),
        (db) => new Promise((resolve) => db.query('DELETE FROM users WHERE id = $1', [1], resolve)),
        (db) =>
          [db.query('DELETE FROM users; SELECT pg_sleep(99)'), db.query('DELETE FROM users')].forEach((it) =>
            it.catch(() => {}),
          ),
      ]) {
        await play(leave)
        await play(async (db) => {
          expect(await names(db)).to.eql(['ada', 'bob', 'cy'])
          expect((await db.query("SELECT FROM pg_locks WHERE locktype = 'advisory'")).rowCount).to.equal(0)
        })
      }
    }).finally(() => pg.types.setTypeParser(pg.types.builtins.OID, parser))
    expect(warnings).to.equal('')
  })

  const SCHEMA = 'its schema or a materialized view was changed'
  const NEW_COPIES = {
    'ALTER TABLE users ADD age int': SCHEMA,
    'ALTER TABLE users DISABLE TRIGGER USER; DELETE FROM users; ALTER TABLE users ENABLE TRIGGER USER': SCHEMA,
    'DELETE FROM users; REFRESH MATERIALIZED VIEW CONCURRENTLY names': SCHEMA,
    "CREATE FUNCTION f() RETURNS int AS 'SELECT 1' LANGUAGE sql": SCHEMA,
    'CLUSTER users USING users_pkey': 'users was rewritten, as by VACUUM FULL or CLUSTER',
    'DELETE FROM users; TRUNCATE scenario_scope.journal':
      'its journal, in the schema scenario_scope, was emptied or rewritten',
    "SELECT lo_put(4242, 0, 'x')": 'one of its first large objects was changed',
    'INSERT INTO big SELECT generate_series(1, 50001)': 'more than 50000 rows were written',
    'DELETE FROM big WHERE n = 1': 'more than 50000 rows of big would have to be written again',
    "DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET work_mem = 99', current_database()); END $$":
      'its settings were changed',
    'BEGIN; DELETE FROM users': 'a transaction was left open, whose last statement is: BEGIN; DELETE FROM users',
  }
  for (const [role, cases] of [
    ['postgres', Object.entries(NEW_COPIES)],
    ['tester', Object.entries(NEW_COPIES).slice(0, 4)],
  ] as const) {
    it(`is replaced, with one line, where a change cannot be undone in place (as ${role})`, async () => {
      const warnings = await shop(
        async (play) => {
          const first = await play(contentOf)
          for (const [write] of cases) {
            const url = await play((db) => db.url)
            await connected(url, (application) => play(() => application.query(write), 'spoiler'))
            await play(async (db) => expect([db.url === url, await contentOf(db)], write).to.eql([false, first]))
          }
        },
        { server: server.urlOf(role) },
      )
      const lines = warnings.trimEnd().split('\n')
      expect(lines.map((line) => line.split('after the scenario "spoiler", so it is built again: ')[1])).to.eql(
        cases.map(([, reason]) => reason),
      )
      expect(await server.ofRuns()).to.eql([])
    })
  }

  it('waits for a transaction that is still running, and undoes it', async () => {
    const warnings = await shop(async (play) => {
      const url = await play((db) => db.url)
      await connected(url, async (application) => {
        let running
        await play(async () => {
          await application.query('BEGIN; DELETE FROM users')
          running = application.query('SELECT pg_sleep(0.05); COMMIT')
        })
        await running
        await play(async (db) => expect([db.url, await names(db)]).to.eql([url, ['ada', 'bob', 'cy']]))
      })
    })
    expect(warnings).to.equal('')
  })

  it('undoes a write between scenarios, and names its table and the last scenario', async () => {
    const warnings = await shop(async (play) => {
      for (const write of ['DELETE FROM users', "SELECT nextval('jobs_id_seq')", 'DROP TABLE jobs']) {
        const [url, first] = await play(async (db) => [db.url, await contentOf(db)], 'hasty')
        await rowsOf(url, write)
        expect(await play(contentOf)).to.eql(first)
      }
    })
    for (const name of ['users', 'jobs_id_seq'])
      expect(warnings).to.include(
        `A write to ${name} reached db after the scenario "hasty", which used it last. It was undone.\nFix: `,
      )
    expect(warnings).to.include(
      `db is built again, because of what happened after the scenario "hasty", which used it last: ${SCHEMA}`,
    )
  })

  it('stays right, and never fails a writer, while a background job writes all the time', async () => {
    await shop(async (play) => {
      const url = await play((db) => db.url)
      let isRunning = true
      const job = connected(url, async (application) => {
        while (isRunning)
          await application
            .query("INSERT INTO jobs (what) VALUES ('x'); UPDATE users SET born = now() WHERE id = 4")
            .then(() => sleep(1))
      })
      job.catch(() => {})
      for (let round = 0; round < 40; round++) await play((db) => db.query("UPDATE users SET name = 'x' WHERE id = 1"))
      isRunning = false
      await job
      await play(async (db) => {
        const content = await contentOf(db)
        expect([db.url, content['public.users'], content['public.jobs']]).to.eql([
          url,
          ['(1,ada,)', '(3,bob,)', '(4,cy,)'],
          [],
        ])
      })
    })
  })

  it('shows every first row to the application at all times, and lets it refer to one', async () => {
    const sql = `${SHOP} CREATE TABLE visits (who int REFERENCES users)`
    const warnings = await shop(
      async (play) => {
        const url = await play((db) => db.url)
        const counts = new Set()
        let isRunning = true
        const job = connected(url, async (application) => {
          while (isRunning) {
            counts.add((await application.query('TABLE users')).rowCount)
            await application.query('INSERT INTO visits VALUES (4)').then(() => sleep(1))
          }
        })
        job.catch(() => {})
        for (let round = 0; round < 40; round++)
          await play((db) => db.query("UPDATE users SET name = 'x' WHERE id = 1"))
        isRunning = false
        await job
        expect([[...counts], await play(names)]).to.eql([[3], ['ada', 'bob', 'cy']])
      },
      { sql, keep: 'visits' },
    )
    expect(warnings).to.equal('')
  })

  it('never sets a sequence back behind a row that a background job has added', async () => {
    const sql = ['busy', 'quiet'].map((name) => `CREATE TABLE ${name} (id serial PRIMARY KEY);`).join('')
    await withDatabase({ sql, server: server.urlOf() }, async (play) => {
      const url = await play((db) => db.url)
      let isRunning = true
      const job = connected(url, async (application) => {
        for (let turn = 0; isRunning; turn++)
          await application.query(`INSERT INTO ${turn % 7 ? 'busy' : 'quiet'} DEFAULT VALUES`).catch(() => {})
      })
      const behind = (name) =>
        `(SELECT count(*) FROM ${name} WHERE id > (SELECT last_value - (NOT is_called)::int FROM ${name}_id_seq))`
      // The rewind learns which tables a job writes to from its first writes between two scenarios.
      await play(() => {}).then(() => rowsOf(url, 'INSERT INTO busy VALUES (-1); INSERT INTO quiet VALUES (-1)'))
      const counts = new Set()
      for (let round = 0; round < 80; round++)
        counts.add(
          await play(async (db) => (await db.query(`SELECT ${behind('busy')} + ${behind('quiet')} AS n`)).rows[0].n),
        )
      isRunning = false
      await job
      expect([...counts]).to.eql(['0'])
    })
  })

  it("closes the gap before the first rows once the application's snapshot has gone", async () => {
    const warnings = await withDatabase({ sql: SHOP }, async (play) => {
      const url = await play((db) => db.url)
      let isRunning = true
      const reader = connected(url, async (application) => {
        while (isRunning)
          await application.query('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT pg_sleep(0.05); COMMIT')
      })
      for (let round = 0; round < 5; round++) await play((db) => db.query("UPDATE users SET name = 'x' WHERE id = 1"))
      isRunning = false
      await reader
      await play(async (db) => expect((await db.query('SELECT ctid FROM users')).rows[0].ctid).to.equal('(0,1)'))
    })
    expect(warnings).to.equal('')
  })

  it('leaves no gap for a new row to take, however full the pages are', async () => {
    const sizes = [1, 40, 75, 110, 120, 200, 700]
    const sql = sizes.map(
      (size) => `CREATE TABLE t${size} (id int PRIMARY KEY, name text);
        INSERT INTO t${size} SELECT n, md5(n::text) FROM generate_series(1, ${size}) AS n;`,
    )
    const inEach = (statement) => sizes.map((size) => statement.replaceAll('TABLE_NAME', `t${size}`)).join(';')
    const probe = async ({ query }) => {
      await query(inEach("INSERT INTO TABLE_NAME VALUES (0, md5(''))"))
      return (await query(inEach('SELECT id FROM TABLE_NAME'))).map(({ rows }) => rows.map(({ id }) => id).join())
    }
    // A private server has no autovacuum, whose snapshots could keep a gap open.
    const warnings = await withDatabase({ sql: sql.join('') }, async (play) => {
      const first = await play(probe)
      for (const write of [
        'DELETE FROM TABLE_NAME',
        'DELETE FROM TABLE_NAME WHERE id % 3 = 1',
        "UPDATE TABLE_NAME SET name = 'x'",
        "UPDATE TABLE_NAME SET name = 'x' WHERE id = 30",
        'TRUNCATE TABLE_NAME',
        "TRUNCATE TABLE_NAME; INSERT INTO TABLE_NAME VALUES (1, 'x')",
      ]) {
        await play(({ query }) => query(inEach(write)))
        expect(await play(probe), write).to.eql(first)
      }
    })
    expect(warnings).to.equal('')
  })

  it('leaves alone what keep names, with its sequences and partitions', async () => {
    const keep = ['jobs', 'a b.*', 'public.users_id_seq']
    const warnings = await shop(
      async (play) => {
        await play((db) =>
          db.query(
            "INSERT INTO jobs (what) VALUES ('a'); INSERT INTO part VALUES (1); INSERT INTO users DEFAULT VALUES",
          ),
        )
        const content = await play(contentOf)
        const kept = ['jobs', 'jobs_id_seq', 'part', 'users_id_seq'].map((name) => content[`public.${name}`])
        expect([...kept, content['public.users'].length]).to.eql([['(1,a)'], ['(1,t)'], ['(1,)'], ['(5,t)'], 3])
      },
      { keep },
    )
    expect(warnings).to.equal('')
  })

  it('fails a scenario if keep names nothing', async () => {
    const error = await rejection(shop((play) => play(names), { keep: 'job' }))
    expect(error.message)
      .to.include('names "job", which is no table or sequence')
      .and.include('a b.x"; --, big, jobs, users')
      .and.not.include('disposer')
  })

  for (const [subject, options] of [
    ['The migration `echo Apply?; sleep 600`', () => ({ migrate: 'echo Apply?; sleep 600' })],
    ['The function "migrate" of definePostgres', () => ({ migrate: () => new Promise(() => {}) })],
    ['a.sql', () => ({ sql: join(folderWith({ 'a.sql': 'SELECT pg_sleep(600)' }), 'a.sql') })],
  ] as const)
    it(`gives up on a migration that hangs: ${subject}`, async () => {
      const db = definePostgres(pg, { ...options(), server: server.urlOf() })
      const { root } = suite({ startTimeout: 500 })
      const { message } = await rejection(root.getAsync(db)).finally(() => root.close())
      expect(message).to.contain(`${subject} did not finish in time.`).and.contain('startTimeout')
      expect(await server.ofRuns()).to.eql([])
    })

  it('tells a role without the rights the statements that grant them', async () => {
    await server.query('CREATE ROLE "we""ak" LOGIN')
    const sql = 'CREATE TABLE secrets (a int); ALTER TABLE secrets ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY'
    const attempt = () =>
      shop((play) => play((db) => db.query('INSERT INTO secrets VALUES (1)')), { sql, server: server.urlOf('we%22ak') })
    for (const grant of [
      'ALTER ROLE "we""ak" CREATEDB; GRANT SET ON PARAMETER session_replication_role TO "we""ak";',
      'ALTER ROLE "we""ak" BYPASSRLS;',
    ]) {
      expect((await rejection(attempt())).message).to.include(`have a superuser run: ${grant}`)
      await server.query(grant)
    }
    expect([await attempt(), await server.ofRuns()]).to.eql(['', []])
  })

  it("takes the server from a run bean, and writes to none of the server's own databases", async () => {
    await server.query('CREATE DATABASE theirs')
    const url = `${server.urlOf('postgres', 'theirs')}?application_name=x&dbname=theirs`
    const container = defineBean({ scope: 'run', useFactory: () => ({ getConnectionUri: () => url }) })
    await shop((play) => play((db) => expect(db.url).to.match(/\/scenario_scope_\w+\?application_name=x$/)), {
      server: container,
    })
    expect(await rowsOf(url, 'SELECT relname FROM pg_class WHERE oid >= 16384')).to.eql([])
  })

  it('names a server that it cannot use, without the password', async () => {
    const url = server.urlOf('stranger:hunter2')
    const { message } = await rejection(shop((play) => play(names), { server: url }))
    expect([occurrences(message, 'hunter2'), occurrences(message, 'role "stranger" does not exist')]).to.eql([0, 1])
    expect((await rejection(shop((play) => play(names), { server: 'localhost' }))).message).to.include(
      'is no URL of a PostgreSQL server',
    )
    const missing = await rejection(shop((play) => play(names), { server: '', binaries: __dirname }))
    expect(missing.message).to.include('does not have the programs initdb and postgres')
  })

  it('is dropped while autovacuum is at work in it, by a role that is no superuser', async () => {
    const configure = (change) =>
      server.query(`ALTER SYSTEM ${change}`).then(() => server.query('SELECT pg_reload_conf()'))
    // These settings make autovacuum take minutes over the table.
    const sql = `CREATE TABLE slow (n int) WITH (autovacuum_vacuum_cost_delay = 100, autovacuum_vacuum_cost_limit = 1, fillfactor = 10)`
    const vacuuming = 'SELECT FROM pg_stat_progress_vacuum WHERE relid = $1'
    const work = async (play) => {
      const url = await play((db) => db.url)
      await rowsOf(url, 'INSERT INTO slow SELECT generate_series(1, 20000)')
      const [{ oid }] = await rowsOf(url, "SELECT 'slow'::regclass::oid")
      await configure('SET autovacuum_naptime = 1')
      while ((await server.query(vacuuming, [oid])).length === 0) await sleep(50)
    }
    const warnings = await shop(work, { sql, server: server.urlOf('tester') }).finally(() => configure('RESET ALL'))
    expect([warnings, await server.ofRuns()]).to.eql(['', []])
  })

  it('refuses wrong options where they are written', () => {
    const problem = (...args) => thrown(() => Reflect.apply(definePostgres, undefined, args)).message
    expect(problem({ sql: 'a' })).to.include('takes the whole module pg first')
    expect(problem(pg, { sqls: 'a' })).to.include('has no option "sqls"')
    expect(problem(pg, { migrate: [] })).to.include('The option "migrate" of definePostgres is invalid')
    expect(problem(pg, { inputs: 'a' })).to.include('has "inputs" but no "migrate"')
  })
})
