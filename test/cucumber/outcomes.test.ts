import { expect } from 'chai'
import { occurrences, project, scenarios } from '../support/project'

describe('outcomes under cucumber-js', () => {
  // Each entry is written once as a method and once as a plain function: kind, arguments, parameters, body.
  const glue = [
    ['Before', `{}`, '', ''],
    ['Before', `{ tags: '@before-throws' }`, '', `throw new Error('before')`],
    ['Before', `'@before-skips'`, '', `return 'skipped'`],
    ['Before', `'@hook-callback'`, 'hook, done', `setImmediate(done, hook.pickle.name)`],
    ['Before', `{ tags: '@hook-slow', timeout: 5 }`, '', `return new Promise(() => {})`],
    ['After', `'@after-throws'`, '{ result }', `throw new Error(result.status)`],
    ['BeforeStep', `'@step-hook-throws'`, '{ pickleStep }', `throw new Error(pickleStep.text)`],
    ['AfterStep', `'@after-step-throws'`, '', `throw new Error('after step')`],
    ['Given', `'passes', {}`, '', ''],
    ['Given', `'fails', {}`, '', `throw new Error('no')`],
    ['Given', `'rejects', {}`, '', `return Promise.reject('text')`],
    ['Given', `'skips', {}`, '', `return 'skipped'`],
    ['Given', `'is pending', {}`, '', `return Promise.resolve('pending')`],
    ['Given', `'is ambiguous', {}`, '', ''],
    ['When', `'is ambiguous', {}`, '', ''],
    ['Given', `'times out', { timeout: 5 }`, '', `return new Promise(() => {})`],
    ['Given', `'exceeds the default timeout', {}`, '', `return new Promise(() => {})`],
    ['Given', `'has no timeout', { timeout: -1 }`, '', `return sleep(300)`],
    ['Given', `'throws uncaught', {}`, '', `setImmediate(() => { throw new Error('uncaught') }); return sleep(40)`],
    [
      'Given',
      `'calls back {word}', {}`,
      'how, done',
      `setImmediate(() => how === 'failed' ? done(new Error(how)) : done(null, how))`,
    ],
    ['Given', `'throws before calling back', {}`, 'done', `throw new Error('early')`],
    ['Given', `'calls back and returns a promise', {}`, 'done', `return Promise.resolve()`],
    ['Then', `/^matches (\\d+)( more)?$/, {}`, 'number, more', `assert.deepEqual([number, more], [12, null])`],
    ['Then', `'has a table', {}`, 'table', `assert.deepEqual(table.hashes(), [{ a: '1' }])`],
    ['Then', `'has {int} text', {}`, 'number, text', `assert.deepEqual([number, text], [1, 'words'])`],
    ['Then', `'forgets its table', {}`, '', ''],
    ['Then', `'wants too many', {}`, 'a, b', ''],
    ['Then', `'defaults {int}', {}`, 'number = 5', ''],
    ['Then', `'spreads {int}', {}`, 'number, ...rest', `assert.equal(number, 1)`],
  ]
  const table = '\n    | a |\n    | 1 |'
  const cases = {
    PASSED: [
      'passes',
      'has no timeout',
      'calls back fine',
      'matches 12',
      `has a table${table}`,
      'has 1 text\n"""\nwords\n"""',
      'spreads 1',
    ],
    FAILED: [
      ...[
        'fails; passes',
        'rejects',
        'times out',
        'exceeds the default timeout',
        'throws uncaught',
        'calls back failed',
      ],
      ...[
        'throws before calling back',
        'calls back and returns a promise',
        `forgets its table${table}`,
        'wants too many',
        'defaults 1',
      ],
      ...['before-throws', 'hook-callback', 'hook-slow', 'after-throws', 'step-hook-throws', 'after-step-throws'].map(
        (tag) => `@${tag} passes`,
      ),
    ],
    SKIPPED: ['skips; fails', '@before-skips fails'],
    PENDING: ['is pending', 'calls back pending'],
    UNDEFINED: ['is undefined'],
    AMBIGUOUS: ['is ambiguous'],
  }
  const feature = `${scenarios(...Object.values(cases).flat())}Scenario: no steps\n@before-throws\nScenario: no steps, failing\n`
  const expected = [...Object.entries(cases).flatMap(([status, list]) => list.map(() => status)), 'PASSED', 'FAILED']
  // Cucumber's own summary crashes on a failed scenario without steps as soon as there is any After hook.
  const QUIET = ['--format', 'rerun']
  const classes = project({
    feature,
    steps: `
      cucumber.setDefaultTimeout(200)
      @Component() class Server {
        timer = setInterval(() => {}, 1000)
        @PreDestroy() stop() { clearInterval(this.timer); record('-server') }
      }
      @Steps({ inject: [Server] }) class Outcomes {
        constructor(server) { record('+') }
        @PreDestroy() async stop() { record('-') }
        ${glue.map(([kind, args, parameters, body], index) => `@${kind}(${args}) method${index}(${parameters}) { ${body} }`).join('\n')}
      }`,
  })
  const functions = project({
    feature,
    register: false,
    steps: `cucumber.setDefaultTimeout(200)
      ${glue.map(([kind, args, parameters, body]) => `cucumber.${kind}(${args}, function (${parameters}) { ${body} })`).join('\n')}`,
  })

  it('equal those of plain functions, and every instance is disposed before the next is built', async () => {
    const [ours, plain] = [await classes.run(QUIET), await functions.run(QUIET)]
    expect(ours.statuses).to.eql(expected).and.eql(plain.statuses)
    const firstLines = (run) =>
      run.scenarios.map(({ errors }) =>
        errors.map((error) =>
          error
            .split('\n')[0]
            .replace(/the name \S+ and has /, '')
            .replace(/.*(spare parameter|multiple asynchronous).*/, 'both'),
        ),
      )
    expect(firstLines(ours)).to.eql(firstLines(plain))
    expect([ours.code, ours.stderr, ours.events.join('')]).to.eql([1, '', `${'+-'.repeat(expected.length)}-server`])
    expect(JSON.stringify(ours.scenarios)).to.contain(
      'function has the name Outcomes.method25 and has 0 arguments, should have 1 (if synchronous',
    )
    expect(JSON.stringify(ours.scenarios)).to.contain(
      'function has the name Outcomes.method26 and has 2 arguments, should have 0 (if synchronous',
    )
  })

  it('dispose as much as was built under --fail-fast', async () => {
    const { statuses, events } = await classes.run(['--fail-fast'])
    expect(statuses).to.eql((await functions.run(['--fail-fast'])).statuses)
    expect(events.join('')).to.equal(`${'+-'.repeat(cases.PASSED.length + 1)}-server`)
  })

  it('build nothing under --dry-run', async () => {
    const { statuses, events } = await classes.run(['--dry-run'])
    expect([statuses, events]).to.eql([(await functions.run(['--dry-run'])).statuses, []])
  })

  const failing = `
    @Component({ scope: 'scenario' }) class Paper { @PreDestroy() stop() { record('-paper') } }
    @Component({ scope: 'scenario' }) class Jam { @PreDestroy() stop() { throw new Error('jammed') } }
    @Component({ scope: 'scenario' }) class Slow {
      @PostConstruct() async start() { await sleep(60) }
      @PreDestroy() stop() { record('-slow') }
    }
    @Component({ scope: 'feature' }) class Rack { @PreDestroy() stop() { throw new Error('rack stuck') } }
    @Component() class Mains { @PreDestroy() stop() { throw new Error('mains stuck') } }
    @Steps({ inject: [Paper] }) class Broken {
      constructor(paper) { throw new Error('no ink') }
      @Given('the constructor throws') step() {}
    }
    @Steps({ inject: [Slow] }) class Waiting {
      constructor(slow) {}
      @Given('the start outlasts the timeout', { timeout: 10 }) step() {}
      @Given('a callback waits for the start') callback(done) { done() }
      @Given('a callback step throws after the start') throws(done) { throw new Error('late throw') }
    }
    cucumber.Given('disposal fails', function () { this.get(Paper); this.get(Jam); this.get(StoryContext).put('sheets', 3) })
    cucumber.Given('the step fails', () => assert.fail('own failure'))
    cucumber.Given('long-lived beans are used', function () { this.get(Rack); this.get(Mains) })
    cucumber.Given('time passes', () => sleep(150))`

  it("report a failing constructor or disposer on the scenario, beside the scenario's own failure", async () => {
    const feature = scenarios(
      'the constructor throws',
      'disposal fails',
      'disposal fails; the step fails',
      'the start outlasts the timeout',
      'time passes',
      'a callback waits for the start',
      'a callback step throws after the start',
    )
    const run = await project({ steps: failing, feature, tsNode: true }).run()
    expect(run.statuses).to.eql(['FAILED', 'FAILED', 'FAILED', 'PASSED', 'PASSED', 'PASSED', 'FAILED'])
    const [constructor, disposal, both] = run.scenarios
    expect(constructor.errors[0])
      .to.contain('Broken (steps.ts:10) could not be built: Error: no ink')
      .and.contain('steps.ts:11')
    expect(disposal.errors[0])
      .to.contain('1 disposer failed in the scenario "disposal fails" (features/a.feature:4)')
      .and.contain('Jam (steps.ts:3): Error: jammed')
    expect([disposal.attachments.length, both.attachments.length, both.errors.length]).to.eql([2, 2, 2])
    expect(run.scenarios.at(-1).errors[0]).to.contain('late throw')
    expect(run.events).to.eql(['-paper', '-paper', '-paper', '-slow', '-slow', '-slow'])
  })

  for (const args of [[], ['--parallel', '1']]) {
    it(`fail the run, not a scenario, when a feature's or the run's disposer fails ${args.join(' ')}`, async () => {
      const files = { 'features/b.feature': `Feature: B\n${scenarios('time passes')}` }
      const run = await project({ steps: failing, feature: scenarios('long-lived beans are used'), files }).run(args)
      expect([run.code, run.statuses]).to.eql([1, ['PASSED', 'PASSED']])
      expect(run.stdout).to.contain('2 scenarios (2 passed)')
      expect(run.stderr)
        .to.match(/failed in the feature "A" \(features\/a.feature\):\s+1\) Rack .*rack stuck/)
        .and.contain('mains stuck')
    })
  }

  it('attach a masked StoryContext to a failed scenario only, unless that is turned off', async () => {
    const { run } = project({
      steps: `
        if (process.env.OFF) configure({ attachStoryContext: false })
        cucumber.Given('a story', function () { this.get(StoryContext).put('user', { name: 'Ada', login: { password: 'hunter2' } }) })
        cucumber.Given('a failure', () => assert.fail())`,
      feature: scenarios('a story; a failure', 'a story', 'a failure'),
    })
    const [failed, ...others] = (await run()).scenarios
    expect(failed.attachments.map(({ mediaType }) => mediaType)).to.eql(['application/json', 'text/plain'])
    expect(JSON.parse(failed.attachments[0].body)).to.eql({ user: { name: 'Ada', login: { password: '***' } } })
    expect([...others, ...(await run([], { OFF: '1' })).scenarios].flatMap(({ attachments }) => attachments)).to.eql([])
  })

  it('are never reached when the start-up check finds problems, all of which it lists', async () => {
    const run = await project({
      tsNode: true,
      steps: `
        import './hen'
        class Ledger {}
        @Component() class Till { constructor(ledger: Ledger) {} }
        @Steps() class CheckoutSteps { constructor(till: Till) { record('built') } @Given('a step') step() {} }
        class Forgotten { @Given('another step') step() {} @Bean({ provide: Date }) date() {} }
        class Base { @Given('a shared step') shared() {} }
        @Steps() class One extends Base {}
        @Steps() class Two extends Base {}
        @Steps() class Hooks {
          @BeforeAll() all() {}
          @Before() greedy(a, b, c) {}
          @AfterAll() static unlisted(a, b) {}
          @BeforeAll({ inject: [token('Absent')] }) static listed(absent) {}
          @Given('wrapped', { tags: '@a', wrapperOptions: 1 }) a() {}
          @Given('wrapped', { tags: '@b', wrapperOptions: 2 }) b() {}
        }
        bean(token('Unknown'))
        configure({ properties: 'absent.yaml' })`,
      feature: scenarios('a step'),
      files: {
        'hen.ts': `import { Component } from 'cucumber-scenario-scope'; import { Egg } from './egg'\n@Component({ inject: [Egg] }) export class Hen {}`,
        'egg.ts': `import { Component } from 'cucumber-scenario-scope'; import { Hen } from './hen'\n@Component({ inject: [Hen] }) export class Egg {}`,
      },
    }).run()
    expect([
      run.code,
      run.events,
      run.scenarios,
      occurrences(run.stderr, 'The start-up check found 12 problems'),
    ]).to.eql([1, [], [], 1])
    for (const problem of [
      'No bean provides Ledger: CheckoutSteps -> Till -> Ledger (steps.ts:4).',
      'Egg (egg.ts:2) asks for undefined. A class is undefined while an import cycle',
      '@Given on Forgotten.step (steps.ts:6) would never run, because its class lacks @Steps().',
      '@Bean on Forgotten.date (steps.ts:6) would never run, because its class lacks @Configuration().',
      'One and Two both inherit the step Two.shared (steps.ts:7), and no tags tell them apart.',
      '@BeforeAll on Hooks.all (steps.ts:11) runs outside every scenario, so it needs a singleton or a static method.',
      '@Before on Hooks.greedy (steps.ts:12) takes 3 arguments.',
      '@AfterAll on Hooks.unlisted (steps.ts:13) takes 2 arguments.',
      'No bean provides Absent: Hooks.listed -> Absent (steps.ts:14).',
      'Hooks.b (steps.ts:16) and Hooks.a (steps.ts:15) share a wording but not their wrapperOptions.',
      'No bean provides Unknown: asked for by bean() (steps.ts:18).',
      'The property file absent.yaml cannot be read: it does not exist.',
    ]) {
      expect(run.stderr).to.contain(problem)
    }
  })

  const startFailures = {
    'an eager singleton': `@Component({ eager: true }) class Broken { @PostConstruct() async start() { throw new Error('cannot start') } }`,
    'a BeforeAll method': `@Steps() class Hooks { @BeforeAll() static fail() { throw new Error('cannot start') } }`,
    'a plain BeforeAll': `cucumber.BeforeAll(() => { throw new Error('cannot start') })`,
    'a plain BeforeAll with a callback': `cucumber.BeforeAll((done) => { throw new Error('cannot start') })`,
    'a BeforeAll callback': `@Steps() class Hooks { @BeforeAll() static fail(done) { done(new Error('cannot start')) } }`,
  }
  for (const [name, source] of Object.entries(startFailures)) {
    it(`dispose the singletons when ${name} fails`, async () => {
      const steps = `@Component({ eager: true }) class First { @PreDestroy() stop() { record('-first'); throw new Error('nor stop') } }\n${source}`
      const run = await project({ steps, feature: scenarios('a step') }).run()
      expect([run.code, run.events, run.scenarios]).to.eql([1, ['-first'], []])
      expect(run.stderr).to.contain('cannot start').and.contain('nor stop')
    })
  }
})
