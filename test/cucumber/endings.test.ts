// Nothing that a suite or its libraries do may skip an ending, or charge it to another scenario.
import { expect } from 'chai'
import { everywhere, installation, LIBRARY, occurrences, project, scenarios } from '../support/project'

const imports = `${LIBRARY} import { definePool } from 'cucumber-scenario-scope/pool'; import sinon from 'sinon';`
const SERIAL = { workers: [0] }
const JAM = `
  @Component({ scope: 'scenario' }) class Jam { @PreDestroy() stop() { record('-jam'); throw new Error('jammed') } }
  cucumber.Given('a jam', function () { this.get(Jam) })
  cucumber.Given('nothing', () => {})`

describe('beside a function wrapper', () => {
  const wrappers = {
    repeats: 'try { return await code.apply(this, args) } catch { return code.apply(this, args) }',
    swallows: 'try { return await code.apply(this, args) } catch {}',
  }
  for (const [name, body] of Object.entries(wrappers)) {
    it(`a failed disposer fails the run when the wrapper ${name}`, async () => {
      const steps = `${JAM}\ncucumber.setDefinitionFunctionWrapper((code) => async function (...args) { ${body} })`
      const run = await project({ steps, feature: scenarios('a jam', 'nothing') }).run()
      expect([run.code, run.statuses, run.events]).to.eql([1, ['FAILED', 'PASSED'], ['-jam']])
      expect(run.stdout).to.contain('DisposalError').and.contain('jammed')
    })
  }

  everywhere(
    'the wrapper sees only the code of the suite, inside its scenario',
    async (version, args) => {
      const steps = `
      const story = bean(StoryContext)
      cucumber.setDefinitionFunctionWrapper((code, options) => function (...args) {
        this.log('x'); story.put('seen', true); record(options?.label ?? 'step')
        return code.apply(this, args)
      })
      @Steps() class S {
        @Before({ wrapperOptions: { label: 'hook' } }) before() {}
        @Given('a step') step() { assert(story.get('seen')) }
      }`
      const run = await project({ version, steps, feature: scenarios('a step') }).run(args)
      expect([run.code, run.events, run.stderr]).to.eql([0, ['hook', 'step'], ''])
    },
    SERIAL,
  )

  it('order holds, and our hooks enclose all others, when the code of each hook is replaced', async () => {
    const steps = `
      @Steps() class S {
        @Before({ order: 2 }) second() { record('second') }
        @Before({ order: 1 }) first() { record('first') }
        @After({ order: 1 }) last() { record('last') }
        @Given('a step') step() {}
        @PreDestroy() stop() { record('disposed') }
      }
      const builder = cucumber.supportCodeLibraryBuilder
      for (const list of ['beforeTestCaseHookDefinitionConfigs', 'afterTestCaseHookDefinitionConfigs'])
        for (const hook of builder[list]) { const { code } = hook; hook.code = function () { return code.call(this, () => {}) } }
      builder.afterTestCaseHookDefinitionConfigs.unshift({
        ...builder.afterTestCaseHookDefinitionConfigs[0], options: {}, code() { record('foreign ' + this.get(Scenario).name) },
      })`
    const run = await project({ steps, feature: scenarios('a step') }).run()
    expect([run.code, run.events]).to.eql([0, ['first', 'second', 'foreign a step', 'last', 'disposed']])
  })
})

