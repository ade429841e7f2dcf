// The rewind of definePostgres beside the usual ways to reset a database, and how soon a private server is ready.
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { describe, median, row } from './micro/measure.cjs'
import { workspace } from './workspace.mjs'

const ROUNDS = Number(process.env.ROUNDS ?? 15)
/** TRUNCATE and a copy of 2,000 tables take seconds, so they run in fewer of the rounds. */
const SLOW = 1000

const ADD = [0, 1, 20, 21].map((table) => `INSERT INTO t${table} (name) VALUES ('a'), ('b')`)
const MIXED = [...ADD, "UPDATE t0 SET name = 'x' WHERE id IN (1, 30)", 'DELETE FROM t1 WHERE id IN (2, 40)']
const CASES = [
  { name: '200 tables, 20 with 50 rows', tables: 200, seeded: 20, rows: 50, writes: MIXED, target: 1 / 2 },
  { name: '2,000 tables, 20 with 50 rows', tables: 2000, seeded: 20, rows: 50, writes: MIXED, target: 1 / 2 },
  {
    ...{ name: '15,000 rows in 10 tables, only added to', tables: 11, seeded: 10, rows: 1500, target: 1 / 8 },
    writes: [0, 1, 2, 10].map((table) => `INSERT INTO t${table} (name) VALUES ('a'), ('b'), ('c')`),
  },
  {
    ...{ name: '15,000 rows in 10 tables, a first row updated', tables: 11, seeded: 10, rows: 1500 },
    writes: ["UPDATE t0 SET name = 'x' WHERE id = 1"],
  },
]

const upTo = (count) => Array.from({ length: count }, (_, index) => index)

function schemaOf({ tables, seeded, rows }) {
  const columns = "id serial PRIMARY KEY, name text NOT NULL, total numeric DEFAULT 1.5, made date DEFAULT '2020-01-01'"
  return [
    ...upTo(tables).map((table) => `CREATE TABLE t${table} (${columns})`),
    ...upTo(seeded).map(
      (table) => `INSERT INTO t${table} (name) SELECT md5(n::text) FROM generate_series(1, ${rows}) n`,
    ),
  ]
}

/** Each is as quick as we could make it: one round trip, no foreign key checks, and seeds that never leave the server. */
async function usualWays(open, admin, sample) {
  const { tables, seeded, rows } = sample
  await admin.query('CREATE DATABASE plain')
  const builder = await open('plain')
  for (const statement of schemaOf(sample)) await builder.query(statement)
  await builder.query(
    upTo(seeded)
      .map((table) => `CREATE TABLE seed${table} AS TABLE t${table}`)
      .join(';'),
  )
  await builder.end()
  const copy = async (name, strategy = 'file_copy') => {
    await admin.query(`CREATE DATABASE ${name} TEMPLATE plain STRATEGY ${strategy}`)
    return open(name)
  }
  const all = upTo(tables).map((table) => `t${table}`)
  const seed = [
    ...upTo(seeded).map((table) => `INSERT INTO t${table} TABLE seed${table}`),
    `SELECT count(setval(format('t%s_id_seq', n), CASE WHEN n < ${seeded} THEN ${rows} ELSE 1 END, n < ${seeded})) FROM generate_series(0, ${tables - 1}) n`,
  ]
  const inPlace = async (name, statements) => {
    const client = await copy(name)
    await client.query('SET session_replication_role = replica')
    const reset = () => client.query([...statements, ...seed].join(';'))
    // As autovacuum would, and off the clock.
    return { client, reset, tidy: () => client.query(`VACUUM ${all.slice(0, seeded + 2)}`) }
  }
  const copying = async (strategy) => {
    const way = { client: await copy(strategy, strategy) }
    way.reset = async () => {
      await way.client.end()
      await admin.query(`DROP DATABASE ${strategy}`)
      way.client = await copy(strategy, strategy)
    }
    return way
  }
  return {
    DELETE: await inPlace(
      'deleting',
      all.map((table) => `DELETE FROM ${table}`),
    ),
    TRUNCATE: await inPlace('truncating', [`TRUNCATE ${all}`]),
    'a copy of files': await copying('file_copy'),
    'a copy of pages': await copying('wal_log'),
  }
}

