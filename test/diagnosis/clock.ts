// A suite in which a token expires and a server comes up after 1.5 s. Its clock counts only the time that a step or the
// command spends sleeping, so a slow machine makes nothing expire.
import { CLI } from '../support/project'
import { plainSuite } from '../support/trials'

const COUNT_SLEEP = `
  const timers = require('node:timers/promises'), real = timers.setTimeout
  timers.setTimeout = (time, ...rest) => (require('node:fs').appendFileSync('slept', 'x'.repeat(time)), real(time, ...rest))`

const STEPS = `
  cucumber.BeforeAll(() => writeFileSync('slept', ''))
  cucumber.Given(/^use the token.*/, () => assert.ok(readFileSync('slept').length < 1500, 'expired'))
  cucumber.Given('call the server', () => assert.ok(readFileSync('slept').length > 1500, 'not up yet'))`

export function suiteWithClock(feature) {
  const shop = plainSuite(feature, { steps: STEPS, files: { 'clock.cjs': COUNT_SLEEP } })
  const cli = (args) => shop.node(['--require', './clock.cjs', CLI, ...args], {}, undefined, { timeout: 230_000 })
  return { ...shop, cli }
}