describe('a stray error', () => {
  everywhere('in a clean-up fails that scenario alone, which ends before the next opens', async (version, args) => {
    const steps = `
      const LINE = token('line')
      definePool({ provide: LINE, max: 1, acquireTimeout: 500, create: () => ({}), reset: () => record('returned') })
      cucumber.Before(() => record('opened'))
      cucumber.Given('a stray', function () {
        this.get(Scenario).defer(async () => { setTimeout(() => { throw new Error('stray') }, 10); await sleep(200); record('cleaned') })
      })
      cucumber.Given('a lease', async function () { await this.getAsync(LINE) })`
    const run = await project({ version, imports, steps, feature: scenarios('a stray', 'a lease', 'a lease') }).run(
      args,
    )
    expect([run.code, run.statuses]).to.eql([1, ['FAILED', 'PASSED', 'PASSED']])
    expect(run.events).to.eql(['opened', 'cleaned', 'opened', 'returned', 'opened', 'returned'])
    expect(run.scenarios[0].errors[0]).to.contain('did not catch this Error: stray')
  })

  everywhere(
    "in a singleton's disposer fails the run, with all disposed and the summary printed",
    async (version, args) => {
      const steps = `
      @Component({ eager: true }) class Mains { @PreDestroy() stop() { record('-mains') } }
      @Component({ eager: true, inject: [Mains] }) class Fan {
        constructor(mains) {}
        @PreDestroy() async stop() { setTimeout(() => { throw new Error('stray') }, 10); await sleep(100); record('-fan') }
      }
      cucumber.Given('nothing', () => {})`
      const run = await project({ version, steps, feature: scenarios('nothing') }).run(args)
      expect([run.code, run.events]).to.eql([1, ['-fan', '-mains']])
      expect(run.output).to.contain('1 scenario (1 passed)').and.contain('Error: stray')
    },
  )

  everywhere(
    'from an ended scenario fails the run, and not the scenario that it lands in',
    async (version, args) => {
      const steps = `
      let release
      const released = new Promise((resolve) => (release = resolve))
      cucumber.Given('a timer', () => { released.then(() => setTimeout(() => { throw new Error('late throw') })) })
      cucumber.Given('a promise', () => { released.then(() => sleep(1)).then(() => { throw new Error('late rejection') }) })
      cucumber.Given('time passes', async () => { await release(); await sleep(50) })`
      const run = await project({ version, steps, feature: scenarios('a timer', 'a promise', 'time passes') }).run(args)
      expect([run.code, run.statuses]).to.eql([1, ['PASSED', 'PASSED', 'PASSED']])
      expect(run.stderr)
        .to.contain(
          'Code that outlived the scenario "a timer" (features/a.feature:2) did not catch this Error: late throw',
        )
        .and.contain('"a promise" (features/a.feature:4) did not catch this Error: late rejection')
    },
    SERIAL,
  )

  everywhere(
    'from an aborted signal fails nobody, also after execa has reset process.emit',
    async (version, args) => {
      const steps = `
      const scenario = bean(Scenario)
      cucumber.Given('the signal is read', () => { scenario.signal })
      cucumber.Given('execa runs', async () => { await require('execa5')(process.execPath, ['-e', '']) })
      cucumber.Given('work is left', () => { const { signal } = scenario; sleep(100).then(() => signal.throwIfAborted()) })
      cucumber.Given('time passes', () => sleep(300))`
      const feature = scenarios('the signal is read', 'execa runs', 'work is left', 'time passes')
      const run = await project({ version, steps, feature }).run(args)
      expect([run.code, occurrences(run.stderr, 'did not catch this AbortError')]).to.eql([0, 1])
    },
    SERIAL,
  )

  it('from a callback that is bound to an ended scenario is a warning', async () => {
    const steps = `
      const [bus, scenario, story] = [new (require('node:events'))(), bean(Scenario), bean(StoryContext)]
      cucumber.Given('a listener', () => { bus.once('tick', scenario.bind(() => story.get('nope'))) })
      cucumber.Given('a tick', () => { setTimeout(() => bus.emit('tick'), 5); return sleep(50) })`
    const run = await project({ steps, feature: scenarios('a listener', 'a tick') }).run()
    expect([run.code, run.statuses]).to.eql([0, ['PASSED', 'PASSED']])
    expect(run.stderr).to.contain('bound to the scenario "a listener"').and.contain('StoryKeyError')
  })
})

