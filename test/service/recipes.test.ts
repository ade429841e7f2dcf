// The very text of the recipes, against the real things. Each scenario checks the first state, and then spoils it.
import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir, userInfo } from 'node:os'
import { join } from 'node:path'
import { expect } from 'chai'
import { createConnection } from 'mysql2/promise'
import { freePort } from '../../dist/integrations/shared/ports'
import { compile, scenarios } from '../support/project'
import { filesIn } from '../support/samples'
import { serviceProject, until } from './support'

const RECIPES = { ...filesIn('docs/recipes.md'), ...filesIn('docs/reference/other-tools.md') }
const SCENARIOS = 4

/** Gives what the steps have recorded. `other` is a second connection, as the application would have. */
async function prove(file, steps, { version = 12, files = {}, env = {} } = {}) {
  const name = file.replace(/\..*/, '')
  const suite = serviceProject({
    version,
    files: { [`${name}.js`]: compile(RECIPES[file], { esModuleInterop: true }), ...files },
    steps: `import { ${name} } from './${name}'\n${steps}`,
    feature: scenarios(...Array(SCENARIOS).fill('it is fresh')),
  })
  const { statuses, output, stderr, events } = await suite.run(['--parallel', '2'], { NODE_NO_WARNINGS: '1', ...env })
  expect([statuses, stderr], output).to.eql([Array(SCENARIOS).fill('PASSED'), ''])
  return [...new Set(events)]
}

describe('the recipe for', () => {
  it('Redis', async () => {
    const urls = await prove(
      'redis.ts',
      `stepsWith({ redis }).Given('it is fresh', async ({ redis }) => {
        const other = await require('redis').createClient({ url: redis.url }).connect()
        assert.deepEqual([await other.incr('visits'), await redis.client.get('visits')], [1, '1'])
        record(redis.url)
        await other.close()
      })`,
    )
    expect(urls.length).to.be.within(1, 2)
  })

  it('MariaDB', async () => {
    const [folder, port] = [mkdtempSync(join(tmpdir(), 'mariadb-')), await freePort()]
    const options = [
      '--no-defaults',
      `--datadir=${folder}`,
      `--user=${userInfo().username}`,
      '--innodb-log-file-size=4M',
    ]
    const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` }
    execFileSync('mariadb-install-db', [...options, '--auth-root-authentication-method=normal', '--skip-test-db'], {
      env,
      stdio: 'pipe',
    })
    const server = spawn(
      'mariadbd',
      [...options, `--port=${port}`, '--bind-address=127.0.0.1', `--socket=${folder}/socket`],
      { env },
    )
    const [ended, MYSQL_URL] = [once(server, 'exit'), `mysql://root@127.0.0.1:${port}`]
    try {
      let log = ''
      server.stderr.on('data', (chunk) => (log += chunk))
      await until(() => log.includes('ready for connections') || server.exitCode !== null)
      const files = {
        'schema.sql': `CREATE TABLE users (id int AUTO_INCREMENT PRIMARY KEY, name text);
          CREATE TABLE \`order\` (user int, FOREIGN KEY (user) REFERENCES users (id)); CREATE VIEW names AS SELECT name FROM users;`,
        'seed.sql': `INSERT INTO users (name) VALUES ('admin');`,
      }
      const steps = `stepsWith({ mariadb }).Given('it is fresh', async ({ mariadb }) => {
        const other = await require('mysql2/promise').createConnection({ uri: mariadb.url, multipleStatements: true })
        await other.query("INSERT INTO users (name) VALUES ('Ada'); INSERT INTO \`order\` VALUES (2)")
        const [[users, orders]] = await mariadb.sql.query('SELECT * FROM users; SELECT * FROM \`order\`')
        assert.deepEqual([users, orders], [[{ id: 1, name: 'admin' }, { id: 2, name: 'Ada' }], [{ user: 2 }]])
        await other.query("UPDATE users SET name = 'spoilt'")
        await other.end()
      })`
      await prove('mariadb.ts', steps, { files, env: { MYSQL_URL } })
      const admin = await createConnection(MYSQL_URL)
      expect((await admin.query("SHOW DATABASES LIKE 'test%'").finally(() => admin.end()))[0]).to.eql([])
    } finally {
      server.kill('SIGKILL')
      await ended
      rmSync(folder, { recursive: true })
    }
  })

  for (const mode of ['DELETE', 'WAL'])
    it(`a SQLite file, under an open connection in the mode ${mode}`, async () => {
      const files = {
        'sqlite.sql': `CREATE TABLE users (id INTEGER PRIMARY KEY AUTOINCREMENT, name); INSERT INTO users VALUES (1, 'admin')`,
      }
      const steps = `
        const other = defineBean({ scope: 'worker', inject: [sqlite], useFactory: (file) => new (require('node:sqlite').DatabaseSync)(file) })
        stepsWith({ other, sqlite }).Given('it is fresh', ({ other, sqlite }) => {
          other.exec("PRAGMA journal_mode = ${mode}; INSERT INTO users (name) VALUES ('Ada'); CREATE TABLE extra (a)")
          assert.deepEqual(other.prepare('SELECT id || name AS it FROM users').all().map(({ it }) => it), ['1admin', '2Ada'])
          record(sqlite)
        })`
      expect((await prove('sqlite.js', steps, { version: 13, files })).filter(existsSync)).to.eql([])
    })

  it('a mail sink', async () => {
    await prove(
      'mail.ts',
      `stepsWith({ mail }).Given('it is fresh', async ({ mail }) => {
        await require('nodemailer').createTransport(mail.url).sendMail({ from: 'a@shop.test', to: 'b@shop.test', subject: 'Welcome' })
        assert.deepEqual(mail.messages.map((message) => message.includes('Subject: Welcome')), [true])
      })`,
    )
  })

  it('a temporary folder', async () => {
    const folders = await prove(
      'folder.ts',
      `stepsWith({ folder }).Given('it is fresh', ({ folder }) => {
        require('node:fs').writeFileSync(folder + '/report', '', { flag: 'wx' })
        record(folder)
      })`,
    )
    expect([folders.length, folders.filter(existsSync)]).to.eql([SCENARIOS, []])
  })

  it('a transaction that is rolled back', async () => {
    await prove(
      'transaction.ts',
      `const db = require('cucumber-scenario-scope/postgres').definePostgres(require('pg'), { sql: 'schema.sql', keep: ['users'] })
      const once = defineBean({ scope: 'worker', eager: true, inject: [db], useFactory: ({ url }) => (process.env.DATABASE_URL = url) })
      stepsWith({ transaction }).Given('it is fresh', async ({ transaction }) => {
        await transaction.query('INSERT INTO users VALUES ($1)', ['Ada'])
        assert.deepEqual((await transaction.query('SELECT * FROM users')).rows, [{ name: 'Ada' }])
      })`,
      { files: { 'schema.sql': 'CREATE TABLE users (name text)' } },
    )
  })
})
