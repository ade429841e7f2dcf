import { expect } from 'chai'
import fc from 'fast-check'
import { everywhere, installation, occurrences, project, scenarios, startTogether } from '../support/project'

const FOUR = { workers: [4] }
// Each attempt records its first moment and its last, which is the disposal of a bean.
const SPANS = `
  @Component({ scope: 'scenario', eager: true, inject: [Scenario] }) class Span {
    constructor(public scenario) { record('+' + scenario.name) }
    @PreDestroy() async stop() { await sleep(2); record('-' + this.scenario.name) }
  }
  cucumber.Given('wait {int} as {word}', { timeout: -1 }, (time, name) => sleep(time))`

const HAS_HAPPENED = `
  const hasHappened = (event) => require('node:fs').readFileSync(process.env.EVENTS, 'utf8').includes(event)`

/** Every pair of names that were open at once. */
function overlaps(events) {
  const open = new Set<string>()
  return events.flatMap((event) => {
    const name = event.slice(1)
    if (event[0] === '-') return (open.delete(name), [])
    const pairs = [...open].map((other) => [other, name])
    open.add(name)
    return pairs
  })
}

describe('locks', () => {
  for (const [seed, version] of [12, 13, 13, 12, 11, 10].entries()) {
    it(`keep apart a random suite with failures and retries, and starve nobody (Cucumber ${version}, seed ${seed})`, async () => {
      const use = fc.constantFrom('', '', 'read', 'read', 'write')
      const plans = fc.sample(
        fc.noBias(fc.record({ a: use, b: use, byBean: fc.boolean(), luck: fc.nat(19), time: fc.nat(15) })),
        { seed, numRuns: 60 },
      )
      const entries = plans.map(({ a, b, byBean, luck, time }, index) => {
        const uses = Object.entries({ a, b }).filter(([, how]) => how)
        const tags = byBean ? [] : uses.map(([name, how]) => `@${how === 'read' ? 'read-' : ''}lock:${name} `)
        const steps = [`wait ${time} as ${index}`, ...(byBean ? uses.map(([name, how]) => `${how} ${name}`) : [])]
        return `${luck === 0 ? '@isolated ' : ''}${tags.join('')}${[...steps, ['end', 'fail once', 'time out once'][luck % 7] ?? 'end'].join('; ')}`
      })
      const steps = `${SPANS}${startTogether(4)}
        for (const name of ['a', 'b']) for (const [how, option] of [['write', 'lock'], ['read', 'readLock']]) {
          const provide = token(how + name)
          defineBean({ provide, scope: 'scenario', [option]: name, useFactory: () => ({}) })
          @Component({ inject: [provide] }) class Between { constructor(proxy) {} }
          @Steps({ inject: [Between] }) class S { constructor(between) {} @Given(how + ' ' + name) step() {} }
        }
        const scenario = bean(Scenario)
        cucumber.Given('end', () => {})
        cucumber.Given('fail once', () => assert(scenario.attempt > 0))
        cucumber.Given('time out once', { timeout: 10 }, () => scenario.attempt > 0 || sleep(30))`
      const run = await project({ version, steps, feature: scenarios(...entries) }).run([
        '--parallel',
        '4',
        '--retry',
        '1',
      ])
      // On a slow machine, any wait may be long enough to be mentioned.
      const stderr = run.stderr.replace(/^.* is still waiting for .*\n( {2}.*\n)*/gm, '')
      expect([run.code, stderr, run.statuses.filter((status) => status === 'PASSED').length], run.output).to.eql([
        0,
        '',
        60,
      ])
      const collide = (one, other) =>
        one.luck === 0 ||
        other.luck === 0 ||
        ['a', 'b'].some((name) => one[name] && other[name] && [one[name], other[name]].includes('write'))
      const pairs = overlaps(run.events).map((pair) => pair.map((name) => plans[/as (\d+)/.exec(name)[1]]))
      expect(pairs.filter(([one, other]) => collide(one, other))).to.eql([])
      expect(pairs).to.have.length.above(10)
    })
  }

  everywhere(
    'leave no worker idle after an isolated scenario, and let no stream of readers starve a writer',
    async (version, args) => {
      // Late readers slow down until the writer has begun, in case its worker is slow to ask for the lock.
      const steps = `${SPANS}${HAS_HAPPENED}${startTogether(4)}
        cucumber.Given('read as r{int}', { timeout: -1 }, async (number) => {
          await sleep(20)
          for (let turn = 0; number >= 12 && turn < 25 && !hasHappened('+wait 5 as writer'); turn++) await sleep(20)
        })`
      const readers = Array.from({ length: 28 }, (_, index) => `@read-lock:db read as r${index}`)
      const feature = scenarios(
        '@isolated wait 300 as alone',
        ...readers.slice(0, 4),
        '@lock:db wait 5 as writer',
        ...readers.slice(4),
      )
      const { events, messages } = await project({ version, steps, feature }).run(args)
      expect(events.filter((event) => event[0] === '+').indexOf('+wait 5 as writer')).to.be.below(20)
      expect(new Set(messages.flatMap(({ testCaseStarted }) => testCaseStarted?.workerId ?? [])).size).to.be.above(1)
      expect(overlaps(events).filter((pair) => /alone|writer/.test(pair))).to.eql([])
    },
    FOUR,
  )

  it('come from hooks, parameter types and the method that the tags choose, under the active profiles', async () => {
    const steps = `
      @Component({ lock: 'mail' }) class Mailbox {}
      @Component({ lock: 'other', profile: 'other' }) class Other {}
      @Component({ inject: [Mailbox] }) class Postman {}
      @Steps({ inject: [provider(Mailbox)] }) class Locked {
        @Before('@hook') hook() {}
        @AfterStep('@step-hook') stepHook() {}
        @ParameterType({ name: 'letter', regexp: /letter/ }) letter(text) { return text }
        @Given('a method', { tags: '@chosen' }) tagged() {}
      }
      @Steps({ inject: [optional(Other)] }) class Free { @Given('a method') untagged() {} }
      cucumber.Given('a {letter}', (letter) => {})
      cucumber.Given('it is fetched', function () { this.get(Postman) })`
    const holding = ['@hook ', '@step-hook ', 'a letter; ', '@chosen a method; ', '@lock:mail ', '@isolated ']
    const feature = scenarios(
      ...[...holding, 'a method; ', '@read-lock:mail ', ''].map((start) => `${start}it is fetched`),
    )
    const run = await project({ steps, feature }).run()
    expect(run.statuses).to.eql([...holding.map(() => 'PASSED'), 'FAILED', 'FAILED', 'FAILED'])
    expect(run.scenarios.at(-1).errors[0])
      .to.match(/^LockError: Mailbox \(steps.js:\d+\) needs a lock .*: Postman -> Mailbox\./)
      .and.contain('Fix: add @lock:mail to the scenario')
  })

  it('are given up by a worker that dies', async () => {
    // Whichever worker gets the lock first dies with it.
    const steps = `${SPANS}
      const { existsSync, writeFileSync } = require('node:fs')
      cucumber.Given('the first dies', () => existsSync('died') || process.kill((writeFileSync('died', ''), process.pid), 'SIGKILL'))`
    const feature = scenarios(...Array(2).fill('@lock:db the first dies'))
    const { code, events } = await project({ steps, feature }).node([
      installation(12).cucumber,
      '--parallel',
      '2',
      '--format',
      'progress',
    ])
    expect([code, events]).to.eql([1, ['+the first dies', '+the first dies', '-the first dies']])
  })

  it('that are waited for long say who holds them, and the wait counts against no timeout', async () => {
    const steps = `${SPANS}${HAS_HAPPENED}
      cucumber.setDefaultTimeout(100); configure({ startTimeout: 100 })
      const until = async (isSo) => { while (!isSo()) await sleep(10) }
      cucumber.Given('hold until told', { timeout: -1 }, () => until(() => require('node:fs').existsSync('told')))
      cucumber.Given('let the holder begin', { timeout: -1 }, () => until(() => hasHappened('+hold until told')))`
    const feature = scenarios('@lock:db hold until told', 'let the holder begin', '@read-lock:db wait 1 as waiter')
    const { run, write } = project({ steps, feature })
    const tell = (child) => child.stderr.once('data', () => write('told', ''))
    const { code, stderr } = await run(['--parallel', '2'], {}, tell)
    expect([code, stderr]).to.eql([
      0,
      'cucumber-scenario-scope: After 3 s, the scenario "wait 1 as waiter" (features/a.feature:8) is still waiting for @read-lock:db:\n' +
        '  the scenario "hold until told" (features/a.feature:3) holds @lock:db\n',
    ])
  })

  everywhere(
    "obey the user's own rule too",
    async (version, args) => {
      const steps = `${SPANS}\ncucumber.setParallelCanAssign(cucumber.parallelCanAssignHelpers.atMostOnePicklePerTag(['@own']))`
      const entries = Array.from({ length: 12 }, (_, index) =>
        index % 2 ? `@own wait 20 as own${index}` : `@lock:db wait 20 as db${index}`,
      )
      const { code, events } = await project({ version, steps, feature: scenarios(...entries) }).run(args)
      expect([code, events.length, overlaps(events).filter((pair) => /own.*own|db.*db/.test(pair))]).to.eql([0, 24, []])
    },
    FOUR,
  )

  it('that are misspelt get one message each', async () => {
    const corrections = {
      '@lock': '@lock:NAME',
      '@lock:': '@lock:NAME',
      '@lock(db)': '@lock:db',
      '@readLock:db': '@read-lock:db',
      '@Lock=db': '@lock:db',
      '@isolate': '@isolated',
    }
    const entries = [...Object.keys(corrections), '@lock-screen @clock @locked'].map((tag) => `${tag} wait 1 as x`)
    const { code, stderr } = await project({ steps: SPANS, feature: scenarios(...entries, ...entries) }).run([
      '--parallel',
      '2',
    ])
    expect([code, occurrences(stderr, 'takes no lock')]).to.eql([0, 6])
    for (const [tag, right] of Object.entries(corrections))
      expect(stderr).to.contain(`The tag ${tag} takes no lock (first met in features/a.feature).\nFix: write ${right}.`)
  })
})
