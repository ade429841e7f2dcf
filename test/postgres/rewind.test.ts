// The rewind against a new copy, which a plain client makes from the same text and which has none of our triggers.
import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { expect } from 'chai'
import type { TableChanges } from 'cucumber-scenario-scope/postgres'
import { chance, generateSchema, generateWrite } from './generate'
import { connected, contentOf, givenServer, rowsOf, VERSIONS, withDatabase } from './support'

const SEED = Number(process.env.SEED ?? 1)
const ROUNDS = Number(process.env.ROUNDS ?? 40)

/** How many rows came and went, counted without the journal. */
function difference(first, now) {
  let [came, went] = [0, 0]
  for (const name of Object.keys(first).filter((name) => !/large objects|_seq"?$|unused|falling/.test(name))) {
    const left = new Map()
    for (const row of first[name]) left.set(row, (left.get(row) ?? 0) + 1)
    for (const row of now[name]) left.set(row, (left.get(row) ?? 0) - 1)
    for (const count of left.values()) [came, went] = [came + Math.max(0, -count), went + Math.max(0, count)]
  }
  return { came, went }
}

async function prove(seed, options, reference, isSuperuser = true) {
  const random = chance(seed)
  const version = parseInt(
    /\d+/.exec(execFileSync(join(options.binaries, 'postgres'), ['-V'], { encoding: 'utf8' }))[0],
  )
  const { sql, tables } = generateSchema(random, { count: 20, version, isSuperuser })
  await reference.query(`CREATE DATABASE reference_${seed}`)
  const referenceUrl = reference.urlOf('postgres', `reference_${seed}`)
  await rowsOf(referenceUrl, sql)
  const first = await connected(referenceUrl, contentOf)
  const succeeded = new Set()

  const warnings = await withDatabase({ sql, ...options }, async (play) => {
    const url = await play((db) => db.url)
    await connected(url, (application) =>
      connected(url, async (reader) => {
        for (let round = 0; round < ROUNDS; round++) {
          const writes = Array.from({ length: 1 + random.below(10) }, () => generateWrite(random, tables))
          const story = `seed ${seed}, round ${round}:\n${writes.map(({ sql }) => sql).join(';\n')}\n`
          await play(async (db) => {
            for (const { kind, sql } of writes) {
              await application.query(sql).then(
                () => succeeded.add(kind),
                (error) => {
                  // Only a broken constraint, or a statement that the table's kind rules out.
                  expect(error.code, `${error.message} in ${sql}`).to.match(/^(23|0A|42809|428C9)/)
                  return application.query('ROLLBACK')
                },
              )
            }
            const { came, went } = difference(first, await contentOf(reader))
            const changes = Object.values<TableChanges>(await db.changes())
            const total = (kind) => changes.reduce((sum, table) => sum + table[kind].length, 0)
            expect(total('added') - total('removed'), story).to.equal(came - went)
            expect(total('added') + total('changed'), story).to.be.at.least(came)
          })
          expect(await contentOf(reader), story).to.eql(first)
        }
        // The application has cached numbers of this one.
        await play(async () => {
          expect((await application.query("SELECT nextval('public.falling')")).rows).to.eql(
            await rowsOf(referenceUrl, "SELECT nextval('falling')"),
          )
        })
      }),
    )
  })
  expect(warnings).to.equal('')
  expect(succeeded.size).to.be.at.least(13)
}

Object.entries(VERSIONS).forEach(([name, binaries], index) => {
  describe(`the rewind on the PostgreSQL of ${name} gives every table in its order, and every sequence`, () => {
    const server = givenServer(binaries)
    const seed = SEED * 10 + index * 3

    it('on a private server', () => prove(seed, { binaries }, server))

    it('on a given server', () => prove(seed + 1, { binaries, server: server.urlOf() }, server))

    it('for a role that is no superuser', async () => {
      await server.query('CREATE ROLE tester LOGIN CREATEDB; GRANT SET ON PARAMETER session_replication_role TO tester')
      await prove(seed + 2, { binaries, server: server.urlOf('tester') }, server, false)
    })
  })
})
