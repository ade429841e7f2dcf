import pg from 'pg'
import { defineBean, stepsWith, value } from 'cucumber-scenario-scope'
import { definePostgres } from 'cucumber-scenario-scope/postgres'

const server = defineBean({ scope: 'run', useFactory: () => ({ url: 'postgresql://localhost' }) })
const db = definePostgres(pg, { sql: ['a.sql'], server, migrate: (url) => url.length })
// Without @types/pg, the module has no type.
const untyped = definePostgres(JSON.parse(''), { server: value('database.url', '') })

stepsWith({ db, untyped }).Then('there is a user', async ({ db, untyped }) => {
  const { rows, fields } = await db.query<{ name: string }>('TABLE users')
  const other = await untyped.query<{ id: number }>('SELECT $1 AS id', [1])
  // @ts-expect-error The row has no such column.
  void rows[0].age
  return [rows[0].name.trim(), fields.length, other.rows[0].id.toFixed(), (await db.changes()).users.changed[0].before]
})

// @ts-expect-error There is no such option.
definePostgres(pg, { files: 'a.sql' })
// @ts-expect-error A number is no server.
definePostgres(pg, { server: defineBean({ scope: 'run', useFactory: () => 5432 }) })
