import { expect } from 'chai'
import { occurrences, project, scenarios } from '../support/project'

describe('fresh state under cucumber-js', () => {
  const fresh = project({
    steps: `
      @Component({ scope: 'scenario' })
      class Basket { items = []; constructor() { record('+basket') } @PreDestroy() stop() { record('-basket') } }
      @Component({ scope: 'prototype', inject: [Basket] })
      class Bag { constructor(public basket) {} }
      @Component({ inject: [StoryContext, Basket, Bag] })
      class Till { constructor(public story, public basket, public bag) { record('+till') } }
      const plainBasket = bean(Basket)
      @Steps({ inject: [Till, StoryContext, Scenario] })
      class Shopping {
        calls = 0
        constructor(public till, public story, public scenario) {}
        @Given('all is fresh') fresh() {
          assert.deepEqual([this.calls++, this.story.keys(), this.till.basket.items, this.till.bag.basket.items], [0, [], [], []])
          this.till.story.put('id', this.scenario.id)
          this.till.basket.items.push('direct')
          this.till.bag.basket.items.push('prototype')
        }
        @Then('the first attempt fails') flaky() {
          assert.deepEqual([this.calls, this.story.get('id')], [1, this.scenario.id])
          assert.equal(this.scenario.attempt, Number(process.env.PASSING_ATTEMPT))
        }
      }
      cucumber.Then('plain steps see the same', function () {
        assert.deepEqual(plainBasket.items, ['direct', 'prototype'])
        assert.equal(this.get(Basket), unwrap(plainBasket))
      })`,
    feature: scenarios(...Array(8).fill('all is fresh; plain steps see the same; the first attempt fails')),
  })
  const modes = [
    [[], 0, 1],
    [['--order', 'random:7'], 0, 1],
    [['--retry', '1'], 1, 1],
    [['--parallel', '2'], 0, 2],
    [['--parallel', '2', '--retry', '2', '--order', 'random:3'], 2, 2],
  ]
  for (const [args, retries, workers] of modes) {
    it(`holds with ${args.join(' ') || 'no options'}`, async () => {
      const { code, stdout, events, statuses } = await fresh.run(args, { PASSING_ATTEMPT: retries })
      expect(stdout).to.contain('8 scenarios (8 passed)')
      const count = (event) => events.filter((other) => other === event).length
      const attempts = 8 * (retries + 1)
      expect([code, statuses.length, count('+basket'), count('-basket')]).to.eql([0, attempts, attempts, attempts])
      expect(count('+till')).to.be.within(1, workers)
    })
  }

  const lateSteps = `
    @Component({ scope: 'scenario' }) class Unbuilt { use() {} }
    @Component({ inject: [StoryContext, Unbuilt] })
    class Till { constructor(public story, public unbuilt) {} }
    const [till, scenario] = [bean(Till), bean(Scenario)]
    let release, released
    cucumber.Before(() => { released ??= new Promise((resolve) => (release = resolve)) })
    const writeLate = async (story) => {
      story.put('owner', 'first')
      await released
      story.put('late', true)
      scenario.attach('late attachment')
      record('late code sees ' + story.keys())
    }
    @Steps({ inject: [StoryContext] })
    class Late {
      constructor(public story) {}
      @Given('a method times out', { timeout: 30 }) method() { return writeLate(this.story) }
      @Given('a method times out in a singleton', { timeout: 30 }) singleton() { return writeLate(till.story) }
      @Given('timers are forgotten') timers() {
        released.then(() => setTimeout(() => till.unbuilt.use()))
        released.then(() => setTimeout(async () => till.story.get('missing')))
        this.story.waitFor('never').then(() => {})
        const { signal } = scenario
        sleep(9000, null, { signal })
        released.then(() => setTimeout(() => signal.throwIfAborted()))
      }
      @Then('the late code runs and nothing arrives') async next() {
        await release() // The late code starts its timers before this step starts its own.
        await sleep(50)
        assert.deepEqual(this.story.keys(), [])
      }
    }
    cucumber.Given('a function times out', { timeout: 30 }, () => writeLate(bean(StoryContext)))`
  const NEXT = 'the late code runs and nothing arrives'

  for (const step of ['a method times out', 'a method times out in a singleton', 'a function times out']) {
    it(`keeps the next scenario clean when ${step}`, async () => {
      const run = await project({ steps: lateSteps, feature: scenarios(step, NEXT), tsNode: true }).run()
      expect([run.statuses, run.events, run.scenarios[1].attachments]).to.eql([
        ['FAILED', 'PASSED'],
        ['late code sees owner,late'],
        [],
      ])
      expect(occurrences(run.stderr, 'had ended')).to.equal(1)
      expect(run.stderr).to.contain(
        `StoryContext was used after the scenario "${step}" (features/a.feature:2) had ended, at steps.ts:11.`,
      )
    })
  }

  it("does so through Cucumber's public `world` too, where its storage cannot be found", async () => {
    const frozen = `Object.defineProperty(require('node:async_hooks').AsyncLocalStorage.prototype, 'getStore', { writable: false });`
    const run = await project({ steps: frozen + lateSteps, feature: scenarios('a function times out', NEXT) }).run()
    expect([run.statuses, run.events]).to.eql([['FAILED', 'PASSED'], ['late code sees owner,late']])
  })

  it('does not charge the running scenario with errors thrown at a forgotten timer', async () => {
    const run = await project({
      steps: lateSteps,
      feature: scenarios('timers are forgotten', NEXT),
      tsNode: true,
    }).run()
    expect([run.code, run.statuses]).to.eql([0, ['PASSED', 'PASSED']])
    expect(run.stderr.match(/did not catch this \w+/g)).to.have.members(
      ['ScopeClosedError', 'ScopeClosedError', 'StoryKeyError', 'AbortError', 'AbortError'].map(
        (name) => `did not catch this ${name}`,
      ),
    )
  })

  it("leaves the user's own uncaught errors to Cucumber", async () => {
    const steps = `${lateSteps}
      cucumber.Given('a timer throws', () => { setTimeout(() => assert.fail('own')); return sleep(50) })`
    const run = await project({ steps, feature: scenarios('timers are forgotten', 'a timer throws') }).run()
    expect([run.statuses, run.scenarios[1].errors[0].includes('own')]).to.eql([['PASSED', 'FAILED'], true])
  })

  it("serves a singleton's server from the running scenario, and a shared socket through bind", async () => {
    const { statuses, stderr } = await project({
      steps: `
        const net = require('node:net')
        @Component({ inject: [StoryContext] })
        class Echo {
          constructor(public story) {}
          @PostConstruct() async start() {
            this.server = net.createServer((socket) => socket.on('data', (data) => { this.story.put('served', String(data)); socket.write(data) }))
            await new Promise((resolve) => this.server.listen(0, '127.0.0.1', resolve))
          }
          @PreDestroy() stop() { this.client.destroy(); this.server.close() }
        }
        const story = bean(StoryContext)
        @Steps({ inject: [Echo, Scenario] })
        class Talk {
          constructor(public echo, public scenario) {}
          @When('I say {word}') async say(word) {
            const client = (this.echo.client ??= net.connect(this.echo.server.address().port, '127.0.0.1'))
            client.once('data', this.scenario.bind((data) => story.put('heard', String(data)))).write(word)
            assert.deepEqual([await story.waitFor('heard'), story.get('served')], [word, word])
          }
        }`,
      feature: scenarios('I say one', 'I say two'),
    }).run()
    expect([statuses, stderr]).to.eql([['PASSED', 'PASSED'], ''])
  })

  it('gives two runs in one process, with reused support code, their own singletons', async () => {
    const { node } = project({
      steps: `
        let serial = 0
        @Component() class Till { serial = ++serial; @PreDestroy() stop() { record('-till ' + this.serial) } }
        const till = bean(Till)
        @Steps({ inject: [Scenario] }) class S {
          constructor(public scenario) {}
          @Given('a step') step() { record('till ' + till.serial + ', attempt ' + this.scenario.attempt) }
        }
        cucumber.AfterAll({ timeout: 10 }, () => serial === 3 && new Promise(() => {})) // Stops our AfterAll from running.`,
      feature: scenarios('a step'),
      files: {
        'twice.mjs': `
          import { loadConfiguration, loadSupport, runCucumber } from '@cucumber/cucumber/api'
          const { runConfiguration } = await loadConfiguration()
          const support = await loadSupport(runConfiguration)
          for (let run = 0; run < 4; run++) console.error(await runCucumber({ ...runConfiguration, support }).then((r) => r.success, () => 'threw'))`,
      },
    })
    const { code, stderr, events } = await node(['twice.mjs'])
    expect([code, stderr]).to.eql([0, 'true\ntrue\nthrew\ntrue\n'])
    expect(events).to.eql([1, 2, 3, 4].flatMap((serial) => [`till ${serial}, attempt 0`, `-till ${serial}`]))
  })

  it('runs each scenario exactly once over three shards, with ids that never repeat', async () => {
    const { run } = project({
      steps: `
        @Steps({ inject: [Scenario] }) class S {
          constructor(public scenario) {}
          @Given('number {int}') step(number) {
            record([number, this.scenario.attempt, this.scenario.id, this.scenario.workerId])
            assert.equal(this.scenario.attempt, 1)
          }
        }`,
      feature: scenarios(...Array.from({ length: 10 }, (_, number) => `number ${number}`)),
    })
    const rows = []
    for (const shard of ['1/3', '2/3', '3/3']) {
      const { code, events } = await run(['--shard', shard, '--parallel', '2', '--retry', '1'])
      expect([code, events.length > 0]).to.eql([0, true])
      rows.push(...events.map((event) => event.split(',')))
    }
    expect(
      rows
        .filter(([, attempt]) => attempt === '1')
        .map(([number]) => Number(number))
        .sort(),
    ).to.eql([0, 1, 2, 3, 4, 5, 6, 7, 8, 9])
    expect(new Set(rows.map(([, , id]) => id)).size).to.equal(20)
    for (const [, , , worker] of rows) expect(worker).to.be.oneOf(['0', '1'])
  })

  it('lets go of ended scenarios, whichever definitions they used', async () => {
    const steps = `
      const instances = []
      @Steps() class S {
        constructor() { instances.push(new WeakRef(this)) }
        @Given('one') one() {}
        @Given('two') two() {}
        @Given('three') three() {}
        @Given('count') count() { gc(); record(instances.slice(0, 2).filter((it) => it.deref()).length) }
      }`
    const { run } = project({ steps, feature: scenarios('one', 'two', 'three', 'count') })
    const { events } = await run([], { NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ''} --expose-gc` })
    expect(events).to.eql(['0'])
  })
})
