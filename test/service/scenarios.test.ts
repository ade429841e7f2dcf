// A service as the scenarios of a real run meet it.
import { expect } from 'chai'
import { everywhere, occurrences, scenarios } from '../support/project'
import { serviceProject } from './support'

const STEPS = `
  const { Given } = stepsWith({ app, container: Container })
  Given('nothing', () => {})
  Given('a first visit', async ({ app }) => {
    const { pid, visits } = await ask(app, 'state')
    record(pid)
    assert.equal(visits, 1)
  })
  Given('a visit', async ({ app }) => record((await ask(app, 'state')).pid))
  Given('it crashes', ({ app }) => ask(app, 'crash'))
  Given('it crashes unseen', ({ app }) => ask(app, 'crash').catch(() => {}))
  Given('it fades unseen', ({ app }) => ask(app, 'fade').catch(() => {}))
  Given('it closes its port', ({ app }) => ask(app, 'close'))
  Given('it says {string}', ({ app }, text) => ask(app, 'say', text.replaceAll('|', '\\n')))
  Given('a failure', () => assert.fail('on purpose'))`

/** Numbers the processes in the order in which they appear. */
const generations = (pids) => pids.map((pid) => [...new Set(pids)].indexOf(pid) + 1)
const textOf = ({ attachments }) => attachments.map(({ body }) => body).join('\n')

