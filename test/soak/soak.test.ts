// The long run: npm run test:soak. SCENARIOS sets its size.
import { expect } from 'chai'
import { CUCUMBER, occurrences, project } from '../support/project'

const SCENARIOS = Number(process.env.SCENARIOS ?? 50_000)
const UNLIMITED = { timeout: 0 }

function features(amount) {
  const feature = (index) => {
    const rows = Array.from({ length: 20 }, (_, row) => `|${index * 20 + row}|\n`)
    return [
      `features/${index}.feature`,
      `Feature: F\nScenario Outline: S\n* visit <n>\nExamples:\n|n|\n${rows.join('')}`,
    ]
  }
  return Object.fromEntries(Array.from({ length: amount / 20 }, (_, index) => feature(index)))
}

// The summary formatter would print every retried attempt.
const TALLY = `module.exports = { type: 'formatter', formatter({ on, write }) {
  const tally = { attempts: 0, retried: 0 }
  on('message', ({ testCaseFinished, testRunFinished }) => {
    if (testCaseFinished) { tally.attempts++; tally.retried += Number(testCaseFinished.willBeRetried) }
    if (testRunFinished) write(JSON.stringify({ ...tally, success: testRunFinished.success }))
  })
} }`

describe('a soak run', function () {
  this.timeout(0)

  it(`leaks nothing in ${SCENARIOS} scenarios with retries, timeouts and throwing disposers`, async () => {
    const { node } = project({
      files: { ...features(SCENARIOS), 'tally.cjs': TALLY },
      steps: `
        const totals = { created: 0, disposed: 0, lateWrites: 0, leaks: 0 }
        @Component({ scope: 'scenario' }) class Basket {
          owners = []; jammed = false
          @PostConstruct() async start() { totals.created++ }
          @PreDestroy() async stop() { totals.disposed++; if (this.jammed) throw new Error('jammed') }
        }
        @Component({ inject: [StoryContext, Basket] }) class Till {
          constructor(public story, public basket) {}
          mark(id) { this.story.put(id, true); this.basket.owners.push(id) }
        }
        let wakeLateCode
        @Steps({ inject: [Till, Scenario] }) class Visit {
          visits = 0
          constructor(public till, public scenario) {}
          @Given('visit {int}', { timeout: 25 }) visit(number) {
            const { id, attempt } = this.scenario
            this.till.mark(id)
            wakeLateCode?.()
            wakeLateCode = undefined
            const trouble = attempt === 0 ? number % 100 : -1
            this.till.basket.jammed = trouble % 10 === 1
            if (trouble % 10 === 2) throw new Error('flaky')
            if (trouble === 3) return new Promise((resolve) => (wakeLateCode = resolve)).then(() => { totals.lateWrites++; this.till.mark(id) })
          }
          @After() check() {
            const seen = [++this.visits, this.till.story.keys(), this.till.basket.owners].join()
            if (seen !== [1, this.scenario.id, this.scenario.id].join()) totals.leaks++
          }
        }
        cucumber.AfterAll(() => record(JSON.stringify(totals)))`,
    })
    const { stdout, stderr, events } = await node(
      [CUCUMBER, '--parallel', '2', '--retry', '1', '--order', 'random:1', '--format', './tally.cjs'],
      {},
      undefined,
      UNLIMITED,
    )
    const total = (name) => events.reduce((sum, worker) => sum + JSON.parse(worker)[name], 0)
    const retried = SCENARIOS * 0.21
    const attempts = SCENARIOS + retried
    expect([JSON.parse(stdout), events.length]).to.eql([{ attempts, retried, success: true }, 2])
    expect(['created', 'disposed', 'leaks', 'lateWrites'].map(total)).to.eql([attempts, attempts, 0, SCENARIOS / 100])
    expect(occurrences(stderr, 'had ended')).to.equal(SCENARIOS / 100)
    console.log(
      `      ${attempts} attempts, ${total('disposed')} disposed, ${total('lateWrites')} late writes, ${total('leaks')} leaks`,
    )
  })

  it("keeps the heap level with plain Cucumber's when each scenario has a 1 MB bean", async () => {
    const sampling = `
      const megabyte = () => Array(131072).fill(0.5)
      let visits = 0
      cucumber.Before(() => { if (visits++ % 1000 === 0) { gc(); record(process.memoryUsage().heapUsed / 2 ** 20) } })
      cucumber.After(() => {})`
    const styles = {
      plain: `${sampling}
        cucumber.Given('visit {int}', function (number) { this.heavy = megabyte() })`,
      ours: `${sampling}
        @Component({ scope: 'scenario' }) class Heavy { data = megabyte(); @PreDestroy() async stop() {} }
        @Component({ inject: [Heavy] }) class Holder { constructor(public heavy) {} }
        @Steps({ inject: [Holder, StoryContext] }) class Visit {
          constructor(public holder, public story) {}
          @Given('visit {int}') visit(number) { this.story.put('data', this.holder.heavy.data) }
        }`,
    }
    const heaps = {}
    for (const [name, steps] of Object.entries(styles)) {
      const isOurs = name === 'ours'
      const { node } = project({
        steps,
        files: { ...features(10_020), 'tally.cjs': TALLY },
        register: isOurs,
        ...(!isOurs && { imports: '' }),
      })
      // In a worker, whose heap does not also hold the coordinator's record of the run.
      const { stdout, events } = await node(
        ['--expose-gc', CUCUMBER, '--parallel', '1', '--format', './tally.cjs'],
        {},
        undefined,
        UNLIMITED,
      )
      expect(JSON.parse(stdout)).to.eql({ attempts: 10_020, retried: 0, success: true })
      heaps[name] = events.map(Number)
      console.log(
        `      ${name}, MB after every 1,000 scenarios: ${heaps[name].map((heap) => heap.toFixed(1)).join(' ')}`,
      )
    }
    expect(heaps.ours).to.have.length(11)
    // The library's own code takes about 3 MB. After the first thousand scenarios, nothing may be added to that.
    const extra = heaps.ours.map((heap, index) => heap - heaps.plain[index])
    expect(Math.max(...extra)).to.be.below(4)
    expect(extra.at(-1) - extra[1]).to.be.below(0.5)
  })
})
