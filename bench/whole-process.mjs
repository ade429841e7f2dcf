// Times whole cucumber-js processes side by side.
import { execFileSync } from 'node:child_process'
import { readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { alternate, describe, median, row } from './micro/measure.cjs'
import { writeFeatures, writeSteps } from './suite.mjs'

const ROUNDS = Number(process.env.ROUNDS ?? 15)
const FEWER_ROUNDS = Math.ceil(ROUNDS / 3)

function contender({ folder, node, cli }, style, { scenarios = 2000, loader, args = [], env } = {}) {
  const features = writeFeatures(folder, scenarios)
  const support = loader
    ? ['--require-module', loader, '--require', `steps/${style}/*.ts`]
    : ['--require', `out/${style}/*.js`]
  const peaks = join(folder, 'peaks.txt')
  return () => {
    rmSync(peaks, { force: true })
    const started = performance.now()
    const command = ['--require', './micro/peak-memory.cjs', cli, features, ...support, '--format', 'summary', ...args]
    const output = execFileSync(node, command, { cwd: folder, env: { ...process.env, ...env }, encoding: 'utf8' })
    const seconds = (performance.now() - started) / 1000
    if (!output.includes(`${scenarios} scenarios (${scenarios} passed)`))
      throw new Error(`${style} did not pass:\n${output}`)
    const megabytes = readFileSync(peaks, 'utf8')
      .trim()
      .split('\n')
      .reduce((sum, peak) => sum + peak / 1024, 0)
    return { seconds, megabytes }
  }
}

/** Ratios are taken within each round, so that a machine that slows down affects both sides. */
function compare(title, contenders, rounds) {
  const results = Object.entries(alternate(contenders, rounds))
  const [, baseline] = results[0]
  for (const [name, runs] of results) {
    const of = (measure) => runs.map((run) => run[measure])
    const ratios = (measure) => runs.map((run, round) => run[measure] / baseline[round][measure])
    row(
      title,
      name,
      `${describe(of('seconds'))} s`,
      `${describe(ratios('seconds'), 3)} x`,
      `${median(of('megabytes')).toFixed(0)} MB`,
      `${median(ratios('megabytes')).toFixed(3)} x`,
    )
  }
}

function eachProject(measure) {
  return (projects) => {
    for (const project of projects) {
      writeSteps(project.folder)
      measure(project, (style, options) => contender(project, style, options))
    }
  }
}

export const precompiled = eachProject(({ label }, run) => {
  for (const args of [[], ['--parallel', '2']]) {
    const contenders = {
      'plain with two empty hooks': run('hooks', { args }),
      plain: run('plain', { args }),
      'step classes': run('ours', { args }),
      'function steps': run('functions', { args }),
    }
    compare(`${label}, ${args.join(' ') || 'serial'}`, contenders, ROUNDS)
  }
})

export const loaders = eachProject(({ label }, run) => {
  for (const loader of ['ts-node/register', 'tsx/cjs']) {
    compare(
      `${label}, ${loader}`,
      { 'cucumber-tsflow': run('tsflow', { loader }), ours: run('ours', { loader }) },
      FEWER_ROUNDS,
    )
  }
})

export const audit = eachProject(({ label }, run) => {
  for (const args of [[], ['--parallel', '2']]) {
    const contenders = {
      'audit off': run('ours', { args }),
      'audit on': run('ours', { args, env: { SCENARIO_SCOPE_AUDIT: 'fail' } }),
    }
    compare(`${label}, ${args.join(' ') || 'serial'}`, contenders, FEWER_ROUNDS)
  }
})

export const moreScenarios = eachProject(({ label }, run) => {
  compare(
    `${label}, 20,000 scenarios`,
    { plain: run('plain', { scenarios: 20_000 }), ours: run('ours', { scenarios: 20_000 }) },
    3,
  )
})
