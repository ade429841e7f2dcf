// Generated suites that resemble real ones, for the tests and benchmarks of `bisect` and `shake`. They have a server
// from a run hook, Before and After hooks, steps from a loop and a wrapper, and innocents that look guilty.
// Each step and hook writes what it did to the file that EVENTS names.

const LOOPED = 16

const STEPS = `
  const cucumber = require('@cucumber/cucumber'), assert = require('node:assert/strict'), fs = require('node:fs')
  const { createServer } = require('node:net'), { once } = require('node:events'), { setTimeout: sleep } = require('node:timers/promises')
  const { Given, Before, After, BeforeAll, AfterAll, setDefaultTimeout } = cucumber
  const { EVENTS, START_UP, PORT, OWN_PORTS, MEET, REPORT } = process.env
  const record = (event) => EVENTS && fs.appendFileSync(EVENTS, event + '\\n')
  if (START_UP) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Number(START_UP))
  setDefaultTimeout(60000)
  fs.mkdirSync('state', { recursive: true })
  const step = (text, code) => Given(text, async function () {
    record('step ' + this.name + ': ' + text)
    try { await code.call(this) } catch (error) { record('failed ' + this.name); throw error }
  })
  const listen = async (port) => { const server = createServer(); await once(server.listen(port, '127.0.0.1'), 'listening'); return server }
  const close = (server) => server && once(server.close(), 'close')
  const [mark, dirt] = ['state/run-' + require('node:crypto').randomUUID(), new Set()]
  let application, logins = 0
  BeforeAll(async () => { application = await listen(Number(process.env.APPLICATION_PORT ?? 0)); fs.writeFileSync(mark, '') })
  AfterAll(async () => { await close(application); fs.rmSync(mark, { force: true }) })
  Before(function ({ pickle, testCaseStartedId }) {
    Object.assign(this, { name: pickle.name, id: testCaseStartedId, files: ['state/scenario-' + testCaseStartedId] })
    fs.writeFileSync(this.files[0], '')
  })
  After(async function () { await close(this.server); for (const file of this.files) fs.rmSync(file, { force: true }) })

  for (let page = 0; page < ${LOOPED}; page++) step('page ' + page + ' opens', () => {})
  step('a code is issued', function () { this.expires = Date.now() + 1000 })
  step('the code is redeemed', function () { assert.ok(Date.now() < this.expires, 'the code has expired') })
  step('a slow report is made', () => sleep(1200))
  step('a moment passes', () => sleep(Number(process.env.MOMENT ?? 0)))
  step('a user logs in', () => assert.ok(++logins <= 10, 'too many logins'))
  step('the key is set', () => assert.ok(!process.env.NO_KEY, 'the key is missing'))
  step('maintenance begins', function () { this.files.push('state/maintenance'); fs.writeFileSync('state/maintenance', '') })
  step('a ticket is filed', function () { assert.ok(!fs.existsSync('state/maintenance'), 'ticket ' + this.id + ' was refused') })
  step('the mock server starts', async function () { this.server = await listen(OWN_PORTS ? 0 : Number(PORT)) })
  step('the mock server is used once', async () => { const server = await listen(OWN_PORTS ? 0 : Number(PORT)); await sleep(60); await close(server) })
  step('the locale is changed', function () { dirt.add('locale'); this.undo = 'locale' })
  step('a price is shown', () => assert.ok(!dirt.has('locale'), 'the price is in another locale'))
  step('the queue is closed', function () { dirt.add('queue'); this.undo = 'queue' })
  // Cucumber writes its report in the background. With REPORT, a crash waits until its scenario has got there.
  const reported = async (id) => { while (REPORT && !fs.readFileSync(REPORT, 'utf8').includes('"testCaseStartedId":"' + id)) await sleep(10) }
  step('a job is queued', async function () { if (dirt.has('queue')) { await reported(this.id); record('failed ' + this.name); this.files.forEach((it) => fs.rmSync(it)); fs.rmSync(mark); process.exit(1) } })
  After(function () { if (process.env.UNDO) { dirt.delete(this.undo); logins = 0 } })
  // With MEET, the cause waits until so many victims have had their turn, so that an ordinary run collides at any speed.
  const haveMet = () => fs.existsSync('turns') && fs.statSync('turns').size >= Number(MEET)
  const until = async (isSo) => { while (MEET && !isSo() && !haveMet()) await sleep(10) }
  step('the work is done', () => (MEET && fs.writeFileSync('begun', ''), until(haveMet)))
  step('a customer arrives', () => until(() => fs.existsSync('begun')))
  After(function () { if (MEET && this.name.startsWith('victim')) fs.appendFileSync('turns', 'x') })
`

