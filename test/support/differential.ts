// A seeded suite that runs serially and in parallel. Whatever does not depend on timing has to come out the same.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect } from 'chai'
import fc from 'fast-check'
import { occurrences, project } from './project'

const STEPS = `
  let serial = 0
  const born = (name) => { const id = [name, process.pid, require('node:worker_threads').threadId, serial++].join('.'); record('+' + id); return id }
  @Component({ scope: 'run' }) class Ledger {
    id = born('ledger'); version = 0; #holders = new Map()
    async enter(name, isWriter) {
      const holders = this.#holders.get(name) ?? []
      assert(holders.length === 0 || (!isWriter && !holders.includes(true)), 'two scenarios hold ' + name)
      this.#holders.set(name, [...holders, isWriter])
    }
    async leave(name) { this.#holders.get(name).pop() }
    async bump() { return ++this.version }
    @PreDestroy() stop() { record('-' + this.id) }
  }
  @Component({ scope: 'run', inject: [Ledger] }) class Shop {
    id = born('shop')
    constructor(private ledger) { process.env.SHOP_URL = 'local' }
    async direct() { return this.ledger.id }
    async indirect() { return bean(Ledger).bump() }
    async forget() { Promise.reject(new Error('forgotten')) }
    @PreDestroy() async stop() { record('-' + this.id); assert(!process.env.BAD_RUN_DISPOSER) }
  }
  @Component({ inject: [Shop] }) class Client { id = born('client'); constructor(shop) {} @PreDestroy() stop() { record('-' + this.id) } }
  @Component({ scope: 'scenario', eager: true }) class Basket {
    id = born('basket'); isStuck = false
    @PreDestroy() async stop() { record('-' + this.id); assert(!this.isStuck) }
  }
  @Steps({ inject: [Scenario, Basket, Client, Shop, Ledger] }) class Visit {
    constructor(public scenario, public basket, client, public shop, public ledger) {}
    @Given('it holds its locks') async hold() {
      const locks = this.scenario.tags.map((tag) => /^@(read-)?lock:(.*)/.exec(tag)).filter(Boolean)
      for (const [, read, name] of locks) await this.ledger.enter(name, !read)
      await sleep(15)
      for (const [, , name] of locks) await this.ledger.leave(name)
    }
    @Given('run beans use each other') async use() {
      assert.deepEqual([await this.shop.direct(), process.env.SHOP_URL], [this.ledger.id, 'local'])
      assert((await this.shop.indirect()) <= this.ledger.version)
    }
    @Given('it fails') fail() { assert.fail() }
    @Given('it fails once') flake() { assert(this.scenario.attempt > 0) }
    @Given('it skips') skip() { return 'skipped' }
    @Given('it leaves a rejection') reject() { Promise.reject(new Error('stray')); return sleep(5) }
    @Given('a run bean leaves a rejection') async forget() { await this.shop.forget(); await sleep(5) }
    @Given('its disposer fails') stick() { this.basket.isStuck = true }
  }
  const account = require('cucumber-scenario-scope/pool').definePool({ values: ['ada', 'bob'] })
  const session = defineKeyedBean({ scope: 'run', async *useGenerator(user) { const id = born('session-' + user); await sleep(10); yield id; record('-' + id) } })
  stepsWith({ account, session, ledger: Ledger }).Given('it logs in with an account', async ({ account, session, ledger }) => {
    await ledger.enter(account, true)
    assert((await session(account)).startsWith('session-' + account))
    await sleep(15)
    await ledger.leave(account)
  })
  cucumber.Before('@wip', async () => { await sleep(10); return 'skipped' })`

/** The status that each ending gives to an attempt. */
const ENDINGS = {
  'run beans use each other': () => 'PASSED',
  'it logs in with an account': () => 'PASSED',
  'it fails': () => 'FAILED',
  'it fails once': (attempt) => (attempt > 0 ? 'PASSED' : 'FAILED'),
  'it skips': () => 'SKIPPED',
  'it leaves a rejection': () => 'FAILED',
  'a run bean leaves a rejection': () => 'FAILED',
  'its disposer fails': () => 'FAILED',
}

const SCENARIO = fc.record({
  lock: fc.constantFrom('', '', '@lock:a', '@read-lock:a', '@lock:a @lock:b', '@lock:b', '@isolated'),
  isSkipped: fc.constantFrom(false, false, false, true),
  ending: fc.constantFrom(
    ...Object.keys(ENDINGS),
    'run beans use each other',
    ...Array(3).fill('it logs in with an account'),
    undefined,
    undefined,
  ),
})

function expectedAttempts({ isSkipped, ending }, retry) {
  const statusOf = (attempt) => (isSkipped ? 'SKIPPED' : (ENDINGS[ending]?.(attempt) ?? 'PASSED'))
  return retry && statusOf(0) === 'FAILED' ? [statusOf(0), statusOf(1)] : [statusOf(0)]
}

export async function differential({ seed, version, size }) {
  const planned = fc.sample(fc.noBias(SCENARIO), { seed, numRuns: size })
  const [retry, failFast, hasBadDisposer] = [seed % 2 === 1, seed % 3 === 2, seed % 5 === 3]
  const feature = planned.map(({ lock, isSkipped, ending }, index) => {
    const steps = ending ? `* it holds its locks\n* ${ending}\n` : ''
    return `${lock} ${isSkipped ? '@wip' : ''}\nScenario: number ${index}.\n${steps}`
  })
  const { run, folder } = project({ version, steps: STEPS, feature: feature.join('') })
  const expected = planned.map((scenario) => expectedAttempts(scenario, retry))
  const firstFailure = expected.findIndex((attempts) => attempts.at(-1) === 'FAILED')

  for (const workers of [0, 2 + (seed % 2)]) {
    const args = ['--parallel', String(workers), '--retry', retry ? '1' : '0', '--format', 'junit:junit.xml']
    const result = await run(
      [...args, ...(failFast ? ['--fail-fast'] : [])],
      hasBadDisposer ? { BAD_RUN_DISPOSER: '1' } : {},
    )
    const context = `--parallel ${workers}\n${result.output}`
    const actual = planned.map((_, index) =>
      result.scenarios.filter(({ name }) => name === `number ${index}.`).map(({ status }) => status),
    )
    // Under --fail-fast, timing decides which scenarios of a parallel run begin. Those that do still end as they must.
    const mayBeSkipped = (index) =>
      failFast && firstFailure !== -1 && (workers > 0 ? String(actual[index]) === 'SKIPPED' : index > firstFailure)
    expect(actual, context).to.eql(expected.map((attempts, index) => (mayBeSkipped(index) ? ['SKIPPED'] : attempts)))
    expect(result.output, context).not.to.contain('two scenarios hold')

    const marked = (sign) => result.events.flatMap((event) => (event[0] === sign ? event.slice(1) : [])).sort()
    const built = (name) => marked('+').filter((id) => id.startsWith(name)).length
    expect(marked('-'), context).to.eql(marked('+')).and.have.length.above(0)
    expect(Math.max(...['ledger', 'shop', 'session-ada', 'session-bob'].map(built)), context).to.be.at.most(1)
    const fails = firstFailure !== -1 || (hasBadDisposer && built('shop') > 0)
    expect([result.code, result.signal], context).to.eql([fails ? 1 : 0, null])
    expect(
      result.messages.filter((it) => it.testRunFinished),
      context,
    ).to.have.length(1)
    // Cucumber 13 also lists a run hook that has failed as a test case.
    expect(occurrences(readFileSync(join(folder, 'junit.xml'), 'utf8'), ' name="number '), context).to.equal(size)
  }
}
