import { PGlite } from '@electric-sql/pglite'
import { defineBean, token } from 'cucumber-scenario-scope'
import { definePool } from 'cucumber-scenario-scope/pool'
import { Client } from 'pg'
import { MIGRATION, Postgres } from './postgres'

export interface Connection {
  query(sql: string, parameters?: unknown[]): Promise<{ rows: unknown[] }>
  close(): Promise<void>
}

export const CONNECTION = token<Connection>('Connection')
const WORKER_DATABASE = token<string>("the worker's database")

defineBean({ provide: WORKER_DATABASE, inject: [Postgres], useFactory: (postgres) => postgres.createDatabase() })

// From a pool, so that a connection on which a timed-out step may still be querying is closed and not lent again.
definePool({
  provide: CONNECTION,
  inject: [WORKER_DATABASE],
  create: (url) => (url ? connectTo(url) : startPGlite()),
  destroy: (connection) => connection.close(),
  acquireTimeout: 50_000,
  readLock: 'server-settings',
})

async function connectTo(connectionString: string): Promise<Connection> {
  const client = new Client({ connectionString })
  await client.connect()
  return { query: (sql, parameters) => client.query(sql, parameters), close: () => client.end() }
}

async function startPGlite(): Promise<Connection> {
  const database = await PGlite.create()
  await database.query(MIGRATION)
  return database
}
