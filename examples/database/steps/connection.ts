import { setDefaultTimeout } from '@cucumber/cucumber'
import { PGlite } from '@electric-sql/pglite'
import { configure, token, value } from 'cucumber-scenario-scope'
import { definePool } from 'cucumber-scenario-scope/pool'
import { Client } from 'pg'

configure({ properties: 'database.yaml' })
// PGlite starts during the first step that needs it.
setDefaultTimeout(60_000)

export interface Connection {
  query(sql: string, parameters?: unknown[]): Promise<{ rows: unknown[] }>
  close(): Promise<void>
}

export const CONNECTION = token<Connection>('Connection')

// From a pool, so that a connection on which a timed-out step may still be querying is closed and not lent again.
definePool({
  provide: CONNECTION,
  inject: [value<string>('databaseUrl')],
  create: async (url) => migrate(url ? await connectTo(url) : await PGlite.create()),
  destroy: (connection) => connection.close(),
  acquireTimeout: 50_000,
})

async function connectTo(connectionString: string): Promise<Connection> {
  const client = new Client({ connectionString })
  await client.connect()
  return { query: (sql, parameters) => client.query(sql, parameters), close: () => client.end() }
}

async function migrate(connection: Connection): Promise<Connection> {
  // The lock keeps two workers from creating the table at once.
  await connection.query(`DO $$ BEGIN
    PERFORM pg_advisory_xact_lock(0);
    CREATE TABLE IF NOT EXISTS example_members (name text NOT NULL);
  END $$`)
  return connection
}