describe('a service in a run', () => {
  everywhere('is reset, fails the scenario in which it dies, and is then started anew', async (version, args) => {
    const suite = serviceProject({
      version,
      steps: `const app = defineService({ command: 'node app.cjs', ready: '/health', reset: (app) => ask(app, 'clear') })${STEPS}`,
      feature: scenarios(
        ...['a first visit', '@dirtiesContext a first visit', 'a first visit; it crashes'],
        ...['a first visit; it crashes unseen', 'a first visit', 'a first visit'],
      ),
    })
    const { code, statuses, events, scenarios: ran, stderr } = await suite.run(args, { SCENARIO_SCOPE_AUDIT: 'strict' })
    expect(statuses).to.eql(['PASSED', 'PASSED', 'FAILED', 'FAILED', 'PASSED', 'PASSED'])
    expect([code, generations(events), suite.alive()]).to.eql([1, [1, 1, 2, 3, 4, 4], []])
    for (const { errors } of ran.slice(2, 4)) {
      expect(errors.join()).to.contain('The service app exited with code 3 during the scenario.')
      expect(errors.join()).to.contain('| out of cheese').and.not.contain('dispose')
    }
    expect(stderr.trim().split('\n')).to.have.length(2)
    expect(occurrences(stderr, 'so it is built again: it exited with code 3')).to.equal(2)
  })

  everywhere(
    'has one process for each worker, for the run or for each scenario',
    async (version, args) => {
      const suite = serviceProject({
        version,
        steps: `
          const [worker, run, scenario] = ['worker', 'run', 'scenario'].map((scope) => defineService({ command: ['node', 'app.cjs'], scope }))
          const client = defineBean({ scope: 'run', inject: [run], useFactory: ({ url }) => url })
          stepsWith({ worker, run, scenario, client, about: Scenario }).Given('all three', async ({ worker, run, scenario, client, about }) => {
            assert.equal(client, run.url)
            const pids = await Promise.all([worker, run, scenario].map(async (it) => (await ask(it, 'state')).pid))
            record(JSON.stringify([about.workerId, ...pids]))
          })`,
        feature: scenarios(...Array(4).fill('all three')),
      })
      const { code, output, events, stderr } = await suite.run(args)
      expect([code, stderr], output).to.eql([0, ''])
      const distinct = (column) => new Set(events.map((line) => JSON.parse(line)[column])).size
      expect([distinct(1), distinct(2), distinct(3), suite.alive()]).to.eql([distinct(0), 1, 4, []])
    },
    { workers: [2] },
  )

  everywhere('fails the scenario after which its reset finds it dead', async (version, args) => {
    const suite = serviceProject({
      version,
      steps: `let route = 'clear'
        const app = defineService({ command: 'node app.cjs', reset: (app) => ask(app, route).finally(() => (route = 'clear')) })${STEPS}
        Given('its end is near', () => void (route = 'crash'))`,
      feature: scenarios('a first visit; its end is near', 'a first visit'),
    })
    const { statuses, scenarios: ran, stderr, output } = await suite.run(args)
    expect([statuses, suite.alive()], output).to.eql([['FAILED', 'PASSED'], []])
    expect(ran[0].errors.join()).to.contain('app exited with code 3 during the scenario').and.contain('| out of cheese')
    expect(stderr).to.contain('so it is built again: it exited with code 3')
    expect(textOf(ran[0])).to.contain('/state').and.not.contain('/crash')
  })

  everywhere(
    'is started anew where a scenario has failed before its call was answered',
    async (version, args) => {
      const suite = serviceProject({
        version,
        steps: `const app = defineService({ command: 'node app.cjs' })${STEPS}
        Given('fetch hangs', { timeout: 50 }, ({ app }) => fetch(app.url + '/hang/?token=hunter2').catch(() => {}))
        Given('http gives up', async ({ app }) => {
          const request = require('node:http').get(app.url + '/hang/').on('error', () => {})
          await require('node:events').once(request, 'finish')
          request.destroy()
        })`,
        feature: scenarios(
          ...['a visit; a failure', 'a visit; http gives up', 'a visit; a failure', 'a visit; fetch hangs'],
          ...['a first visit; http gives up; a failure', 'a first visit'],
        ),
      })
      const { statuses, events, stderr, output } = await suite.run(args)
      expect(statuses, output).to.eql(['FAILED', 'PASSED', 'FAILED', 'FAILED', 'FAILED', 'PASSED'])
      expect([generations(events), suite.alive()]).to.eql([[1, 1, 1, 1, 2, 3], []])
      expect(occurrences(stderr, 'built again: it had not answered GET /hang/ when the scenario failed')).to.equal(2)
    },
    { workers: [1] },
  )

  it('is started anew where a scenario has failed in the middle of an answer, and not after an unread one', async () => {
    const suite = serviceProject({
      steps: `const app = defineService({ command: 'node app.cjs' })${STEPS}
        Given('fetch gets {word}', ({ app }, route) => fetch(app.url + '/' + route))
        Given('http gets {word}', ({ app }, route) => new Promise((resolve) =>
          require('node:http').get(app.url + '/' + route, resolve).on('error', () => {})))`,
      feature: scenarios(
        ...['a visit; fetch gets chunks; http gets chunks; a failure', 'a visit; fetch gets stream; a failure'],
        ...['a visit; http gets stream; a failure', 'a visit'],
      ),
    })
    const { events, stderr, output } = await suite.run()
    expect([generations(events), occurrences(stderr, 'had not answered GET /stream')], output).to.eql([[1, 1, 2, 3], 2])
  })

  it('has its output listed under the step that caused it, also if that step never yields', async () => {
    const suite = serviceProject({
      steps: `const app = defineService({ command: 'node app.cjs' })${STEPS}
        Given('a call that blocks', ({ app }) => {
          require('node:child_process').execFileSync(process.execPath, ['-e', 'fetch(process.argv[1])', app.url + '/say/hello%0A'])
        })`,
      feature: scenarios('a call that blocks; a failure'),
    })
    expect(textOf((await suite.run()).scenarios[0])).to.match(
      /a call that blocks\n(.*listening.*\n)? +app +hello\n.*a failure/,
    )
  })

  it('is started anew where its reset gets an error status', async () => {
    const suite = serviceProject({
      steps: `const app = defineService({ command: 'node app.cjs', reset: ({ url }) => fetch(url + '/misspelt') })${STEPS}`,
      feature: scenarios('a first visit', 'a first visit'),
    })
    const { statuses, stderr } = await suite.run()
    expect([statuses, occurrences(stderr, 'answered with the status 404')]).to.eql([['PASSED', 'PASSED'], 2])
  })

  for (const scope of ['run', 'worker', 'scenario'])
    it(`with the scope ${scope} fails only the scenario in which it dies, also if its port is the last thing to go`, async () => {
      const suite = serviceProject({
        steps: `const app = defineService({ command: 'node app.cjs', scope: '${scope}' })${STEPS}`,
        feature: scenarios('a visit; it crashes unseen', 'a first visit; it fades unseen', 'a first visit'),
      })
      const { statuses, scenarios: ran } = await suite.run(['--parallel', '1'])
      expect([statuses, suite.alive()]).to.eql([['FAILED', 'FAILED', 'PASSED'], []])
      expect(ran[0].errors.join()).to.contain('app exited with code 3').and.contain('| out of cheese')
      expect(ran[1].errors.join()).to.contain('app exited with code 3')
    })

  everywhere(
    'that cannot start is told of in full once, and is not tried for each scenario',
    async (version, args) => {
      const suite = serviceProject({
        version,
        steps: `const app = defineService({ command: 'echo $$ >> $PIDS; echo no such "table"; echo password=hunter22; exit 4' })${STEPS}`,
        feature: scenarios('nothing', ...Array(6).fill('a visit')),
      })
      const { code, scenarios: ran } = await suite.run(args)
      const errors = ran.flatMap(({ errors }) => errors)
      const [full, ...others] = errors.toSorted((one, other) => other.length - one.length)
      expect([code, errors.length]).to.eql([1, 6])
      expect(full).to.contain('The service app could not start: it exited with code 4.')
      expect(full).to.contain('| no such table').and.contain('Fix: ').and.not.contain('hunter22')
      for (const error of others) expect(error.trim()).to.match(/^.*app could not start: it exited with code 4\..*$/)
      expect(suite.pids().length).to.be.within(1, 2)
    },
    { workers: [2] },
  )

  it('that could not start gets one more try for a retry', async () => {
    const suite = serviceProject({
      steps: `const app = defineService({ command: 'test -e tried && exec node app.cjs; touch tried; exit 1' })${STEPS}`,
      feature: scenarios('a visit', 'a visit'),
    })
    expect((await suite.run(['--retry', '1'])).statuses).to.eql(['FAILED', 'PASSED', 'PASSED'])
  })

  it("shows a failed step its own scenario's output, masked also where a secret comes in two writes", async () => {
    const suite = serviceProject({
      steps: `const app = defineService({ command: 'node app.cjs' })${STEPS}
        Given('it leaks', async ({ app }) => {
          for (const part of ['pass', 'word=hun', 'ter22\\nunfinished']) await ask(app, 'say', part)
        })
        configure({ evidence: true })`,
      feature: scenarios('it says "earlier|"', 'it says "later|"; it leaks; a failure', 'it crashes'),
    })
    const [passed, failed, crashed] = (await suite.run()).scenarios
    const lines = (attempt) =>
      textOf(attempt)
        .split('\n')
        .filter((line) => /^\s*app\b/.test(line))
        .join('\n')
    expect(passed.attachments).to.eql([])
    expect(lines(failed)).to.contain('later').and.contain('password=').and.contain('unfinished')
    expect(lines(failed)).to.not.match(/earlier|hun|ter22/)
    expect(lines(crashed)).to.contain('out of cheese').and.contain('exited with code 3')
  })

  it('may print 100 MB, with and without line breaks, and neither blocks nor fills our memory', async () => {
    const suite = serviceProject({
      steps: `const app = defineService({ command: 'node app.cjs' })${STEPS}
        Given('it floods', async ({ app }) => {
          // The buffers that one collection finds dead are freed on another thread, and the next one waits for that.
          const used = () => (gc(), gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().external)
          const before = used()
          for (const end of ['\\n', '']) await ask(app, 'flood', end)
          record(used() - before)
        })`,
      feature: scenarios('it floods; it says "|the end|"; a failure'),
    })
    const { events, scenarios: ran } = await suite.run([], { NODE_OPTIONS: '--expose-gc --max-old-space-size=96' })
    expect(Number(events[0])).to.be.below(15e6)
    expect(textOf(ran[0])).to.contain('the end').and.have.length.below(1e6)
  })

  it('is checked, drawn and timed, and bisect and shake leave none of it', async () => {
    const suite = serviceProject({
      steps: `const app = defineService({ command: 'node app.cjs', reset: () => sleep(20) })${STEPS}`,
      feature: scenarios('a visit', 'a first visit'),
    })
    expect((await suite.cli(['check'])).code).to.equal(0)
    expect((await suite.cli(['graph'])).stdout).to.match(/^app \[singleton\] steps.js:\d+$/m)
    expect(suite.pids()).to.eql([])
    expect((await suite.run([], { SCENARIO_SCOPE_TIMINGS: 'true' })).statuses).to.eql(['PASSED', 'FAILED'])
    expect((await suite.cli(['timings', 'messages.ndjson'])).stdout).to.contain('Resetting beans')
    expect((await suite.cli(['bisect'])).stdout).to.match(/fails after[^]*a\.feature:2/)
    expect((await suite.cli(['shake'])).stdout).to.match(/fails after[^]*a\.feature:2/)
    expect(suite.alive()).to.eql([])
  })
})

