import { join } from 'node:path'
import { expect } from 'chai'
import { everywhere, installation, occurrences, project, scenarios } from '../support/project'

const SHOP = `
  const api = defineBean({ scope: 'singleton', useFactory: () => { record('+api'); return { name: 'api' } } })
  const account = defineBean({ scope: 'scenario', inject: [api], async *useGenerator(api) {
    await sleep(150); record('+account'); yield { orders: [] }; await sleep(5); record('-account') } })
  const till = defineBean({ scope: 'scenario', lock: 'till', useFactory: () => { record('+till'); return {} } })
  const { Given, When, Then, Before, After, BeforeStep, AfterStep } = stepsWith({ account, api, till, story: StoryContext, scenario: Scenario })`
const IMPORTS = `import { Component, configure, defineBean, override, Scenario, Steps, stepsWith, StoryContext, token } from 'cucumber-scenario-scope'; import * as ours from 'cucumber-scenario-scope';`
const suite = (steps, feature?, extra = {}) =>
  project({ imports: IMPORTS, steps: `${SHOP}\n${steps}`, feature, register: false, ...extra })

describe('function steps', () => {
  everywhere(
    'start only the beans that they name, outside their timeout, and share them with classes',
    async (version, args) => {
      const steps = `
      When('I order {int} of {word}', { timeout: 100 }, async ({ account }, count, item) => { account.orders.push([count, item]) })
      Given('nothing', () => record('nothing'))
      Given('a failure', ({ account: renamed }) => assert.fail(renamed.orders.length + ' orders'))
      @Steps({ inject: [account] }) class Old {
        constructor(public account) {}
        @ours.Then('a class sees it') sees() { assert.deepEqual(this.account.orders, [[2, 'tea']]) }
      }`
      const run = await suite(steps, scenarios('nothing', 'I order 2 of tea; a class sees it', 'a failure'), {
        version,
      }).run(args)
      expect([run.statuses, run.events], run.output).to.eql([
        ['PASSED', 'PASSED', 'FAILED'],
        ['nothing', '+api', '+account', '-account', '+account', '-account'],
      ])
      expect(run.scenarios[2].errors[0]).to.contain('0 orders').and.not.contain('dist/')
    },
  )

  it('get what Cucumber would pass, and report their own file and line', async () => {
    const steps = `
      cucumber.setWorldConstructor(class extends cucumber.World { own = 'world' })
      Before({ order: 2 }, function ({ story }, { pickle }) { story.put('name', pickle.name); record('before ' + this.own) })
      Before({ order: 1, name: 'first' }, () => record('first'))
      Before('@other', () => record('other'))
      BeforeStep((_, { pickleStep }) => { if (pickleStep.text === 'a callback') record('step') })
      AfterStep({ tags: '@other' }, () => record('other'))
      After(({ scenario }, { result }, done) => { record(scenario.result.status + result.status); done() })
      Given('a table', ({ story }, table) => record(story.get('name') + table.raw()))
      Given(/^(\\d+) and (\\w+)$/, function ({}, number, word) { record([typeof number, word, this.own]) })
      Given('{int} unused', (_) => {})
      Given('a callback', (_, done) => { setTimeout(() => done(null, 'pending')) })
      Given('too many', (_, one, two) => {})`
    const feature = scenarios('a table\n|x|; 1 and b; 3 unused; a callback')
    const { run } = suite(steps, feature, {
      tsNode: true,
      files: { 'many.feature': `Feature: M\n${scenarios('too many')}` },
    })
    const { events, messages } = await run()
    expect(events).to.eql(['first', 'before world', 'a tablex', 'number,b,world', 'step', 'PENDINGPENDING'])
    const lineOf = ({ sourceReference: { uri, location } }) => `${uri}:${location.line}`
    expect(messages.flatMap((it) => it.stepDefinition ?? []).map(lineOf)).to.eql(
      [15, 16, 17, 18, 19].map((line) => `steps.ts:${line}`),
    )
    expect(lineOf(messages.find(({ hook }) => hook?.name === 'first').hook)).to.equal('steps.ts:10')
    expect((await run(['many.feature'])).output).to.contain('has the name Given "too many" and has 2 arguments')
  })

  it('follow tags and overrides', async () => {
    const steps = `
      override(api, { *useGenerator() { yield { name: 'fake' }; record('-fake') } }, { tags: '@fake' })
      Given('who', ({ api }) => record(api.name))
      stepsWith({ api }, { tags: '@shop' }).Given('who', { tags: '@loud' }, ({ api }) => record(api.name.toUpperCase()))
      Given('a swap', ({ scenario }) => scenario.override(api, { useValue: { name: 'swapped' } }))`
    const run = await suite(steps, scenarios('@fake who', '@shop @loud who', '@loud who', 'who; a swap; who')).run()
    expect(run.events, run.output).to.eql(['fake', '-fake', '+api', 'API', 'api', 'api', 'swapped'])
  })

  it('take the locks of their names alone, which graph shows', async () => {
    const steps = `
      Given('free', ({ api }) => {})
      Given('locked', ({ till }) => {})
      Given('all', ({ api, ...rest }) => {})
      stepsWith({}, { readLock: 'menu' }).Given('reads', () => {})
      Given('sneaky', ({ api }) => ours.bean(till).open)`
    const { cli, run } = suite(steps, scenarios('sneaky', 'locked; sneaky'))
    const { stdout } = await cli(['graph'])
    expect(stdout.replace(/ steps.js:\d+/g, '').match(/^Given.*/gm)).to.eql([
      'Given "free" [step]',
      'Given "locked" [step] @lock:till',
      'Given "all" [step] @lock:till',
      'Given "reads" [step] @read-lock:menu',
      'Given "sneaky" [step]',
    ])
    expect(stdout).to.match(/^account \[scenario\] steps.js:\d+\n {2}-> api\n/m)
    expect((await cli(['check'])).stdout).to.equal('The start-up check passed: 5 beans.\n')
    const { scenarios: attempts } = await run()
    expect(attempts.map(({ errors }) => errors[0]?.split(':')[0])).to.eql(['LockError', undefined])
  })

  it('fail the start-up check on an unknown name, and once on a missing bean', async () => {
    const steps = `
      Given('typo', ({ acount }) => {})
      After(({ result }) => {})
      const other = stepsWith({ absent: token('Absent') })
      other.Given('one', ({ absent }) => {})
      other.Given('two', ({ absent }) => {})`
    const { code, stderr, events } = await suite(steps, scenarios('typo'), { tsNode: true }).run()
    expect([code, events, occurrences(stderr, 'No bean provides Absent: Given "one" -> Absent (steps.ts:11)')]).to.eql([
      1,
      [],
      1,
    ])
    expect(stderr)
      .to.contain('3 problems')
      .and.contain(
        'Given "typo" (steps.ts:8) asks for acount, which stepsWith (steps.ts:6) does not have.\n   Fix: write account, which is the nearest',
      )
      .and.contain('write (_, { result })')
  })

  it('work through wrappers, with every name', async () => {
    const steps = `
      const names = (beans) => record(Object.keys(beans))
      const wrapped = (step) => function () { return step.apply(this, arguments) }
      Given('by arguments {int}', wrapped(({ api }, count) => record(api.name + count)))
      Given('by rest', (...args) => names(args[0]))
      Given('bound', (({ api }) => record(api.name)).bind(null))
      Given('spied', require('sinon').spy(({ api }) => record(api.name)))
      cucumber.setDefinitionFunctionWrapper((code) => function (...args) { return code.apply(this, args) })`
    const run = await suite(steps, scenarios('by arguments 1; by rest; bound; spied')).run()
    expect(
      run.events.filter((event) => !/^[+-]/.test(event)),
      run.output,
    ).to.eql(['api1', 'account,api,till,story,scenario', 'api', 'api'])
  })

  it('get a short compiler error at the place of a mistake', async () => {
    const source = `import { stepsWith, StoryContext } from 'cucumber-scenario-scope'
const { When } = stepsWith({ story: StoryContext })
When('I pay {int}', (_, total: string) => total)
When('I pay', ({ stroy }) => stroy)
When('I pay {price}', (_, price: number) => price)`
    const tsconfig = JSON.stringify({
      extends: join(installation(12).home, 'tsconfig.json'),
      compilerOptions: { rootDir: '.' },
      include: ['wrong.ts'],
    })
    const { stdout } = await suite('', undefined, { files: { 'wrong.ts': source, 'tsconfig.json': tsconfig } }).node([
      require.resolve('typescript/bin/tsc'),
      '--pretty',
      'false',
    ])
    const errors = stdout.trim().split(/\n(?=wrong)/)
    expect(
      errors.map((error) => [/\(\d+/.exec(error)?.[0], error.split('\n').length <= 3]),
      stdout,
    ).to.eql(['(3', '(4', '(5'].map((line) => [line, true]))
    expect(stdout)
      .to.contain("Type 'number' is not assignable to type 'string'")
      .and.contain("'stroy' does not exist")
      .and.contain('NotInParameterTypes<"price">')
  })

  it('are seen by the audit', async () => {
    const steps = `let visits = 0\nGiven('a leak', ({ api }) => { visits++; api.name = 'changed' })`
    const { output } = await suite(steps, scenarios('a leak')).run([], { SCENARIO_SCOPE_AUDIT: 'strict' })
    expect(output).to.contain('api.name was changed (singleton bean').and.contain('visits was changed (module variable')
  })

  it('get snippets of their kind, which run', async () => {
    const options = [
      '--format',
      'snippets',
      '--format-options',
      JSON.stringify({ snippetSyntax: join(installation(12).home, 'dist/snippets.js') }),
    ]
    const feature = scenarios('I pay 12 for "tea"\n|a|', 'plain')
    const { stdout } = await suite('', feature).run(options)
    expect(stdout)
      .to.contain("Given('I pay {int} for {string}', (_, int, string, dataTable) => {")
      .and.contain("Given('plain', () => {")
    expect((await suite(stdout, feature).run()).statuses).to.eql(['PENDING', 'PENDING'])
  })
})
