// Plain cucumber-js suites whose scenarios spoil each other, for `bisect` and `shake`.
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { execute, installation, project } from './project'
import { findingsIn, realisticSuite } from './realistic.mjs'

// A file is seen by all workers, and a variable by one.
const STEPS = `
  const { existsSync, writeFileSync, rmSync, readFileSync } = require('node:fs')
  const dirt = new Set()
  cucumber.setDefaultTimeout(Number(process.env.TIMEOUT ?? 5000))
  cucumber.Given(/^harmless.*$/, () => {})
  cucumber.Given('wait {int}', (ms) => process.env.QUICK || sleep(ms))
  cucumber.Given('wait for {word}', { timeout: -1 }, async (file) => { while (!process.env.QUICK && !existsSync(file)) await sleep(20) })
  cucumber.After(({ result }) => { if (result.status === 'FAILED' && !process.env.QUICK) writeFileSync('failure', '') })
  cucumber.Given('spill {word}', (what) => void dirt.add(what))
  cucumber.Given('no {word}', (what) => assert.ok(!dirt.has(what), 'spilt'))
  cucumber.Given('need {word}', (what) => assert.ok(dirt.has(what), 'missing'))
  cucumber.Given('close the {word}', function (what) { writeFileSync((this.closed = what) + '.state', '') })
  cucumber.Given('the {word} is open', (what) => assert.ok(!existsSync(what + '.state'), what + ' is closed'))
  cucumber.Given('litter the {word}', (what) => writeFileSync(what + '.state', ''))
  cucumber.Given('queue at the {word}', { timeout: -1 }, async (what) => { while (existsSync(what + '.state')) await sleep(20) })
  cucumber.Given('write {word}', (text) => writeFileSync('note.txt', text))
  cucumber.Given('read {word}', (text) => assert.equal(readFileSync('note.txt', 'utf8'), text))
  cucumber.Given('use the port', async () => {
    require('node:fs').mkdirSync('port.state')
    await sleep(60)
    require('node:fs').rmdirSync('port.state')
  })
  cucumber.Given('toss a coin', () => {
    appendFileSync('tosses', 'x')
    assert.notEqual(readFileSync('tosses').length % 7, 1)
  })
  cucumber.Given('start a helper', () => {
    record('pid ' + process.pid)
    record('pid ' + require('node:child_process').spawn('sleep', ['100'], { stdio: 'ignore' }).pid)
    return new Promise(() => {})
  })
  cucumber.After(function () { if (this.closed) rmSync(this.closed + '.state', { force: true }) })`

/** A search starts many processes, which takes minutes on a busy machine. */
export function patientProject(options) {
  const shop = project(options)
  const { cli } = installation(options.version ?? 12)
  return { ...shop, cli: (args, env = {}) => shop.node([cli, ...args], env, undefined, { timeout: 230_000 }) }
}

export const plainSuite = (feature, { steps = '', ...extra } = {}) =>
  patientProject({ imports: '', register: false, feature, steps: STEPS + steps, ...extra })

export const harmless = (amount) => Array.from({ length: amount }, (_, number) => `harmless ${number}`)

export const commandsIn = (stdout) => stdout.match(/(?<=^Reproduce it with:\n {2}).*/gm)

/** Pastes a command into a shell, where `npx` leads to this version's commands. */
export function paste({ folder }, command, version = 12, env = {}) {
  const { node, cucumber, cli } = installation(version)
  const npx = `npx() { [ $1 = c8 ] && { command npx "$@"; return; }; [ $1 = cucumber-js ] && file='${cucumber}' || file='${cli}'; shift; '${node}' "$file" "$@"; }`
  return execute('sh', ['-c', `${npx}; ${command}`], folder, { EVENTS: 'events.txt', ...env })
}

/** A generated suite that resembles a real one. `retag` rewrites it with the tags that a finding advises. */
export function realisticProject(seed, shape, { config = {}, ...extra } = {}) {
  const { names, files } = realisticSuite(seed, shape)
  const shop = patientProject({
    steps: '',
    register: false,
    files,
    config: { require: ['steps.cjs'], ...config },
    ...extra,
  })
  return {
    ...shop,
    shake: (args = [], env = {}) => shop.cli(['shake', '--seed', String(seed), ...args], env),
    findings: (stdout) => findingsIn(stdout, names),
    leftovers: () => readdirSync(join(shop.folder, 'state')),
    retag: (tags) => shop.write(FEATURE, realisticSuite(seed, { ...shape, tags }).files[FEATURE]),
  }
}

const FEATURE = 'features/shop.feature'

export const victims = (amount) => Array.from({ length: amount }, (_, number) => `victim ${number}`)
