// A server that is somebody else's: checks that our role may work there, and drops what ended runs have left.
import { mask, ScenarioScopeError } from '../../../index'
import { codeOf, identifier, messageOf, PgSession, type Pg } from '../session'

const OLDEST_VERSION = 14
const KEPT_DAYS = 7
const NOT_PERMITTED = '42501'

/** The databases of one run, and a template that is kept between runs. No other name is ever dropped. */
const OF_A_RUN = /^scenario_scope_([0-9a-f]{16})_\d+$/
const KEPT = /^scenario_scope_kept_([0-9a-f]{16})_([0-9a-f]{16})$/

/** The URL in what the option `server` gave. `undefined` asks for a private server. */
export function serverUrlOf(given: unknown): string | undefined {
  if (given === undefined || given === '') return undefined
  const bean = Object(given) as { url?: unknown; getConnectionUri?(): unknown }
  const url = String(bean.url ?? bean.getConnectionUri?.() ?? given)
  if (/^postgres(ql)?:\/\//.test(url)) return url
  throw new ScenarioScopeError(
    'The option "server" of definePostgres is no URL of a PostgreSQL server.',
    'give postgresql://user:password@host:port/database, or a run bean that is such a string or has it as its url.',
  )
}

export async function openGivenServer(pg: Pg, url: string): Promise<PgSession> {
  const session = await PgSession.open(pg, url).catch((error: unknown) => {
    const shown = mask(url.replace(/(\/\/[^:@/]*):.*@/s, '$1@').replace(/\?.*/s, ''))
    throw new ScenarioScopeError(
      `The PostgreSQL server at ${shown} cannot be used: ${messageOf(error)}`,
      'start it, correct the option "server" of definePostgres, or leave that out to get a private server.',
    )
  })
  try {
    await checkRights(session)
    return session
  } catch (error) {
    await session.close()
    throw error
  }
}

async function checkRights(session: PgSession): Promise<void> {
  const [role] = await session.rows(`
    SELECT rolname, rolsuper OR rolcreatedb AS creates, current_setting('server_version_num')::int / 10000 AS version
    FROM pg_roles WHERE rolname = current_user`)
  const [name, version] = [identifier(role?.rolname as string), Number(role?.version)]
  if (version < OLDEST_VERSION)
    throw new ScenarioScopeError(`The server is PostgreSQL ${version}.`, `use version ${OLDEST_VERSION} or later.`)
  const grants = role?.creates === 't' ? [] : [`ALTER ROLE ${name} CREATEDB;`]
  await session.rows("SELECT set_config('session_replication_role', 'replica', true)").catch((error: unknown) => {
    if (codeOf(error) !== NOT_PERMITTED) throw error
    grants.push(
      version < 15 ? `ALTER ROLE ${name} SUPERUSER;` : `GRANT SET ON PARAMETER session_replication_role TO ${name};`,
    )
  })
  if (grants.length === 0) return
  throw new ScenarioScopeError(
    `The role ${name} lacks the rights to make databases and to put their rows back.`,
    `have a superuser run: ${grants.join(' ')}`,
  )
}

/** A run shows that it is alive, and which template it uses, in the name of a connection. Every role can read those. */
export async function announce(session: PgSession, run: string, key = ''): Promise<void> {
  await session.rows("SELECT set_config('application_name', $1, false)", [`scenario-scope ${run} ${key}`])
}

/** Drops the databases of runs that are over, the older templates of `owner`, and those that nobody has used for days. */
export async function sweepDatabases(session: PgSession, owner: string): Promise<void> {
  const databases = await session.rows<{ datname: string; note: string | null }>(`
    SELECT datname, shobj_description(oid, 'pg_database') AS note FROM pg_database
    WHERE datname ~ '^scenario_scope_' AND pg_has_role(datdba, 'USAGE')`)
  // Read after the databases: a run announces itself before it makes one.
  const alive = (
    await session.column("SELECT application_name FROM pg_stat_activity WHERE application_name ~ '^scenario-scope '")
  ).join()
  for (const { datname, note } of databases) {
    const [, keptFor, key] = KEPT.exec(datname) ?? []
    const isOutdated =
      keptFor === owner || Date.now() - Date.parse(note?.split(' ').at(-1) ?? '') > KEPT_DAYS * 86_400_000
    const id = OF_A_RUN.exec(datname)?.[1] ?? (isOutdated ? key : undefined)
    // Another run may be dropping it too.
    if (id && !alive.includes(id)) await dropDatabase(session, datname).catch(() => {})
  }
}

export async function noteUse(session: PgSession, template: string): Promise<void> {
  const note = `A template of cucumber-scenario-scope, which is safe to drop. Last used ${new Date().toISOString()}`
  await session.rows(`COMMENT ON DATABASE ${template} IS '${note}'`)
}

export async function dropDatabase(session: PgSession, name: string): Promise<void> {
  try {
    await session.rows(`DROP DATABASE IF EXISTS ${name} WITH (FORCE)`)
  } catch (error) {
    if (codeOf(error) !== NOT_PERMITTED) throw error
    // With FORCE, a role that is no superuser may not end an autovacuum worker. Without it, the server ends that itself.
    const ours = 'pg_stat_activity WHERE datname = $1 AND usename = current_user'
    await session.rows(`SELECT pg_terminate_backend(pid) FROM ${ours}`, [name])
    await session.rows(`DROP DATABASE IF EXISTS ${name}`)
  }
}