describe('run hooks', () => {
  everywhere(
    'of a singleton run before it is disposed',
    async (version, args) => {
      const steps = `
      @Component() class Server {
        constructor() { record('+') }
        @BeforeAll() start() {}
        @AfterAll() report() { record('report') }
        @PreDestroy() stop() { record('-') }
      }
      cucumber.Given('nothing', () => {})`
      const run = await project({ version, steps, feature: scenarios('nothing') }).run(args)
      expect([run.code, run.events]).to.eql([0, ['+', 'report', '-']])
    },
    { versions: [10, 11] },
  )

  everywhere(
    'in the coordinator may use bean()',
    async (version, args) => {
      const steps = `
      @Component() class Db { migrate() { record('migrated') } @PreDestroy() stop() { record('-db') } }
      const db = bean(Db)
      cucumber.BeforeAll({ on: 'COORDINATOR' }, () => db.migrate())
      cucumber.Given('nothing', () => {})`
      const run = await project({ version, steps, feature: scenarios('nothing') }).run(args)
      expect([run.code, run.events]).to.eql([0, ['migrated', '-db']])
    },
    { versions: [13] },
  )

  it('that change a world parameter get a warning when a bean reads its old value', async () => {
    const steps = `
      cucumber.BeforeAll(function () { this.parameters.port = 2 })
      @Steps({ inject: [value('port'), value('host')] }) class S { constructor(port, host) {} @Given('a step') step() {} }`
    const config = { worldParameters: { port: 1, host: 'a' } }
    const { code, stderr } = await project({ steps, config, feature: scenarios('a step', 'a step') }).run()
    expect([code, occurrences(stderr, '"port"'), occurrences(stderr, '"host"')]).to.eql([0, 1, 0])
  })
})

describe('start-up time', () => {
  const steps = `
    cucumber.setDefaultTimeout(100)
    if (process.env.LIMIT) configure({ startTimeout: Number(process.env.LIMIT), disposeTimeout: -1 })
    @Component() class Slow { @PostConstruct() async start() { await sleep(400) } @PreDestroy() stop() { record('-slow') } }
    @Steps({ inject: [Slow] }) class S {
      constructor(slow) {}
      @Before('@hook') hook() {}
      @Given('a method') step() { return sleep(10) }
      @Given('a slow method') slow() { return new Promise(() => {}) }
    }
    cucumber.Given('nothing', () => {})
    cucumber.Given('a function', async function () { await this.getAsync(Slow) })`
  const run = (entries, env?, version = 12) => project({ version, steps, feature: scenarios(...entries) }).run([], env)

  everywhere(
    "is not a step's time",
    async (version) => {
      const { statuses, output } = await run(['a method', 'a method', 'a slow method'], {}, version)
      expect(statuses, output).to.eql(['PASSED', 'PASSED', 'FAILED'])
    },
    { versions: [11, 12, 13], workers: [0] },
  )

  it("is not a hook's time, and may be unlimited", async () => {
    expect((await run(['@hook nothing'], { LIMIT: '-1' })).statuses).to.eql(['PASSED'])
  })

  it('names the beans when it runs out, or when a plain function times out waiting', async () => {
    const [limited, waiting] = [await run(['a method'], { LIMIT: '50' }), await run(['a function'])]
    expect(limited.scenarios[0].errors[0]).to.contain('still starting after 50 ms: Slow (')
    expect(waiting.scenarios[0].errors[0]).to.match(
      /timed out.* 100 milliseconds. These beans were still starting: Slow/,
    )
    expect([limited.events, waiting.events]).to.eql([['-slow'], ['-slow']])
  })
})

