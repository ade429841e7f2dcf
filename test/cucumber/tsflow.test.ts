import { expect } from 'chai'
import { ScenarioInfo, when } from 'cucumber-scenario-scope/tsflow'
import { thrown } from '../support/helpers'
import { LIBRARY, project, scenarios } from '../support/project'

const NAMES = Object.keys(require('cucumber-tsflow'))
const importFrom = (name) => `import { ${NAMES} } from '${name}';`

/** The same suite, with only its import changed. */
async function both(steps, feature, args = []) {
  const run = (name) => project({ steps, feature, register: false, imports: importFrom(name) }).run(args)
  const [theirs, ours] = await Promise.all([run('cucumber-tsflow'), run('cucumber-scenario-scope/tsflow')])
  return { theirs, ours }
}

async function alike(steps, feature, args = []) {
  const { theirs, ours } = await both(steps, feature, args)
  const seen = (run) => [
    run.code,
    run.statuses,
    run.events,
    run.scenarios.map((it) => it.attachments.map(({ body, mediaType }) => [body, mediaType])),
  ]
  expect(seen(ours)).to.eql(seen(theirs))
  return ours
}

describe('the cucumber-tsflow adapter', () => {
  it('runs static hooks in the same order', async () => {
    const { events } = await alike(
      `@binding() class S {
        @beforeAll() instance() { record('instance') }
        @beforeAll() static once() { record('static') }
        @given('a step') step() {} }`,
      scenarios('a step'),
    )
    expect(events).to.eql(['static', 'instance'])
  })

  it("locates a step at its method when a helper of the user's made the decorator", async () => {
    const { messages } = await project({
      tsNode: true,
      register: false,
      imports: importFrom('cucumber-scenario-scope/tsflow'),
      feature: scenarios('one'),
      steps: `const myGiven = (text) => given(text)
        const applying = (text) => (target, key, descriptor) => { given(text)(target, key, descriptor) }
        @binding() class S {
          @given('direct')
          direct() {}
          @myGiven('one')
          one() {}
          @applying('two') two() {}
        }`,
    }).run()
    expect(messages.flatMap(({ stepDefinition }) => stepDefinition?.sourceReference.location.line ?? [])).to.eql([
      4, 7, 8,
    ])
  })

  it('names ensureWorldIsInitialized where no class is bound', async () => {
    const {
      scenarios: [{ errors }],
    } = await project({
      register: false,
      imports: importFrom('cucumber-scenario-scope/tsflow'),
      feature: scenarios('a step'),
      steps: `cucumber.Given('a step', function () { getBindingFromWorld(this, class Basket {}) })`,
    }).run()
    expect(errors[0]).to.contain('Fix: call ensureWorldIsInitialized() at the top of a support file.')
  })

  it('exports every name that cucumber-tsflow does', () => {
    expect(Object.keys(require('cucumber-scenario-scope/tsflow')))
      .to.have.members(NAMES)
      .and.have.length(16)
  })

  it('injects undecorated and nested context classes, fresh in each scenario', async () => {
    const { statuses, events } = await alike(
      `class Workspace { count = 0; constructor(unused) {} dispose() { record('disposed at ' + this.count) } }
       @binding([Workspace]) class Nested { constructor(public workspace) {} }
       class Plain { constructor(public nested) {} }
       class Stranger { count = 0 }
       @binding([Workspace, Plain]) class One {
         own = 0
         constructor(public workspace, public plain) {}
         @given(/^I add (\\d+)$/) add(amount) { this.workspace.count += amount; record([++this.own, this.plain.nested.workspace.count]) }
       }
       binding([])(Plain)
       binding([Nested])(Plain)
       cucumber.Then('a function looks', function () {
         record([getBindingFromWorld(this, Workspace).count, ++getBindingFromWorld(this, Stranger).count, ++getBindingFromWorld(this, Stranger).count])
       })`,
      scenarios('I add 2; I add 3; a function looks', 'I add 1; a function looks'),
    )
    expect([statuses, events]).to.eql([
      ['PASSED', 'PASSED'],
      ['1,2', '2,5', '5,1,2', 'disposed at 5', '1,1', '1,1,2', 'disposed at 1'],
    ])
  })

  it('runs the six hooks and every style of step, with their options', async () => {
    const { statuses, events } = await alike(
      `cucumber.setDefinitionFunctionWrapper((code, options) => (options && record('option ' + options.retry), code))
       @binding() class All {
         @beforeAll() static start() { record('beforeAll ' + this.name) }
         @afterAll() stop() { record('afterAll ' + (this === All.prototype)) }
         @before() first({ pickle }) { record('before ' + pickle.name) }
         @before('tagged') word() { record('word') }
         @before({ tag: '@slow and not @tagged', timeout: 5, name: 'slow' }) slow() { return new Promise(() => {}) }
         @after() last() { record('after') }
         @after('@tagged') lastTagged(hook, done) { record('after tagged'); done() }
         @beforeStep() beforeStep() { record('<') }
         @afterStep() afterStep() { record('>') }
         @given('callback', { wrapperOption: { retry: 2 } }) callback(done) { setImmediate(done) }
         @when('positional timeout', undefined, 5) @when('object timeout', { timeout: 5 }) timeout() { return new Promise(() => {}) }
         @then('table') table(table) { record(table.raw()); return 'pending' }
       }`,
      scenarios('@tagged callback', '@slow callback', 'positional timeout', 'object timeout', 'table\n|a|'),
    )
    expect(statuses).to.eql(['PASSED', 'FAILED', 'FAILED', 'FAILED', 'PENDING'])
    expect(events.slice(0, 8)).to.eql([
      'option 2',
      'beforeAll All',
      'before callback',
      'word',
      '<',
      '>',
      'after tagged',
      'after',
    ])
  })

  it('provides ScenarioInfo, WorldParameters, CucumberLog and CucumberAttachments', async () => {
    const run = await alike(
      `@binding([ScenarioInfo, WorldParameters, CucumberLog, CucumberAttachments]) class Provided {
         constructor(public info, public parameters, public logger, public attachments) {}
         @given('a step') async step() {
           const { info } = this
           record(JSON.stringify([info.scenarioTitle, info.tags.length, info.getFlag('fast'), info.getFlag('n'), info.getOptionTag('n'), info.getOptionTag('x'),
             info.getMultiOptionTag('n'), info.getMultiOptionTag('x'), info.getAttributeTag('user'), info.getAttributeTag('x'), this.parameters.value]))
           this.logger.log('logged')
           this.attachments.attach('{}', 'application/json')
           this.attachments.attach(Buffer.from('hi'), 'text/plain')
           await this.attachments.attach(require('node:stream').Readable.from([Buffer.from('hi')]), 'image/png')
         }
       }`,
      scenarios('@fast @n(1) @n(2) @user({"id":7}) a step'),
      ['--world-parameters', '{"env":"ci"}'],
    )
    expect(JSON.parse(run.events[0])).to.eql([
      'a step',
      4,
      true,
      false,
      '2',
      null,
      ['1', '2'],
      [],
      { id: 7 },
      null,
      { env: 'ci' },
    ])
    expect(run.scenarios[0].attachments).to.have.length(4)
  })

  it('serves a suite of plain functions after ensureWorldIsInitialized', async () => {
    const { events } = await alike(
      `ensureWorldIsInitialized()
       cucumber.Before(function () { record(getBindingFromWorld(this, ScenarioInfo).scenarioTitle) })
       cucumber.Given('a step', () => {})`,
      scenarios('a step'),
    )
    expect(events).to.eql(['a step'])
  })

  it('fails on a cycle, as cucumber-tsflow does', async () => {
    const { theirs, ours } = await both(`class A {} class B {} binding([B])(A); binding([A])(B)`, scenarios('a step'))
    expect([theirs.code, ours.code]).to.eql([1, 1])
    expect(ours.stderr).to.contain('Circular dependency: A -> B -> A')
  })

  it("differs on purpose: it honours a step's tag and keeps the rest of a class after a repeated pattern", async () => {
    const { theirs, ours } = await both(
      `@binding() class Api { @given('I log in', 'api') logIn() { record('api') } }
       @binding() class Web { @given('I log in', { tag: '@web' }) logIn() { record('web') } @given('I click') click() { record('click') } }`,
      scenarios('@api I log in', '@web I log in; I click'),
    )
    expect([theirs.events, theirs.statuses]).to.eql([
      ['api', 'api'],
      ['PASSED', 'UNDEFINED'],
    ])
    expect([ours.events, ours.statuses]).to.eql([
      ['api', 'web', 'click'],
      ['PASSED', 'PASSED'],
    ])
  })

  it('differs on purpose: it awaits dispose(), dependents first', async () => {
    const { theirs, ours } = await both(
      `class Db { dispose() { record('db') } }
       @binding([Db]) class Repository { @given('a step') step() {} async dispose() { record('flushing'); await sleep(20); record('flushed') } }`,
      scenarios('a step'),
    )
    expect([theirs.events, ours.events]).to.eql([
      ['db', 'flushing', 'flushed'],
      ['flushing', 'flushed', 'db'],
    ])
  })

  it("differs on purpose: it honours a step hook's tags, and calls a repeated untagged pattern ambiguous", async () => {
    const { theirs, ours } = await both(
      `@binding() class One { @beforeStep({ tags: '@other' }) hook() { record('hook') } @given('a step') step() {} @given('twice') twice() {} }
       @binding() class Two { @given('twice') twice() {} }`,
      scenarios('a step', 'twice'),
    )
    expect([theirs.events, theirs.statuses]).to.eql([
      ['hook', 'hook'],
      ['PASSED', 'PASSED'],
    ])
    expect([ours.events, ours.statuses]).to.eql([[], ['PASSED', 'AMBIGUOUS']])
  })

  it('shares beans with classes that have moved to our API, and reports their own lines', async () => {
    const { code, events, messages } = await project({
      register: false,
      tsNode: true,
      imports: LIBRARY + importFrom('cucumber-scenario-scope/tsflow'),
      steps: `
        class Workspace { count = 0 }
        @Component() class Moved { total = 0 }
        @binding([Workspace, Moved, StoryContext]) class Old {
          constructor(public workspace, public moved, public story) {}
          @given('old') old() { this.workspace.count++; this.moved.total++; this.story.put('by', 'old') }
        }
        @Steps({ inject: [Workspace, Moved, StoryContext, ScenarioInfo] }) class New {
          constructor(public workspace, public moved, public story, public info) {}
          @Then('new') step() { record([this.workspace.count, this.moved.total, this.story.get('by'), this.info.scenarioTitle]) }
        }`,
      feature: scenarios('old; new', 'old; new'),
    }).run()
    expect([code, events]).to.eql([0, ['1,1,old,old; new', '1,2,old,old; new']])
    expect(messages.find((it) => it.stepDefinition).stepDefinition.sourceReference).to.eql({
      uri: 'steps.ts',
      location: { line: 6 },
    })
  })

  it('explains a tag that is not JSON and a timeout given twice', () => {
    expect(thrown(() => new ScenarioInfo('', ['@user(ada)']).getAttributeTag('user')).message).to.contain(
      'The tag @user(ada) does not hold JSON.',
    )
    expect(thrown(() => when('a step', { timeout: 1 }, 2)).message).to.contain(
      'has both options and a separate timeout',
    )
  })
})

describe("a run hook's tag in the tsflow adapter", () => {
  it('gets one warning, since it is ignored', async () => {
    const { code, stderr } = await project({
      imports: `import { afterAll, beforeAll, binding, given } from 'cucumber-scenario-scope/tsflow';`,
      steps: `@binding() class S { @beforeAll({ tag: '@db' }) start() {} @afterAll('db') stop() {} @given('a step') step() {} }`,
      feature: scenarios('a step'),
    }).run(['--parallel', '2'])
    expect([code, stderr.match(/(?<=The tag @db of the )\w+(?= hook is ignored)/g)]).to.eql([
      0,
      ['BeforeAll', 'AfterAll'],
    ])
  })
})
