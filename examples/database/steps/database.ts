import { PGlite } from '@electric-sql/pglite'
import { Component, defineAuditProbe, PostConstruct, PreDestroy, token } from 'cucumber-scenario-scope'
import { definePool } from 'cucumber-scenario-scope/pool'
import { Client } from 'pg'
import { MIGRATION, Postgres } from './postgres'

export interface Connection {
  query(sql: string, parameters?: unknown[]): Promise<{ rows: unknown[] }>
  close(): Promise<void>
}

export const CONNECTION = token<Connection>('Connection')

/** One for each worker: a copy of the migrated template, or else PGlite, which is its own only connection. */
@Component()
class Database {
  #url = ''
  #embedded: PGlite | undefined

  constructor(private readonly postgres: Postgres) {}

  @PostConstruct()
  async create(): Promise<void> {
    this.#url = await this.postgres.createDatabase()
    if (this.#url) return
    this.#embedded = await PGlite.create()
    await this.#embedded.query(MIGRATION)
  }

  async connect(): Promise<Connection> {
    const embedded = this.#embedded
    if (embedded) return { query: (sql, parameters) => embedded.query(sql, parameters), close: async () => {} }
    const client = new Client({ connectionString: this.#url })
    await client.connect()
    return { query: (sql, parameters) => client.query(sql, parameters), close: () => client.end() }
  }

  @PreDestroy()
  async close(): Promise<void> {
    await this.#embedded?.close()
  }
}

// From a pool, so that a connection on which a timed-out step may still be querying is closed and not lent again.
definePool({
  provide: CONNECTION,
  inject: [Database],
  create: (database) => database.connect(),
  destroy: (connection) => connection.close(),
  readLock: 'server-settings',
})

// Read only while the audit is on.
defineAuditProbe({
  name: 'the table of members',
  inject: [Database],
  async read(database) {
    const connection = await database.connect()
    return (await connection.query('SELECT * FROM example_members ORDER BY name').finally(connection.close)).rows
  },
})