async function compare(project, sample) {
  const require = createRequire(join(project.folder, 'package.json'))
  const [pg, { createContainer, ScenarioScope }] = [require('pg'), require('cucumber-scenario-scope/container')]
  const { folder } = workspace(project, 'rewind', { 'schema.sql': schemaOf(sample).join(';\n') })
  const db = require('cucumber-scenario-scope/postgres').definePostgres(pg, { sql: join(folder, 'schema.sql') })
  const root = createContainer({ startTimeout: -1 })
  const play = (body) => root.get(ScenarioScope).run(async (scenario) => body(await scenario.getAsync(db)))
  const url = await play((bean) => bean.url)
  const clients = []
  const open = async (name) => {
    const client = new pg.Client(name ? url.replace(/\w+$/, name) : url).on('error', () => {})
    clients.push(client)
    return client.connect().then(() => client)
  }
  try {
    const ways = await usualWays(open, await open('postgres'), sample)
    const application = await open()
    const read = async (client) =>
      JSON.stringify(
        (await client.query('TABLE t0; TABLE t1; TABLE t10; SELECT last_value FROM t0_id_seq')).map(({ rows }) =>
          rows.toSorted((a, b) => a.id - b.id),
        ),
      )
    const first = await read(application)
    const writes = sample.writes.join(';')
    const contenders = {
      // From the end of one scenario to the start of the next, so the check for late writes counts too.
      async rewind() {
        const ended = await play(() => application.query(writes).then(() => performance.now()))
        return play(async () => [performance.now() - ended, await read(application)])
      },
    }
    for (const [name, way] of Object.entries(ways)) {
      contenders[name] = async () => {
        await way.client.query(writes)
        const started = performance.now()
        await way.reset()
        const time = performance.now() - started
        await way.tidy?.()
        return [time, await read(way.client)]
      }
    }
    const times = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]))
    for (let round = 0; round <= ROUNDS; round++) {
      for (const name of round % 2 ? Object.keys(times) : Object.keys(times).toReversed()) {
        if (times[name].length >= 2 && median(times[name]) > SLOW) continue
        // The other contenders' DDL empties the caches of every connection, which a run of scenarios does not.
        if (name === 'rewind' || name === 'DELETE') await contenders[name]()
        const [time, content] = await contenders[name]()
        if (content !== first) throw new Error(`${name} did not put the rows back.`)
        if (round > 0) times[name].push(time)
      }
    }
    const [ours, ...others] = Object.values(times).map(median)
    const share = `${(ours / Math.min(...others)).toFixed(3)} of the quickest${sample.target ? `, for a target of ${sample.target}` : ''}`
    row(sample.name, ...Object.entries(times).map(([name, values]) => `${name} ${describe(values, 1)} ms`), share)
  } finally {
    await Promise.all(clients.map((client) => client.end()))
    await root.close()
  }
}

const STEPS = `
  const { Before } = require('@cucumber/cucumber')
  const { stepsWith } = require('cucumber-scenario-scope')
  const db = require('cucumber-scenario-scope/postgres').definePostgres(require('pg'), { sql: 'schema.sql' })
  let started
  Before(() => void (started = performance.now()))
  stepsWith({ db }).Given('a query', async ({ db }) => {
    await db.query('TABLE t0')
    console.log('ready after', performance.now() - started)
  })`

/** From the start of the first scenario to the answer to its first query, in runs that follow one with the same files. */
async function readiness(project, sample) {
  const { cucumber } = workspace(project, 'ready', {
    'schema.sql': schemaOf(sample).join(';\n'),
    'steps.cjs': STEPS,
    'features/a.feature': 'Feature: F\nScenario: S\n* a query\n',
  })
  const times = []
  for (let run = 0; run <= Math.min(ROUNDS, 5); run++) {
    const { stdout, stderr, code } = await cucumber([])
    if (code !== 0 || !stdout.includes('1 passed')) throw new Error(stdout + stderr)
    if (run > 0) times.push(Number(/ready after (\S+)/.exec(stdout)[1]))
  }
  row(project.label, sample.name, `ready after ${describe(times, 0)} ms`)
}

/** The variable CASES chooses some of the cases by number, as in `CASES=0,2`. */
export async function rewind(projects) {
  const chosen = CASES.filter((_, index) => process.env.CASES?.includes(index) ?? true)
  for (const sample of chosen) await compare(projects[0], sample)
  for (const project of projects)
    for (const sample of chosen.filter(({ target }) => target)) await readiness(project, sample)
}
