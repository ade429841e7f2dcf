// An application whose queue makes its own schema as it starts, and polls it from then on.
const { readFileSync } = require('node:fs')
const { Pool } = require('pg')
const PgBoss = require('pg-boss')

async function start() {
  const pool = new Pool({ connectionString: process.env.DATABASE_URL })
  await pool.query(`${readFileSync('users.sql')}INSERT INTO users (name) VALUES ('admin')`)
  const boss = await new PgBoss(process.env.DATABASE_URL).start()
  await boss.createQueue('users')
  await boss.work('users', { pollingIntervalSeconds: 0.5 }, ([{ data }]) =>
    pool.query('INSERT INTO users (name) VALUES ($1)', [data.name]).then(() => {}),
  )
  require('./serve.cjs')({
    add: (name) => boss.send('users', { name }),
    list: async () => (await pool.query('TABLE users')).rows,
  })
}

start()
