// How near `/balance` comes to the best schedule, beside Cucumber's own, and whether the advice of `timings` comes true,
// and how its time grows with a report.
import { writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { madeUpReport } from '../test/support/made-up-report.mjs'
import { describe, row } from './micro/measure.cjs'
import { chance, featureFiles, workspace } from './workspace.mjs'

const SEEDS = [1, 2]
const PLUGIN = ['--plugin', 'cucumber-scenario-scope/balance']
const STEPS = `require('cucumber-scenario-scope/register')
  require('@cucumber/cucumber').Given('wait {int}', { timeout: -1 }, (ms) => require('node:timers/promises').setTimeout(ms))`
const sum = (values) => values.reduce((total, value) => total + value, 0)

/** Log-normal times, of which the saved ones are off by 10% as a standard deviation. */
function scenariosFor(count, median, seed, hasLocks) {
  const { normal, next } = chance(seed)
  return Array.from({ length: count }, (_, index) => {
    const [saved, draw] = [median * Math.exp(0.8 * normal()), next()]
    const time = Math.round(saved * (1 + 0.1 * normal()))
    const tag = !hasLocks ? '' : draw < 0.08 ? '@lock:db' : draw < 0.16 ? '@lock:mail' : draw < 0.17 ? '@isolated' : ''
    return { name: String(index), steps: [`wait ${time}`], time, saved, tag }
  })
}

/** A lower bound, which may be out of reach. */
function best(scenarios, shards, workers) {
  const of = (tag) => sum(scenarios.filter((it) => it.tag === tag).map(({ time }) => time))
  const alone = of('@isolated') / shards
  const shared =
    Math.max((of('') + of('@lock:db') + of('@lock:mail')) / workers, of('@lock:db'), of('@lock:mail')) / shards
  return Math.max(alone + shared, ...scenarios.map(({ time }) => time))
}

export async function balance(projects) {
  for (const [title, count, shards, workers, hasLocks] of [
    ['8 workers', 160, 1, 8, false],
    ['4 shards of 4', 320, 4, 4, false],
    ['8 workers, with locks', 160, 1, 8, true],
  ]) {
    for (const project of projects) {
      const ratios = { stock: [], ours: [] }
      for (const seed of SEEDS) {
        const scenarios = scenariosFor(count, 300, seed, hasLocks)
        const files = featureFiles(scenarios)
        const entries = (index) =>
          Object.fromEntries(scenarios.slice(index * 10, index * 10 + 10).map((it) => [it.name, it.saved]))
        const features = Object.fromEntries(Object.keys(files).map((file, index) => [file, entries(index)]))
        const suite = workspace(project, 'balance', {
          ...files,
          'steps.cjs': STEPS,
          'cucumber-durations.json': JSON.stringify({ version: 1, features }),
        })
        for (const [name, results] of Object.entries(ratios)) {
          const spans = []
          // One after another, since each would have a machine of its own.
          for (let index = 1; index <= shards; index++) {
            const shard = `${index}/${shards}`
            const args = [
              '--parallel',
              String(workers),
              '--format',
              'message:m.ndjson',
              ...(name === 'ours' ? PLUGIN : ['--shard', shard]),
            ]
            await suite.cucumber(args, { SCENARIO_SCOPE_SHARD: shard })
            spans.push(suite.span('m.ndjson'))
          }
          results.push(Math.max(...spans) / best(scenarios, shards, workers))
        }
      }
      row(
        project.label,
        title,
        `Cucumber ${describe(ratios.stock, 3)}`,
        `ours ${describe(ratios.ours, 3)}`,
        `at worst ${Math.max(...ratios.ours).toFixed(3)}`,
      )
    }
  }
  simulate(projects[0])
}

function simulate({ folder }) {
  const load = (file) => createRequire(import.meta.url)(join(folder, 'node_modules/cucumber-scenario-scope/dist', file))
  const [{ select }, { makespan }] = [load('diagnosis/balance/select.js'), load('diagnosis/timings/schedule.js')]
  const prepare = (count, seed) => {
    const all = scenariosFor(count, 300, seed, false).map((it) => ({ ...it, uri: 'a', ordinal: 0, tags: [] }))
    return [all, new Map([['a', new Map(all.map(({ name, saved }) => [name, [saved]]))]])]
  }
  const [large, itsDurations] = prepare(20_000, 1)
  const started = performance.now()
  select(large, itsDurations, { index: 1, total: 64 }, false)
  row('Planning 20,000 scenarios in 64 shards, the first call', `${(performance.now() - started).toFixed(0)} ms`)
  for (const total of [16, 64]) {
    const ratios = (shardOf) =>
      [1, 2, 3, 4, 5].map((seed) => {
        const [all, durations] = prepare(total * 80, seed)
        const spans = Array.from({ length: total }, (_, index) =>
          makespan(
            shardOf(all, durations, index).map(({ time }) => time),
            4,
          ),
        )
        return Math.max(...spans) / best(all, total, 4)
      })
    const stock = ratios((all, _, index) => all.filter((__, at) => at % total === index))
    const ours = ratios((all, durations, index) => select(all, durations, { index: index + 1, total }, false))
    row('Simulated', `${total} shards of 4`, `Cucumber ${describe(stock, 3)}`, `ours ${describe(ours, 3)}`)
  }
}

const waits = (...times) => times.map((time) => ({ steps: [`wait ${time}`] }))
const several = (count, scenario) => Array(count).fill(scenario)
const WITH_BEAN = `${STEPS}
  const { defineBean, stepsWith, Scenario } = require('cucumber-scenario-scope'), { setTimeout: sleep } = require('node:timers/promises')
  const cart = defineBean({ scope: process.env.CART ?? 'scenario', useFactory: () => sleep(400, {}) })
  const { Given } = stepsWith({ cart, scenario: Scenario })
  Given('shop', ({ cart }) => sleep(100))
  Given('flake', async ({ scenario }) => { await sleep(600); if (!process.env.MENDED && scenario.attempt === 0) throw new Error() })`

// How each piece of advice begins, a suite that gets it, and what following it changes.
const ADVICE = {
  'Start the longest': [{ scenarios: waits(...several(12, 300), 3000) }, { args: PLUGIN }],
  'Let fewer scenarios': [
    { scenarios: waits(...several(10, 400)).map((it) => ({ ...it, tag: '@lock:db' })) },
    { scenarios: waits(...several(10, 400)) },
  ],
  Split: [{ scenarios: waits(4000, 300, 300) }, { scenarios: waits(2000, 2000, 300, 300) }],
  'Run with --parallel': [{ scenarios: waits(...several(10, 400)), workers: 0 }, { workers: 2 }],
  Mend: [{ scenarios: several(6, { steps: ['flake'] }) }, { env: { MENDED: '1' } }],
  'Make cart': [{ scenarios: several(16, { steps: ['shop'] }) }, { env: { CART: 'worker' } }],
}

export async function advice([project]) {
  for (const [beginning, [before, change]] of Object.entries(ADVICE)) {
    let suite
    const run = async ({ scenarios, workers = 2, args = [], env }) => {
      const named = scenarios.map((it, index) => ({ ...it, name: String(index) }))
      if (!args.length) suite = workspace(project, 'advice', { 'steps.cjs': WITH_BEAN, ...featureFiles(named) })
      const options = ['--parallel', String(workers), '--retry', '1', '--format', 'message:m.ndjson', ...args]
      await suite.cucumber(options, { SCENARIO_SCOPE_TIMINGS: 'true', ...env })
      return suite.span('m.ndjson')
    }
    const first = await run(before)
    const { stdout } = await suite.command(['timings', 'm.ndjson', '--save', 'cucumber-durations.json'])
    const [, foretold] = new RegExp(`\\d\\) About (.*) less. ${beginning}`).exec(stdout) ?? [
      null,
      `NOT GIVEN:\n${stdout}`,
    ]
    row(
      beginning,
      `foretold ${foretold}`,
      `gained ${((first - (await run({ ...before, ...change }))) / 1000).toFixed(1)} s`,
    )
  }
}

/** Four workers, on which every tenth scenario is isolated and each of the others waits for a lock. */
export async function timingsGrowth([project]) {
  const suite = workspace(project, 'timings', {})
  const measure = async (title, report, code, expected) => {
    writeFileSync(join(suite.folder, 'report'), report)
    const run = await suite.command(['timings', 'report', '--html', 'timeline.html', '--save', 'durations.json'])
    if (run.code !== code || !(run.stdout + run.stderr).includes(expected)) throw new Error(run.stdout + run.stderr)
    row(title, `${(run.ms / 1000).toFixed(2)} s`)
  }
  for (const count of [2000, 20_000, 60_000]) {
    const attempts = Array.from({ length: count }, (_, index) => {
      const from = Math.floor(index / 4) * 100
      const spans = [{ kind: 'lock', label: index % 10 ? '@lock:db' : '@isolated', start: from, end: from + 20 }]
      return { name: String(index), worker: String(index % 4), from, to: from + 100, spans }
    })
    await measure(`timings on ${count} scenarios`, madeUpReport(attempts), 0, `${count} scenarios on 4 workers`)
  }
  const huge = Buffer.alloc(600 * 2 ** 20, 'x')
  huge.write('{"pickle":{"name":"')
  await measure('Refusing one object of 600 MB', huge, 2, 'over the limit')
  await suite.shell('rm report')
}
