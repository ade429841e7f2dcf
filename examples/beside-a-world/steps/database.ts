// A worker's own database, on the server at DATABASE_URL.
import { randomUUID } from 'node:crypto'
import { readFile } from 'node:fs/promises'
import pg from 'pg'

const sqlOf = (file: string) => readFile(`../database/app/db/${file}`, 'utf8')

export async function createDatabase(serverUrl: string) {
  const name = `shop_${randomUUID().slice(0, 8)}`
  const admin = new pg.Pool({ connectionString: serverUrl })
  await admin.query(`CREATE DATABASE ${name}`)
  const url = new URL(`/${name}`, serverUrl).href
  const client = new pg.Client(url)
  await client.connect()
  await client.query(await sqlOf('1-schema.sql'))
  const seed = await sqlOf('2-teas.sql')
  // In this order TRUNCATE locks confirmations first, as the background job does, so the two cannot deadlock.
  const { rows } = await client.query("SELECT tablename FROM pg_tables WHERE schemaname = 'public' ORDER BY 1")
  const tables: string[] = rows.map(({ tablename }) => tablename)
  return {
    url,
    query: (sql: string, values?: unknown[]) => client.query(sql, values),
    reset: () => client.query(`TRUNCATE ${tables.join()} RESTART IDENTITY; ${seed}`),
    async dump() {
      const lines = []
      for (const table of tables) lines.push(`${table} ${JSON.stringify((await client.query(`TABLE ${table}`)).rows)}`)
      return lines
    },
    async drop() {
      await client.end()
      await admin.query(`DROP DATABASE ${name} WITH (FORCE)`)
      await admin.end()
    },
  }
}
