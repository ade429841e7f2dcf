// A knexfile, and an application that migrates as it starts.
const migration = {
  async up(knex) {
    await knex.schema.createTable('users', (table) => [table.increments(), table.text('name')])
    await knex('users').insert({ name: 'admin' })
  },
  down: (knex) => knex.schema.dropTable('users'),
}
const migrationSource = {
  getMigrations: async () => ['users'],
  getMigrationName: String,
  getMigration: () => migration,
}
module.exports = { client: 'pg', connection: process.env.DATABASE_URL, migrations: { migrationSource } }

if (require.main === module) {
  const knex = require('knex')(module.exports)
  const users = { add: (name) => knex('users').insert({ name }), list: () => knex('users') }
  knex.migrate.latest().then(() => require('./serve.cjs')(users))
}
