// Drizzle makes a pool that has no error listener and is never closed.
const { mkdirSync, readFileSync, writeFileSync } = require('node:fs')
const { drizzle } = require('drizzle-orm/node-postgres')
const { migrate } = require('drizzle-orm/node-postgres/migrator')
const { pgTable, serial, text } = require('drizzle-orm/pg-core')

const users = pgTable('users', { id: serial().primaryKey(), name: text() })
const options = { migrationsFolder: 'drizzle' }

exports.migrateAt = (url) => {
  mkdirSync('drizzle/meta', { recursive: true })
  writeFileSync('drizzle/meta/_journal.json', JSON.stringify({ entries: [{ idx: 0, when: 1, tag: '0000_users' }] }))
  writeFileSync('drizzle/0000_users.sql', `${readFileSync('users.sql')}INSERT INTO users (name) VALUES ('admin');`)
  return migrate(drizzle(url), options)
}

if (require.main === module) {
  const db = drizzle(process.env.DATABASE_URL)
  const routes = { add: (name) => db.insert(users).values({ name }), list: () => db.select().from(users) }
  migrate(db, options).then(() => require('./serve.cjs')(routes))
}
