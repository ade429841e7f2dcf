import { expect } from 'chai'
import {
  After,
  bean,
  BeforeAll,
  BeforeStep,
  Given,
  ParameterType,
  Steps,
  StoryContext,
  worldFactory,
} from 'cucumber-scenario-scope'
import { text, thrown } from '../support/helpers'
import { project, scenarios } from '../support/project'

describe('steps and hooks', () => {
  it("are reported at the user's own file and line", async () => {
    const { messages, statuses, stdout } = await project({
      tsNode: true,
      steps: `
        class Base {
          @Given('inherited')
          inherited() {}
        }
        @Steps()
        class Own extends Base {
          @Given('stacked one')
          @When(/^stacked two$/)
          stacked() {}
          @Before({ name: 'mine', order: 1 }) before() {}
          @AfterAll() static afterAll() {}
          @ParameterType({ name: 'colour', regexp: /red/ }) colour() {}
          @Then('failing') failing() { throw new Error('here') }
        }`,
      feature: scenarios('inherited; stacked one; stacked two', 'failing'),
    }).run()
    const located = messages.flatMap(
      ({ stepDefinition, hook, parameterType }) => stepDefinition ?? hook ?? parameterType ?? [],
    )
    const own = located.filter(({ sourceReference }) => sourceReference.uri === 'steps.ts')
    expect(
      Object.fromEntries(own.map((it) => [it.pattern?.source ?? it.name ?? it.type, it.sourceReference.location.line])),
    ).to.eql({
      inherited: 3,
      'stacked one': 8,
      '^stacked two$': 9,
      mine: 11,
      AFTER_TEST_RUN: 12,
      colour: 13,
      failing: 14,
    })
    expect([statuses, located.length - own.length]).to.eql([['PASSED', 'FAILED'], 4])
    expect(stdout).to.match(/\* failing # steps.ts:14\n +Error: here\n +at Own.failing \S+steps.ts:14:\d+\)\n +✔ After/)
  })

  for (const register of [true, false]) {
    it(`run in order, inside the library's own hooks, ${register ? 'with' : 'without'} /register`, async () => {
      const { code, events } = await project({
        register,
        steps: `
          cucumber.BeforeAll(() => record('plain BeforeAll'))
          cucumber.Before(() => record('plain Before ' + bean(Scenario).name))
          cucumber.After(() => record('plain After ' + bean(Scenario).result.status))
          cucumber.AfterAll(() => record('plain AfterAll'))
          @Component({ eager: true }) class Server {
            name = 'server'
            @PostConstruct() start() { record('+server') }
            @BeforeAll() warm() { record('warm ' + this.name) }
            @PreDestroy() stop() { record('-server') }
          }
          @Component({ profile: 'off' }) class Inactive { @BeforeAll() never() { record('never') } @AfterAll() nor(done) { record('never') } }
          @Steps({ scope: 'singleton', inject: [Server] }) class Once {
            constructor(public server) {}
            @AfterAll() last(done) { record('last ' + this.server.name); done() }
            @BeforeAll({ inject: [Server, value('port', 80)] }) static first(server, port) { record('static ' + server.name + port) }
            @Before({ order: 2 }) two() { record('before 2') }
            @After({ order: 2 }) afterTwo() { record('after 2') }
          }
          @Steps({ inject: [Scenario] }) class Each {
            constructor(public scenario) {}
            @Before({ order: 20000 }) late() { record('before 20000') }
            @Before() unordered() { record('before') }
            @Before({ order: 1 }) one() { record('before 1') }
            @After({ order: 1 }) afterOne() { record('after 1 ' + this.scenario.result.status + ' ' + this.scenario.signal.aborted) }
            @BeforeStep() beforeStep() { record('before step') }
            @AfterStep() afterStep() { record('after step') }
            @Given('a step') step(...rest) { record('step with ' + rest.length) }
            @PreDestroy() stop() { record('-each ' + this.scenario.signal.aborted) }
          }`,
        feature: scenarios('a step'),
      }).run()
      expect([code, ...events]).to.eql([
        ...[0, '+server', 'plain BeforeAll', 'warm server', 'static server80'],
        ...[
          'before 1',
          'before 2',
          'plain Before a step',
          'before',
          'before 20000',
          'before step',
          'step with 0',
          'after step',
        ],
        ...[
          'plain After PASSED',
          'after 2',
          'after 1 PASSED false',
          '-each true',
          'last server',
          'plain AfterAll',
          '-server',
        ],
      ])
    })
  }

  it('are inherited, overridden and shared with transformers', async () => {
    const { statuses, events } = await project({
      steps: `
        abstract class Base {
          @Before() hook() { record('base hook') }
          @Given('overridden') overridden() { record('base') }
          @Given('redeclared') redeclared() { record('base') }
        }
        @Steps() class Derived extends Base {
          overridden(done) { record('derived'); done() }
          @Given('redeclared') redeclared() { record('redeclared') }
          @Before() hook() { record('derived hook') }
          @Given('static') static fixed() { record('static ' + this.name) }
          @Then('then') then() { record('then'); return this }
          @Given('default {int}') defaults(number, extra = 'kept') { record(extra) }
        }
        @Steps() class Further extends Derived {}
        @Component({ scope: 'prototype' }) class Counter { count = 0 }
        @Component({ scope: 'scenario' }) class Users { @PostConstruct() async load() { await sleep(1); this.ada = 'Ada' } }
        const [story, counter] = [bean(StoryContext), bean(Counter)]
        @Steps({ inject: [Users] }) class Types {
          constructor(public users) {}
          @ParameterType({ name: 'user', regexp: /user (\\w+)/ }) user(name) { story.put('user', this.users[name]); return name }
          @Then('{user} is {remembered}') check(name, remembered) { record([name, remembered, ++counter.count, ++counter.count]) }
        }
        cucumber.defineParameterType({ name: 'remembered', regexp: /known/, transformer() { return story.has('user') && this.get(StoryContext).get('user') } })`,
      feature: scenarios(
        'overridden; redeclared; static; then; default 1',
        'user ada is known; user ada is known',
        'user ada is known',
      ),
    }).run()
    expect(statuses).to.eql(['PASSED', 'PASSED', 'PASSED'])
    expect(events).to.eql([
      ...['derived hook', 'derived', 'redeclared', 'static Derived', 'then', 'kept'],
      ...['derived hook', 'ada,false,1,2', 'ada,Ada,3,4', 'derived hook', 'ada,false,1,2'],
    ])
  })

  it('are chosen by tags, with their own timeout and style', async () => {
    const run = await project({
      tsNode: true,
      steps: `
        class Base { @Given('shared') shared() { record(this.constructor.name) } }
        @Steps({ tags: '@api' }) class Api extends Base {
          @Before() hook() { record('api hook') }
          @Given('I log in', { timeout: 5 }) logIn() { return new Promise(() => {}) }
          @Given('I log out', { tags: '@admin' }) logOut() { record('admin') }
        }
        @Steps({ tags: '@web' }) class Web extends Base {
          @Given('I log in') logIn(done) { record('web'); setTimeout(done, 20) }
        }
        @Steps() class Anywhere { @Given('I log in') logIn() { record('anywhere') } }`,
      feature: scenarios(
        '@web shared; I log in',
        'I log in',
        '@api I log in',
        '@api @admin shared; I log out',
        '@admin I log out',
        'shared',
        '@api @web I log in',
      ),
    }).run()
    expect(run.events).to.eql(['Web', 'web', 'anywhere', 'api hook', 'api hook', 'Api', 'admin', 'api hook'])
    const errors = run.scenarios.map(({ errors }) => errors[0]?.replace(/\s+/g, ' '))
    expect(errors.map(Boolean)).to.eql([false, false, true, false, true, true, true])
    expect(errors[2]).to.contain('within 5 milliseconds')
    expect(errors[4]).to.contain(
      'None of the methods for this step apply to a scenario tagged @admin: Api.logOut (steps.ts:6) for (@api) and (@admin) Fix:',
    )
    expect(errors[5]).to.contain(
      'tagged with nothing: Api.shared (steps.ts:2) for @api Web.shared (steps.ts:2) for @web',
    )
    expect(errors[6]).to.contain(
      'Several of the methods for this step apply to a scenario tagged @api @web: Api.logIn (steps.ts:5) for @api Web.logIn (steps.ts:9) for @web Fix:',
    )
  })

  it('pass through a definition wrapper, and show their own source in the usage report', async () => {
    const { run } = project({
      steps: `
        cucumber.setDefinitionFunctionWrapper((code, options) => function (...args) {
          if (options) record([options.label, code.length, code.length, code.length])
          return code.apply(options?.detach ? {} : this, options?.trim ? args.slice(0, -1) : args)
        })
        @Steps() class S {
          @Given('number {int}', { wrapperOptions: { label: 'wrapped', trim: true } }) step(number) { record(number) }
          @Given('detached', { wrapperOptions: { detach: true } }) detached() {}
        }`,
      feature: scenarios('number 7', 'detached'),
    })
    const {
      events,
      scenarios: [, detached],
      stdout,
    } = await run(['--format', 'usage-json'])
    expect(events.slice(0, 2)).to.eql(['wrapped,1,1,1', '7'])
    expect(detached.errors[0]).to.contain('a step was called without its World as `this`')
    expect(stdout).to.contain('step(number) { record(number); }')
  })

  it('see their scenario described, and can write to the report', async () => {
    const { events, scenarios: attempts } = await project({
      steps: `
        cucumber.Given('a step', function () {
          const scenario = this.get(Scenario)
          const { name, tags, uri, line, featureName, attempt, workerId, parameters, result } = scenario
          record(JSON.stringify({ name, tags, uri, line, featureName, attempt, workerId, parameters, result, same: scenario.world === this }))
          scenario.parameters.changed = true
          scenario.attach('text'); scenario.log('logged'); scenario.link('http://a/', 'http://b/')
        })`,
      feature: `Scenario: plain\n * a step\n@rule\nRule: R\nScenario Outline: row <n>\n * a step\n@rows\nExamples:\n|n|\n|1|\n|2|\n`,
    }).run(['--world-parameters', '{"env":"ci"}'])
    const common = { uri: 'features/a.feature', featureName: 'A', attempt: 0, parameters: { env: 'ci' }, same: true }
    expect(events.map((event) => JSON.parse(event))).to.eql([
      { name: 'plain', tags: [], line: 2, ...common },
      { name: 'row 1', tags: ['@rule', '@rows'], line: 11, ...common },
      { name: 'row 2', tags: ['@rule', '@rows'], line: 12, ...common },
    ])
    expect(attempts[0].attachments.map(({ body }) => body)).to.eql(['text', 'logged', 'http://a/\nhttp://b/'])
  })

  const worlds = {
    "builds on a user's World": [
      `class Mine extends cucumber.World { #own = 'own'; get(path) { return this.#own + path } }
       cucumber.setWorldConstructor(worldFactory(Mine))
       cucumber.Given('a step', async function () { record([this.get('/'), (await this.getAsync(Scenario)).name, this.container === bean(ScenarioScope).current()]) })`,
      'own/,a step,true',
    ],
    'leaves a World its own container field': [
      `cucumber.setWorldConstructor(worldFactory(function Mine() { this.container = 'docker' }))
       cucumber.Given('a step', function () { record([this.container, cucumber.world.get(Scenario).name]) })`,
      'docker,a step',
    ],
    "injects under a user's own setWorldConstructor": [
      `cucumber.setWorldConstructor(class { constructor() { Object.freeze(this) } })
       @Steps({ inject: [Scenario] }) class S { constructor(public s) {} @Given('a step') step() { record([this.s.name, 'get' in this.s.world, JSON.stringify(bean(Scenario).parameters)]) } }`,
      'a step,false,{}',
    ],
  }
  for (const [name, [steps, expected]] of Object.entries(worlds)) {
    it(name, async () => {
      const { code, events } = await project({ steps, feature: scenarios('a step') }).run()
      expect([code, events]).to.eql([0, [expected]])
    })
  }

  it('take profiles from the environment before configure, and world parameters before files', async () => {
    const { run } = project({
      steps: `
        configure({ profiles: 'local', properties: 'app.yaml' })
        const NAME = token('name')
        defineBean({ provide: NAME, profile: '!ci', useValue: 'not ci' })
        defineBean({ provide: NAME, profile: 'ci', useValue: 'ci' })
        cucumber.Given('a step', function () { record([this.get(NAME), this.get(value('api.url')), this.get(value('api.port'))]) })`,
      feature: scenarios('a step'),
      files: { 'app.yaml': 'api: { url: base, port: 1 }', 'app-ci.yaml': 'api: { url: ci, port: 2 }' },
    })
    expect((await run()).events).to.eql(['not ci,base,1'])
    expect(
      (await run(['--world-parameters', '{"api":{"port":3}}'], { SCENARIO_SCOPE_PROFILES: 'x, ci' })).events,
    ).to.eql(['ci,ci,3'])
  })

  it('can be imported outside a Cucumber run', () => {
    require('cucumber-scenario-scope/register')
    @Steps()
    class Imported {
      @Given('a step') step() {
        return 'called'
      }
    }
    expect(new Imported().step()).to.equal('called')
    expect(text(thrown(() => bean(StoryContext).keys()))).to.contain(
      'ScopeNotActiveError: bean(StoryContext) was used while no Cucumber run is active.',
    )
    expect(text(thrown(() => new (worldFactory())({}).get(StoryContext)))).to.contain(
      'ScopeNotActiveError: This World has no scenario yet',
    )
  })

  const refused = [
    [() => Given(), '@Given has no pattern (HERE).'],
    [() => Given('a step', () => {}), "or import Given from '@cucumber/cucumber' for a plain function step."],
    [() => Given('a step', { order: 1 }), '@Given has no option "order" (HERE).'],
    [() => Given('a step', { timeout: 1.5 }), 'give whole milliseconds, or -1 for none.'],
    [() => BeforeStep({ name: 'x' }), '@BeforeStep has no option "name"'],
    [() => BeforeAll({ tags: '@a' }), '@BeforeAll has no option "tags"'],
    [() => BeforeAll({ on: 'COORDINATOR' }), 'The option "on" of @BeforeAll would have no effect on Cucumber 12'],
    [() => After('smoke'), '"smoke" is not a tag expression (HERE)'],
    [() => Steps({ tags: '@a or' }), '"@a or" is not a tag expression (HERE)'],
    [() => ParameterType({ name: 'x' }), '@ParameterType is incomplete (HERE).'],
    [() => worldFactory({}), 'worldFactory takes a World class.'],
  ]
  for (const [declare, expected] of refused) {
    it(`are refused: ${expected}`, () => expect(text(thrown(declare))).to.contain(expected))
  }
})
