// Servers for the option `server`, projects with a database, and a look at a database from a second connection.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import fs, { chmodSync, chownSync, existsSync, readdirSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import pg from 'pg'
import { definePostgres } from 'cucumber-scenario-scope/postgres'
import { registry } from '../../dist/container/declare/registry'
import { folderWith, stderrOf, suite } from '../support/helpers'
import { installation, LIBRARY, project } from '../support/project'

const DEBIAN = '/usr/lib/postgresql'
export const OLD = join(DEBIAN, readdirSync(DEBIAN).sort().at(-1), 'bin')
/** The folder of a newer PostgreSQL, from conda-forge. */
const NEW = process.env.CONDA_BIN
if (!NEW && process.env.CI) throw new Error('CONDA_BIN must name the folder with the newest PostgreSQL.')
export const VERSIONS = { Debian: OLD, ...(NEW && { 'conda-forge': NEW }) }

const idOf = (flag) => Number(execFileSync('id', [flag, 'postgres'], { encoding: 'utf8' }))
const POSTGRES_USER = process.getuid() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined

/** A folder that the server's user can enter. */
function openFolder(files = {}) {
  const folder = folderWith(files, tmpdir())
  chmodSync(folder, 0o755)
  return folder
}

export async function connected(url, work) {
  const client = new pg.Client(url)
  client.on('error', () => {})
  await client.connect()
  return work(client).finally(() => client.end())
}

export const rowsOf = (url, text, values?) => connected(url, async (client) => (await client.query(text, values)).rows)

/** Gives the enclosing `describe` a server with PostgreSQL's own settings, autovacuum among them. */
export function givenServer(binaries = OLD) {
  const server = {
    port: 0,
    urlOf: (role = 'postgres', database = 'postgres') => `postgres://${role}@127.0.0.1:${server.port}/${database}`,
    query: (text, values?) => rowsOf(server.urlOf(), text, values),
    ours: async () =>
      (await server.query("SELECT datname FROM pg_database WHERE datname ~ '^scenario' ORDER BY 1")).map(
        ({ datname }) => datname,
      ),
    ofRuns: async () => (await server.ours()).filter((name) => !name.includes('kept')),
  }
  let child
  before(async () => {
    const cwd = openFolder()
    if (POSTGRES_USER) chownSync(cwd, POSTGRES_USER.uid, POSTGRES_USER.gid)
    const options = { cwd, ...POSTGRES_USER, env: { LC_ALL: 'C' } }
    execFileSync(join(binaries, 'initdb'), ['-NUpostgres', '-Atrust', '-EUTF8', '--wal-segsize=1', 'data'], options)
    const probe = createServer().listen(0, '127.0.0.1')
    await once(probe, 'listening')
    server.port = (probe.address() as { port: number }).port
    await once(probe.close(), 'close')
    child = spawn(join(binaries, 'postgres'), ['-Ddata', '-F', '-h127.0.0.1', `-p${server.port}`, '-k', ''], options)
    await new Promise((resolve, reject) => {
      child.stderr.on('data', (chunk) => String(chunk).includes('ready to accept') && resolve(undefined))
      child.on('exit', () => reject(new Error('The server did not start.')))
    })
  })
  after(() => child.kill('SIGQUIT') && once(child, 'exit'))
  return server
}

/** Every table in its order, every sequence and every large object. */
export async function contentOf(client) {
  const { rows } = await client.query(`
    SELECT format('%I.%I', nspname, relname) AS name, relkind FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace
    WHERE relkind IN ('r', 'S') AND nspname !~ '^(pg_|information_schema|scenario_scope)' ORDER BY 1`)
  const results = await client.query(
    [
      'SELECT md5(lo_get(oid)) AS row FROM pg_largeobject_metadata ORDER BY oid',
      ...rows.map(({ name, relkind }) =>
        relkind === 'S'
          ? `SELECT ROW(last_value, is_called)::text AS row FROM ${name}`
          : `SELECT ROW(whole.*)::text AS row FROM ONLY ${name} AS whole`,
      ),
    ].join(';'),
  )
  const names = ['large objects', ...rows.map(({ name }) => name)]
  return Object.fromEntries([results].flat().map(({ rows }, index) => [names[index], rows.map(({ row }) => row)]))
}

/** What the container and the integration write to stderr, each in its own way. */
async function warningsOf(work) {
  const { writeSync } = fs
  fs.writeSync = ((descriptor, bytes, ...rest) =>
    descriptor === 2 ? (process.stderr.write(bytes), bytes.length) : writeSync(descriptor, bytes, ...rest)) as never
  let failure
  const warnings = await stderrOf(() => work().catch((error) => (failure = error)))
  fs.writeSync = writeSync
  if (failure) throw Object.assign(failure, { message: `${failure.message}\n${warnings}` })
  return warnings
}

/**
 * Gives `work` a function that plays one scenario with the database, without Cucumber, and returns the warnings.
 * A string as `sql` is the text of the one file.
 */
export function withDatabase({ sql = undefined, files = undefined, ...options }, work) {
  const db = definePostgres(pg, { sql: sql ? join(folderWith({ 'a.sql': sql }), 'a.sql') : files, ...options })
  const { root, scenario } = suite({ startTimeout: 200_000, disposeTimeout: 100_000 })
  const play = (body, name?) => scenario(async (container) => body(await container.getAsync(db)), { name })
  // A test may declare several databases, one after another.
  registry.entries.length = 0
  return warningsOf(() => work(play).finally(() => root.close()))
}

const IMPORTS = [
  `import pg from 'pg'`,
  `import { definePostgres } from 'cucumber-scenario-scope/postgres'`,
  `import { defineService } from 'cucumber-scenario-scope/service'`,
  `configure({ startTimeout: 200_000, disposeTimeout: 100_000 })`,
  `cucumber.setDefaultTimeout(100_000);`,
].join('; ')

/** Its `steps` also see `pg`, `definePostgres` and `defineService`. Its runs have a temporary folder of their own. */
export function databaseProject(options) {
  const made = project({ imports: LIBRARY + IMPORTS, ...options })
  const TMPDIR = openFolder()
  const run = (args = [], env = {}, started?, spawning = {}) =>
    made.run(args, { TMPDIR, ...env }, started, { timeout: 200_000, ...spawning })
  // `shake` and `bisect` run the suite many times.
  const cli = (args, env = {}) =>
    made.node([installation(options.version ?? 12).cli, ...args], env, undefined, { timeout: 200_000 })
  return { ...made, run, cli, TMPDIR, folders: () => readdirSync(TMPDIR).filter((name) => name.includes('postgres')) }
}

/** The processes that work in `folder` or below it, even if it has been removed. */
export function processesIn(folder) {
  return readdirSync('/proc').filter((pid) => {
    try {
      return (
        /^\d+$/.test(pid) && existsSync(`/proc/${pid}`) && fs.readlinkSync(`/proc/${pid}/cwd`).startsWith(`${folder}/`)
      )
    } catch {
      return false
    }
  })
}
