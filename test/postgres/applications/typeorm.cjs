// A data source for TypeORM's command, and an application that dies if the schema differs from its entities.
const assert = require('node:assert/strict')
const { DataSource, EntitySchema } = require('typeorm')

const User = new EntitySchema({
  name: 'users',
  columns: { id: { type: 'int', primary: true, generated: true }, name: { type: 'text' } },
})

class Users1700000000000 {
  async up(runner) {
    await runner.query('CREATE TABLE users (id serial PRIMARY KEY, name text NOT NULL)')
    await runner.query("INSERT INTO users (name) VALUES ('admin')")
  }
}

const source = new DataSource({
  ...{ type: 'postgres', url: process.env.DATABASE_URL, entities: [User], migrations: [Users1700000000000] },
  ...(require.main === module && { migrationsRun: true, synchronize: true }),
})
exports.source = source

async function list() {
  assert.deepEqual((await source.driver.createSchemaBuilder().log()).upQueries, [])
  assert.equal(await source.showMigrations(), false)
  return source.manager.find(User)
}

if (require.main === module)
  source.initialize().then(() => require('./serve.cjs')({ add: (name) => source.manager.save(User, { name }), list }))
