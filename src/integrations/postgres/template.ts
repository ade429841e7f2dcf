// The run's migrated database, and the server that it is on. Workers ask it for copies.
import { randomBytes } from 'node:crypto'
import { hashOf, type Migration } from './migration/migration'
import { announce, dropDatabase, noteUse, openGivenServer, serverUrlOf, sweepDatabases } from './server/given-server'
import { PrivateServer } from './server/private-server'
import { codeOf, identifier, literal, NO_LIMITS, PgSession, withDatabase, type Pg } from './session'

const PRIVATE_TEMPLATE = 'scenario_scope_template'
const DUPLICATE = ['42P04', '23505']

/** A copy does not inherit what `ALTER DATABASE ... SET` has set. */
const DATABASE_SETTINGS = `
  SELECT (SELECT rolname FROM pg_roles WHERE oid = setrole) AS role, unnest(setconfig) AS setting FROM pg_db_role_setting
  WHERE setdatabase = (SELECT oid FROM pg_database WHERE datname = $1)`

export interface DatabaseCopy {
  readonly name: string
  readonly url: string
}

/** A run bean, so every method is async. */
export class Template {
  readonly #pg: Pg
  readonly #run = randomBytes(8).toString('hex')
  /** The databases of this run that have not been dropped. A worker that crashes drops none. */
  readonly #made = new Set<string>()
  #count = 0
  #serverUrl = ''
  #name = PRIVATE_TEMPLATE
  #privateServer: PrivateServer | undefined
  /** On a given server, tells other runs that this one is alive. */
  #presence: PgSession | undefined

  private constructor(pg: Pg) {
    this.#pg = pg
  }

  static async open(pg: Pg, migration: Migration, server: unknown, binaries: string | undefined): Promise<Template> {
    const [template, url] = [new Template(pg), serverUrlOf(server)]
    try {
      await (url ? template.#openOn(url, migration) : template.#openPrivately(binaries, migration))
      return template
    } catch (error) {
      await template.close().catch(() => {})
      throw error
    }
  }

  async copy(): Promise<DatabaseCopy> {
    const name = this.#newName()
    await this.#administer(async (session) => {
      // Copying files needs two checkpoints, which are quick only where nothing is synced.
      const version = Number(await session.value('SHOW server_version_num'))
      const strategy = this.#privateServer && version >= 150_000 ? 'STRATEGY file_copy' : ''
      await session.rows(`CREATE DATABASE ${name} TEMPLATE ${this.#name} ${strategy}`)
      for (const { role, setting } of await session.rows(DATABASE_SETTINGS, [this.#name])) {
        const [key = '', value = ''] = (setting as string).split(/=(.*)/s)
        await session.batch([
          `SELECT set_config(${literal(key)}, ${literal(value)}, true)`,
          `ALTER ${role ? `ROLE ${identifier(role)} IN` : ''} DATABASE ${name} SET ${identifier(key)} FROM CURRENT`,
        ])
      }
    })
    return { name, url: withDatabase(this.#serverUrl, name) }
  }

  async drop(name: string): Promise<void> {
    await this.#administer((session) => dropDatabase(session, name))
    this.#made.delete(name)
  }

  async close(): Promise<void> {
    if (this.#privateServer) return this.#privateServer.close()
    try {
      await Promise.all([...this.#made].map((name) => this.drop(name)))
    } finally {
      await this.#presence?.close()
    }
  }

  async #openPrivately(binaries: string | undefined, migration: Migration): Promise<void> {
    const server = (this.#privateServer = new PrivateServer(binaries))
    const { key } = migration
    const kept = key && (await server.startKept(key))
    this.#serverUrl = kept || (await server.startEmpty())
    if (kept) return
    await this.#build(PRIVATE_TEMPLATE, migration)
    if (key) this.#serverUrl = await server.keepAs(key)
  }

  async #openOn(url: string, migration: Migration): Promise<void> {
    this.#serverUrl = url
    const session = (this.#presence = await openGivenServer(this.#pg, url))
    await session.rows(NO_LIMITS)
    // Another role could not copy this one's template.
    const owner = hashOf([migration.owner, await session.value('SELECT current_user')])
    const key = migration.key && hashOf([owner, migration.key])
    await announce(session, this.#run, key)
    // The runs of one suite take turns, so that it is migrated once, and no template is dropped as another run finds it.
    await session.rows('SELECT pg_advisory_lock(hashtext($1))', [`scenario-scope ${owner}`])
    await sweepDatabases(session, owner)
    this.#name = key ? `scenario_scope_kept_${owner}_${key}` : this.#newName()
    if (key) await this.#findOrKeep(session, migration)
    await session.rows('SELECT pg_advisory_unlock_all()')
    if (!key) await this.#build(this.#name, migration)
  }

  /** It gets its lasting name only when it is complete. */
  async #findOrKeep(session: PgSession, migration: Migration): Promise<void> {
    if (!(await session.value('SELECT 1 FROM pg_database WHERE datname = $1', [this.#name]))) {
      const unfinished = this.#newName()
      await this.#build(unfinished, migration)
      await session.rows(`ALTER DATABASE ${unfinished} RENAME TO ${this.#name}`).catch((error: unknown) => {
        // An advisory lock holds within one database, and another run may have connected to another.
        if (!DUPLICATE.includes(codeOf(error) ?? '')) throw error
      })
    }
    await noteUse(session, this.#name)
  }

  async #build(name: string, migration: Migration): Promise<void> {
    await this.#administer((session) => session.rows(`CREATE DATABASE ${name} TEMPLATE template0`))
    await migration.run(withDatabase(this.#serverUrl, name), name)
    await this.#administer(async (session) => {
      await session.rows(`ALTER DATABASE ${name} ALLOW_CONNECTIONS false`)
      const others = 'pg_stat_activity WHERE datname = $1 AND usesysid IS NOT NULL'
      await session.rows(`SELECT pg_terminate_backend(pid) FROM ${others}`, [name])
    })
  }

  #newName(): string {
    const name = `scenario_scope_${this.#run}_${this.#count++}`
    this.#made.add(name)
    return name
  }

  #administer<T>(work: (session: PgSession) => Promise<T>): Promise<T> {
    return PgSession.during(this.#pg, this.#serverUrl, async (session) => {
      await session.rows(NO_LIMITS)
      return work(session)
    })
  }
}