describe('a reset in a run', () => {
  everywhere(
    'ends before the next holder of a lock begins',
    async (version, args) => {
      const suite = serviceProject({
        version,
        steps: `
        const shared = defineBean({ scope: 'worker', lock: 'shared', useFactory: () => ({}), reset: async () => (await sleep(30), record('reset')) })
        stepsWith({ shared }).Given('a use', ({ shared }) => record('use'))`,
        feature: scenarios(...Array(4).fill('a use')),
      })
      expect((await suite.run(args)).events.join(' ')).to.equal(Array(4).fill('use reset').join(' '))
    },
    { workers: [2] },
  )

  it('leaves the audit only what it has missed', async () => {
    const suite = serviceProject({
      steps: `
        @Component({ scope: 'worker', reset: 'clear' })
        class Cache { entries = new Map(); list = []; resets = 0; missed = 0; clear() { this.entries.clear(); this.list = []; this.resets++ } }
        const { Given } = stepsWith({ cache: Cache })
        Given('an entry', ({ cache }) => cache.list.push(cache.entries.set('a', {}).size))
        Given('a miss', ({ cache }) => cache.missed++)`,
      feature: scenarios('an entry', 'an entry', 'an entry; a miss'),
    })
    const { statuses, output, scenarios: ran } = await suite.run([], { SCENARIO_SCOPE_AUDIT: 'strict' })
    expect(statuses, output).to.eql(['PASSED', 'PASSED', 'FAILED'])
    expect(ran[2].errors.join())
      .to.contain('Cache.missed')
      .and.not.match(/Cache\.(entries|list|resets)/)
  })
})