describe('in a process that the suite has changed', () => {
  everywhere(
    'warnings arrive through a full pipe and a stubbed stream',
    async (version, args) => {
      const steps = `
      configure({ audit: 'warn' })
      cucumber.Given('a flood', () => {
        process.env.LEFT = 'over'
        try { for (;;) require('node:fs').writeSync(2, 'x'.repeat(4096)) } catch (error) { record(error.code) }
        sinon.stub(console, 'error'); sinon.stub(console, 'warn'); sinon.stub(process.stderr, 'write')
      })
      process.stderr.write('')`
      const { run, events } = project({ version, imports, steps, feature: scenarios('a flood') })
      const result = await run(args, {}, ({ stderr }) => {
        stderr.pause()
        const timer = setInterval(
          () => events().length > 0 && (clearInterval(timer), setTimeout(() => stderr.resume(), 200)),
          20,
        )
      })
      expect([result.events, result.statuses]).to.eql([['EAGAIN'], ['PASSED']])
      expect(result.stderr).to.contain('process.env.LEFT was added')
    },
    { versions: [13] },
  )

  const pool = (options, step) =>
    project({
      imports,
      feature: scenarios('a lease', 'a lease'),
      steps: `
        const LINE = token('line')
        definePool({ provide: LINE, create: () => ({}), destroy: () => record('destroyed'), ${options} })
        configure({ disposeTimeout: 200 })
        cucumber.Given('a lease', async function () { ${step} })`,
    }).run()
  const LEASE = 'await this.getAsync(LINE);'
  const FAKE = `globalThis.clock ??= sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'setImmediate', 'Date', 'performance', 'hrtime'] });`

  it('a pool whose create never settles lets the process end', async () => {
    const { code, statuses, stderr } = await pool('create: () => new Promise(() => {}), acquireTimeout: 100', LEASE)
    expect([code, statuses]).to.eql([1, ['FAILED', 'FAILED']])
    expect(stderr).to.contain('is still being created')
  })

  it('a pool lets the process end with fake timers left on', async () => {
    const { code, events } = await pool('', LEASE + FAKE)
    expect([code, events]).to.eql([0, ['destroyed']])
  })

  it('a pool validates under fake timers, and puts nothing on their clock', async () => {
    const { code, events } = await pool(
      'validate: () => false',
      `${FAKE} ${LEASE} record(clock.countTimers()); clock.runAll()`,
    )
    expect([code, events]).to.eql([0, ['0', 'destroyed', '0', 'destroyed']])
  })

  it('a pool takes a fractional timeout', async () => {
    expect((await pool('acquireTimeout: 10000 / 3', LEASE)).code).to.equal(0)
  })

  it('a script that leases and never closes its container ends', async () => {
    const steps = `
      const LINE = token('line')
      definePool({ provide: LINE, create: () => ({}) })
      createContainer().get(ScenarioScope).run(async (scenario) => { await scenario.getAsync(LINE); record('leased') })`
    const { code, events } = await project({ imports, steps }).node(['steps.js'])
    expect([code, events]).to.eql([0, ['leased']])
  })

  everywhere(
    "sinon's default fake timers, left on, stop no disposal",
    async (version, args) => {
      const steps = `${JAM}
      @Component({ eager: true }) class Mains { @PreDestroy() async stop() { record('-mains') } }
      cucumber.Given('fake timers', () => { sinon.useFakeTimers() })`
      const { node } = project({ version, imports, steps, feature: scenarios('fake timers', 'a jam') })
      const run = await node([installation(version).cucumber, ...args])
      expect([run.code, run.events]).to.eql([1, ['-jam', '-mains']])
    },
    SERIAL,
  )
})

describe('a promise that nothing will settle', () => {
  const steps = `${JAM}
    @Component({ eager: true }) class Mains { @PreDestroy() async stop() { record('-mains') } }
    const never = () => new Promise(() => {})
    cucumber.defineParameterType({ name: 'stuck', regexp: /stuck/, transformer: never })
    cucumber.Given('it is {stuck}', (_) => {})
    cucumber.Given('a step waits', { timeout: -1 }, never)
    if (process.env.IN_A_HOOK) cucumber.BeforeAll({ timeout: -1 }, never)`
  const cases = [
    ['it is stuck', {}, 'the scenario "it is stuck" (features/a.feature:4)'],
    ['a step waits', {}, 'the scenario "a step waits" (features/a.feature:4)'],
    ['nothing', { IN_A_HOOK: 'true' }, 'a BeforeAll or AfterAll hook'],
  ]
  everywhere(
    'fails the run, where Node would end it with 0',
    async (version, args) => {
      for (const [step, env, place] of cases) {
        const { node } = project({ version, steps, feature: scenarios('nothing', step) })
        const run = await node([installation(version).cucumber, ...args], env)
        expect([run.code, run.events], run.output).to.eql([1, ['-mains']])
        expect(occurrences(run.stderr, `because ${place} waits for a promise`), run.stderr).to.equal(1)
      }
    },
    SERIAL,
  )
})
