// What the audit adds to a scenario as the code that steps can reach grows, and whether the heap stays level.
import { row } from './micro/measure.cjs'
import { featureFiles, workspace } from './workspace.mjs'

const SCENARIOS = 600

const pageObject = (number, rows) => `
  exports.TABLE = Array.from({ length: ${rows} }, (_, id) => ({ id, label: 'row' }))
  const SELECTORS = { title: 'h1', rows: ['tr', 'td'] }
  exports.Page${number} = class Page${number} {
    static route = { path: '/${number}' }
    ${Array.from({ length: 8 }, (_, method) => `action${method}() { return SELECTORS.title }`).join('\n')}
  }`

const stepsFor = (classes) => `
  require('cucumber-scenario-scope/register')
  require('cucumber-scenario-scope').configure({ auditIgnore: 'state' })
  const { Given, AfterAll } = require('@cucumber/cucumber')
  const pages = Array.from({ length: ${classes} }, (_, number) => require('./pages/' + number + '.cjs'))
  const state = { last: undefined }, marks = new (class extends WeakMap {})([[pages, []]])
  Given('visit {int}', (number) => {
    if (process.env.CHANGES) state.last = { number }
    if (number % 250 !== 50) return
    const before = performance.now()
    gc()
    marks.get(pages).push([before, performance.now(), Math.round(process.memoryUsage().heapUsed / 2 ** 20)])
  })
  AfterAll(() => console.log('MARKS', JSON.stringify(marks.get(pages))))`

export async function auditGrowth(projects) {
  for (const project of projects) {
    for (const [classes, rows] of [
      [300, 0],
      [300, 30],
    ]) {
      const pages = Array.from({ length: classes }, (_, number) => [`pages/${number}.cjs`, pageObject(number, rows)])
      const scenarios = Array.from({ length: SCENARIOS }, (_, number) => ({
        name: String(number),
        steps: [`visit ${number}`],
      }))
      const suite = workspace(project, 'growth', {
        'steps.cjs': stepsFor(classes),
        ...Object.fromEntries(pages),
        ...featureFiles(scenarios),
      })
      const measure = async (env) => {
        const { stdout, stderr } = await suite.cucumber([], { NODE_OPTIONS: '--expose-gc', ...env })
        if (!stdout.includes(`(${SCENARIOS} passed)`) || stderr.includes('stopped short'))
          throw new Error(stdout + stderr)
        const [first, second, third] = JSON.parse(/MARKS (.*)/.exec(stdout)[1])
        return {
          each: (second[0] - first[1] + third[0] - second[1]) / 500,
          heaps: [first, second, third].map((mark) => mark[2]),
        }
      }
      const off = await measure({})
      const still = await measure({ SCENARIO_SCOPE_AUDIT: 'strict' })
      const changing = await measure({ SCENARIO_SCOPE_AUDIT: 'strict', CHANGES: '1' })
      const added = ({ each }) => `${(each - off.each).toFixed(1)} ms`
      row(
        project.label,
        `${classes} classes and ${classes * rows} further objects`,
        `no change ${added(still)}`,
        `one variable ${added(changing)}`,
        `heap ${changing.heaps.join(', ')} MB`,
      )
    }
  }
}