/** The steps of the cause and of each victim. */
const CAUSES = {
  maintenance: [
    ['maintenance begins', 'the work is done'],
    ['a customer arrives', 'a ticket is filed'],
  ],
  port: [
    ['the mock server starts', 'the work is done'],
    ['a customer arrives', 'the mock server starts'],
  ],
  'port within a step': [['the mock server is used once'], ['the mock server is used once']],
  locale: [['the locale is changed'], ['a price is shown']],
  crash: [['the queue is closed'], ['a job is queued']],
}

const DECOYS = {
  expiry: [['a code is issued', 'the code is redeemed'], ['a slow report is made']],
  logins: [['the key is set', 'a user logs in']],
}

/**
 * `cause` and each of `decoys` is a key above. The cause comes before its victims if `isFirst`, and otherwise after them,
 * where the suite passes as it is. `tags` has the tags of scenarios, by name.
 */
export function realisticSuite(seed, { cause, victims = 1, innocents = 6, decoys = [], isFirst = false, tags = {} }) {
  let state = seed * 7919 + 104729
  const below = (limit) => (state = (state * 48271) % 2147483647) % limit
  const page = () => `page ${below(LOOPED)} opens`
  const scenarios = Array.from({ length: innocents }, (_, at) => [
    `innocent ${at}`,
    [page(), 'a moment passes', page()],
  ])
  const [causing, suffering] = CAUSES[cause] ?? []
  const guilty = causing ? Array.from({ length: victims }, (_, at) => [`victim ${at}`, [page(), ...suffering]]) : []
  if (causing) guilty[isFirst ? 'unshift' : 'push'](['cause', [page(), ...causing]])
  const insert = (some) => {
    const places = some.map(() => below(scenarios.length + 1)).sort((one, other) => one - other)
    some.forEach((scenario, at) => scenarios.splice(places[at] + at, 0, scenario))
  }
  insert(guilty)
  insert(decoys.flatMap((kind) => DECOYS[kind].map((steps, at) => [`innocent ${kind} ${at}`, steps])))
  const lines = ['Feature: Shop']
  const names = {}
  for (const [name, steps] of scenarios) {
    names[`features/shop.feature:${lines.push(tags[name] ?? '', `Scenario: ${name}`)}`] = name
    lines.push(...steps.map((text) => `* ${text}`))
  }
  return { names, files: { 'steps.cjs': STEPS, 'features/shop.feature': `${lines.join('\n')}\n` } }
}

/** The findings in a command's output, each with the scenarios that it names and the tags that it advises. */
export function findingsIn(stdout, names) {
  const named = (text) => [...new Set(text.match(/features\/shop\.feature:\d+/g))].map((place) => names[place])
  return stdout
    .split('\n\n')
    .filter((text) => text.includes('\nReproduce it with:\n'))
    .map((text) => {
      const advice = [...text.matchAll(/^ {2}(@\S+) on (.*)$/gm)]
      const tags = Object.fromEntries(advice.flatMap(([, tag, places]) => named(places).map((name) => [name, tag])))
      return { text, tags, names: named(text).sort() }
    })
}

/** A port on this machine that nothing listens on now. */
export async function freePort() {
  const [{ createServer }, { once }] = await Promise.all([import('node:net'), import('node:events')])
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return String(port)
}
