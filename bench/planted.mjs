// Suites of 200 scenarios with planted causes. Most scenarios use the same step definitions as the guilty ones, on keys
// of their own. A cause is `named` where both scenarios spell out its key, and otherwise has definitions that hide it.
import { chance, featureFiles } from './workspace.mjs'

const [SCENARIOS, FILLERS, HIDDEN] = [200, 30, 12]

const STORES = {
  // A variable is one worker's, so what workers share is in a run bean.
  memory: `
    const { bean, defineBean } = require('cucumber-scenario-scope')
    const shared = defineBean({ scope: 'run', eager: true, useFactory: () => { const map = new Map(); return {
      async get(key) { return map.get(key) }, async set(key, value) { map.set(key, value) }, async delete(key) { map.delete(key) },
      async claim(key) { return !map.has(key) && Boolean(map.set(key, 'x')) } } } })
    const store = bean(shared)`,
  files: `
    const fs = require('node:fs'); fs.mkdirSync('state', { recursive: true })
    const store = {
      get: (key) => { try { return fs.readFileSync('state/' + key, 'utf8') } catch {} },
      set: (key, value) => fs.writeFileSync('state/' + key, value), delete: (key) => fs.rmSync('state/' + key, { force: true }),
      claim: (key) => { try { return !fs.writeFileSync('state/' + key, 'x', { flag: 'wx' }) } catch { return false } } }`,
  PostgreSQL: `
    const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL, allowExitOnIdle: true })
    const store = {
      get: async (key) => (await pool.query('select value from state where key = $1', [key])).rows[0]?.value,
      set: (key, value) => pool.query('insert into state values ($1, $2) on conflict (key) do update set value = $2', [key, value]),
      delete: (key) => pool.query('delete from state where key = $1', [key]),
      claim: async (key) => (await pool.query("insert into state values ($1, 'x') on conflict do nothing", [key])).rowCount === 1 }`,
}

export const RESETS = {
  memory: [],
  files: ['--reset', 'rm -rf state'],
  PostgreSQL: [
    '--reset',
    `psql -q "$DATABASE_URL" -c 'create unlogged table if not exists state (key text primary key, value text); truncate state'`,
  ],
}

const ACTIONS = `{
  async borrows(key) { await store.set(key, this.id); (this.keys ??= []).push(key) },
  async lacks(key) { assert.equal(await store.get(key), undefined) },
  async owns(key) { assert.equal(await store.get(key), this.id) },
  async finds(key) { assert.ok(await store.get(key)) },
  leaves: (key) => store.set(key, 'left'),
  wipes: (key) => store.delete(key),
  async occupies(key) { assert.ok(await store.claim(key)); await sleep(25); await store.delete(key) },
}`

const stepsFor = (store) => `
  const { Given, Before, After } = require('@cucumber/cucumber'), assert = require('node:assert'), { setTimeout: sleep } = require('node:timers/promises')
  ${STORES[store]}
  const actions = ${ACTIONS}
  Before(function () { this.id = String(Math.random()) })
  After(async function () { for (const key of this.keys ?? []) await store.delete(key) })
  Given('luck', () => assert.ok(process.env.LUCKY || Math.random() >= 0.1))
  Given('a pause of {int}', (ms) => process.env.PAUSES && sleep(ms))
${['borrows', 'lacks', 'owns', 'finds', 'leaves', 'wipes', 'occupies']
  .flatMap((action) => [
    `Given('it ${action} {word}', function (key) { return actions.${action}.call(this, key) })`,
    ...Array.from(
      { length: HIDDEN },
      (_, n) =>
        `Given('it ${action} secret number ${n}', function () { return actions.${action}.call(this, 'secret${n}') })`,
    ),
  ])
  .join('\n')}
${Array.from({ length: FILLERS }, (_, n) => `Given('filler ${n} with {int}', (_) => {})`).join('\n')}`

// The steps of the victim and of the other scenario, and the one after which the other is stopped. Pauses only make an
// ordinary parallel run collide.
const KINDS = {
  after: (key) => ({ victim: [`it lacks ${key}`], other: [`it leaves ${key}`] }),
  without: (key) => ({ victim: [`it finds ${key}`], other: [`it leaves ${key}`] }),
  twice: (key) => ({ victim: [`it lacks ${key}`, `it leaves ${key}`] }),
  borrowed: (key) => ({
    victim: ['a pause of 150', `it lacks ${key}`],
    other: [`it borrows ${key}`, 'a pause of 400'],
    step: `it borrows ${key}`,
  }),
  wiped: (key) => ({
    victim: [`it borrows ${key}`, 'a pause of 400', `it owns ${key}`],
    other: ['a pause of 150', `it wipes ${key}`],
    step: `it wipes ${key}`,
  }),
  overwritten: (key) => ({
    victim: [`it borrows ${key}`, 'a pause of 300', `it owns ${key}`],
    other: ['a pause of 150', `it borrows ${key}`, 'a pause of 400'],
    step: `it borrows ${key}`,
  }),
  port: (key) => ({ victim: [`it occupies ${key}`], other: [`it occupies ${key}`] }),
  flaky: () => ({ victim: ['luck'] }),
}

export function plantedSuite(store, seed, kinds, { sideBySide = false } = {}) {
  const { below } = chance(seed)
  const filler = () => `filler ${below(FILLERS)} with ${below(50)}`
  const padded = (steps) => [
    ...Array.from({ length: below(3) }, filler),
    ...steps,
    ...Array.from({ length: below(2) }, filler),
  ]
  const causes = kinds.map((kind, index) => ({
    kind,
    name: `${kind} ${index}`,
    ...KINDS[kind](below(2) ? `key${index}` : `secret number ${index}`),
  }))
  const blocks = Array.from(
    { length: SCENARIOS - causes.reduce((sum, { other }) => sum + (other ? 2 : 1), 0) },
    (_, index) => [
      {
        name: `innocent ${index}`,
        steps: padded(below(2) ? [`it borrows own${index}`, `it owns own${index}`] : [`it lacks own${index}`]),
      },
    ],
  )
  for (const { kind, name, victim, other } of causes) {
    const pair = [
      { name: `victim of ${name}`, steps: padded(victim) },
      ...(other ? [{ name: `cause of ${name}`, steps: padded(other) }] : []),
    ]
    // As written, the suite passes.
    if (kind === 'without') pair.reverse()
    const places = pair.map(() => below(blocks.length)).sort((one, two) => one - two)
    if (sideBySide) blocks.splice(places[0], 0, pair)
    else pair.forEach((scenario, at) => blocks.splice(places[at] + at, 0, [scenario]))
  }
  return { causes, files: { 'steps.cjs': stepsFor(store), ...featureFiles(blocks.flat()) } }
}
