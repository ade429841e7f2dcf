// The benchmarks. Usage: npm run bench [-- SECTION...]; ROUNDS sets how often each whole process is timed.
import { cpus, totalmem } from 'node:os'
import { auditLibraries } from './audit-libraries.mjs'
import { auditGrowth } from './audit-growth.mjs'
import { advice, balance, timingsGrowth } from './balance.mjs'
import { evidence } from './evidence.mjs'
import { locks } from './locks.mjs'
import { micro } from './micro.mjs'
import { ownCost } from './own-cost.mjs'
import { install } from './projects.mjs'
import { realSuite } from './real-suite.mjs'
import { bisect, firstOverlap, largeReport, manyVictims, missedLeaks, shake } from './trials.mjs'
import { rewind } from './rewind.mjs'
import { types } from './types.mjs'
import { audit, loaders, moreScenarios, precompiled } from './whole-process.mjs'

const SECTIONS = {
  real: realSuite,
  cost: ownCost,
  precompiled,
  loaders,
  types,
  containers: micro('containers'),
  proxies: micro('proxies'),
  scaling: micro('scaling'),
  scenarios: moreScenarios,
  async: micro('async'),
  audit,
  libraries: auditLibraries,
  growth: auditGrowth,
  locks,
  evidence,
  rewind,
  balance,
  advice,
  timings: timingsGrowth,
  pools: micro('pools'),
  bisect,
  shake,
  victims: manyVictims,
  overlaps: firstOverlap,
  leaks: missedLeaks,
  report: largeReport,
  masking: micro('masking'),
}

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS)
const unknown = chosen.find((name) => !Object.hasOwn(SECTIONS, name))
if (unknown) throw new Error(`There is no section ${unknown}. Choose from: ${Object.keys(SECTIONS).join(', ')}.`)

const projects = install()
console.log(`${cpus().length} cores of ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`)
for (const name of chosen) {
  console.log(`\n## ${name}\n`)
  await SECTIONS[name](projects)
}
