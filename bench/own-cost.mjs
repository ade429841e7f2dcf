// What the library itself adds to a scenario. With one step definition, the step index has nothing to save.
// EARLIER may name the tarball of another release, which then runs beside this one.
import { execFileSync } from 'node:child_process'
import { mkdirSync } from 'node:fs'
import { join } from 'node:path'
import { describe, median, row } from './micro/measure.cjs'
import { featureFiles, workspace } from './workspace.mjs'

const ROUNDS = Number(process.env.ROUNDS ?? 15)
const SCENARIOS = 3000

const PLAIN = `
  const { Given } = require('@cucumber/cucumber')
  Given('a step', function () { this.count = (this.count ?? 0) + 1 })`
const OURS = `
  const { stepsWith, StoryContext } = require('cucumber-scenario-scope')
  stepsWith({ story: StoryContext }).Given('a step', ({ story }) => void story.put('count', (story.find('count') ?? 0) + 1))`

function suiteWith(project, name, steps, tarball) {
  const scenarios = Array.from({ length: SCENARIOS }, (_, number) => ({ name: number, steps: Array(5).fill('a step') }))
  const suite = workspace(project, name, { 'steps.cjs': steps, ...featureFiles(scenarios) })
  if (!tarball) return suite
  const folder = join(suite.folder, 'node_modules/cucumber-scenario-scope')
  mkdirSync(folder, { recursive: true })
  execFileSync('tar', ['-xzf', tarball, '--strip-components', '1', '-C', folder])
  return suite
}

export async function ownCost(projects) {
  for (const project of projects) {
    const { EARLIER } = process.env
    const contenders = Object.entries({
      plain: suiteWith(project, 'cost-plain', PLAIN),
      ours: suiteWith(project, 'cost-ours', OURS),
      ...(EARLIER && { earlier: suiteWith(project, 'cost-earlier', OURS, EARLIER) }),
    }).map(([name, suite]) => ({ name, suite, times: [] }))
    for (let round = 0; round <= ROUNDS; round++) {
      for (const { suite, times } of round % 2 ? contenders : contenders.toReversed()) {
        const { stdout, stderr, ms } = await suite.cucumber([])
        if (!stdout.includes(`${SCENARIOS} scenarios (${SCENARIOS} passed)`)) throw new Error(stdout + stderr)
        if (round > 0) times.push(ms)
      }
    }
    const [plain, ...others] = contenders
    for (const { name, times } of others) {
      const added = times.map((time, round) => (time - plain.times[round]) / SCENARIOS)
      const floor = (median(plain.times) / SCENARIOS).toFixed(2)
      row(project.label, name, `${describe(added, 3)} ms more for each scenario, where plain takes ${floor} ms`)
    }
  }
}
