// A seeded suite in which some scenarios get trouble at some point of their life, and what must hold for any such run.
import { expect } from 'chai'
import fc from 'fast-check'
import { LIBRARY, project } from './project'

const POINTS = ['build', 'before', 'step', 'after', 'defer', 'dispose']
const TROUBLES = ['throw', 'reject', 'timeout', 'fake']
const WRAPPERS = {
  none: '',
  repeats: 'try { return await code.apply(this, args) } catch { return code.apply(this, args) }',
  swallows: 'try { return await code.apply(this, args) } catch {}',
}

const STEPS = `
  const { setTimeout: later } = require('node:timers')
  const pause = (time) => new Promise((resolve) => later(resolve, time))
  const LINE = token('line')
  let [serial, clock] = [0]
  const born = () => { const id = process.pid + '.' + require('node:worker_threads').threadId + '.' + serial++; record('+' + id); return id }
  configure({ disposeTimeout: 300 })
  async function trouble(point, { name, tags }) {
    const [, at, kind] = tags[0]?.split('-') ?? []
    if (at !== point) return
    if (kind === 'fake') clock ??= sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'Date'] })
    // The pause lets it land while its own scenario still lasts.
    if (kind === 'throw') { later(() => { throw new Error('stray of ' + name) }, 1); await pause(15) }
    if (kind === 'reject') { Promise.reject(new Error('stray of ' + name)); await pause(15) }
    // The second pause begins after the clock of the limit has, so it ends after it.
    if (kind === 'timeout') await (point === 'build' ? pause(0) : pause(50).then(() => pause(300)))
  }
  definePool({ provide: LINE, max: 1, create: () => ({ id: born() }), destroy: ({ id }) => record('-' + id) })
  @Component() class Mains { id = born(); @PreDestroy() async stop() { record('-' + this.id) } }
  @Component({ scope: 'feature' }) class Rack { id = born(); @PreDestroy() stop() { record('-' + this.id) } }
  @Component({ scope: 'scenario', inject: [Scenario, Mains, Rack, LINE] }) class Basket {
    id = born()
    constructor(public scenario, mains, rack, line) {}
    @PostConstruct() async start() { await trouble('build', this.scenario) }
    @PreDestroy() async stop() { record('-' + this.id); await trouble('dispose', this.scenario) }
  }
  @Steps({ inject: [Scenario, Basket] }) class Visit {
    constructor(public scenario, basket) { scenario.defer(() => trouble('defer', unwrap(scenario))) }
    @Before({ timeout: 300 }) before() { return trouble('before', this.scenario) }
    @Given('a visit', { timeout: 300 }) visit() { return trouble('step', this.scenario) }
    @After({ timeout: 300 }) after() { return trouble('after', this.scenario) }
  }`

export async function chaos({ seed, version, size }) {
  const trouble = fc.option(fc.tuple(fc.constantFrom(...POINTS), fc.constantFrom(...TROUBLES)), { freq: 3 })
  const troubles = fc.sample(fc.noBias(trouble), { seed, numRuns: size })
  const wrapper = Object.values(WRAPPERS)[seed % 3]
  const scenario = (it, index) => `${it ? `@at-${it.join('-')}\n` : ''}Scenario: number ${index}.\n* a visit\n`
  const written = troubles.map(scenario)
  const run = await project({
    version,
    imports: `${LIBRARY} import { definePool } from 'cucumber-scenario-scope/pool'; import sinon from 'sinon';`,
    steps:
      STEPS + (wrapper && `\ncucumber.setDefinitionFunctionWrapper((code) => async function (...args) { ${wrapper} })`),
    feature: written.slice(0, size / 2).join(''),
    files: { 'features/b.feature': `Feature: B\n${written.slice(size / 2).join('')}` },
  }).run(['--parallel', seed % 2 ? '2' : '0'])

  const fails = (it) => Boolean(it) && it[1] !== 'fake' && it.join() !== 'build,timeout'
  const statusOf = (index) => run.scenarios.find(({ name }) => name === `number ${index}.`)?.status
  const described = (status) => troubles.map((it, index) => `${index} ${it} ${status(it, index)}`)
  expect(
    described((_, index) => statusOf(index)),
    run.output,
  ).to.eql(described((it) => (fails(it) ? 'FAILED' : 'PASSED')))
  expect([run.code, run.signal]).to.eql([troubles.some(fails) ? 1 : 0, null])
  const marked = (sign) =>
    run.events
      .filter((event) => event[0] === sign)
      .map((event) => event.slice(1))
      .sort()
  expect(marked('-')).to.eql(marked('+')).and.have.length.above(size)
}
