// What `strict` with `restore` adds to a scenario when many libraries are loaded, and whether memory stays level.
// Uses the suite of test/libraries, so it needs `npm run pretest` first.
import { execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { row } from './micro/measure.cjs'

const ROOT = join(import.meta.dirname, '..')
const SCENARIOS = Number(process.env.SCENARIOS ?? 10_000)
const PER_FILE = 20

// Each scenario uses four singletons, and with LEAKS leaves two things for `restore`.
const STEPS = `
  const { AfterAll, Given } = require('@cucumber/cucumber')
  const beans = require('./beans.cjs'), shop = require('./shop.cjs')
  const heaps = []
  let visits = 0, started
  require('cucumber-scenario-scope').configure({ auditIgnore: ['heaps', 'visits', 'started'] })
  Given('a visit', function () {
    for (const name of ['CLIENT', 'WINSTON', 'HTTP', 'KNEX']) this.get(beans[name])
    if (process.env.LEAKS) process.env.REGION = shop.settings.currency = String(visits)
    started ??= performance.now()
    if (++visits % (process.env.COUNT / 5) === 0) { gc(); heaps.push((process.memoryUsage().heapUsed / 2 ** 20).toFixed(1)) }
  })
  AfterAll(() => console.log('RESULT', JSON.stringify({ each: (performance.now() - started) / visits, visits, heaps })))`

function run(home, node, count, env) {
  const folder = join(home, 'tmp', 'audit-bench')
  rmSync(folder, { recursive: true, force: true })
  cpSync(join(ROOT, 'test/libraries/audit-suite'), folder, { recursive: true })
  mkdirSync(join(folder, 'features'))
  writeFileSync(join(folder, 'steps.cjs'), STEPS)
  for (let file = 0; file < count / PER_FILE; file++) {
    writeFileSync(
      join(folder, 'features', `${file}.feature`),
      `Feature: F\n${'Scenario: S\n* a visit\n'.repeat(PER_FILE)}`,
    )
  }
  writeFileSync(join(folder, 'register.cjs'), "require('cucumber-scenario-scope/register')")
  const support = ['register', 'cases', 'steps'].flatMap((name) => ['--require', `${name}.cjs`])
  // In a worker process, whose heap does not also hold the record of the run.
  const args = [
    '--expose-gc',
    join(home, 'node_modules/.bin/cucumber-js'),
    ...support,
    '--parallel',
    '1',
    '--format',
    'summary',
  ]
  const options = { cwd: folder, env: { ...process.env, ...env, COUNT: count }, encoding: 'utf8' }
  const output = execFileSync(node, args, options)
  if (!output.includes(`${count} scenarios (${count} passed)`)) throw new Error(output)
  return JSON.parse(/RESULT (.*)/.exec(output)[1])
}

export function auditLibraries() {
  const thirteen = join(ROOT, 'tmp/cucumber-13')
  for (const [label, home, node] of [
    ['12', ROOT, process.execPath],
    ['13', thirteen, join(thirteen, 'node_modules/node/bin/node')],
  ]) {
    const restore = { SCENARIO_SCOPE_RESTORE: 'true' }
    const off = run(home, node, 500, {})
    // With the audit off, what is undone fails nothing.
    const leaking = run(home, node, 500, { ...restore, LEAKS: '1' })
    const strict = run(home, node, SCENARIOS, { ...restore, SCENARIO_SCOPE_AUDIT: 'strict' })
    const added = ({ each }) => `${(each - off.each).toFixed(1)} ms`
    row(
      `Cucumber ${label}`,
      `strict with restore adds ${added(strict)}`,
      `undoing two leaks, ${added(leaking)}`,
      `heap, MB: ${strict.heaps.join(' ')}`,
    )
  }
}
