// The main entry point, as released.
import assert from 'node:assert/strict'
import * as cucumber from '@cucumber/cucumber'
import * as css from 'cucumber-scenario-scope'
import {
  After,
  AfterAll,
  AfterStep,
  bean,
  Before,
  BeforeAll,
  BeforeStep,
  Component,
  configure,
} from 'cucumber-scenario-scope'
import {
  Given,
  ParameterType,
  Properties,
  Scenario,
  Steps,
  StoryContext,
  Then,
  When,
  worldFactory,
} from 'cucumber-scenario-scope'
import * as standalone from 'cucumber-scenario-scope/container'

for (const [name, member] of Object.entries(standalone)) assert.equal(Reflect.get(css, name), member, name)
for (const type of [css.AuditError, css.SetupError, css.StepMatchError]) {
  assert.ok(new type('problem', 'fix', { cause: 1 }) instanceof css.ScenarioScopeError)
}

configure({ auditIgnore: ['RELEASE_IGNORED', 'releaseIgnored'] })
class OwnWorld extends cucumber.World {
  own = true
}
cucumber.setWorldConstructor(worldFactory(OwnWorld))

// Module variables and #private fields that change have always passed the audit's fail mode.
const calls: string[] = []

@Component()
class Counter {
  #hidden = 0
  shown = 0
  count() {
    return ++this.#hidden
  }
}

const runHook: css.RunHookOptions = { name: 'once', timeout: 9000, wrapperOptions: {}, on: 'WORKER' }
const hook: css.HookOptions = { name: 'each', tags: '@shop', order: 1, timeout: 9000, wrapperOptions: {} }
const stepHook: css.StepHookOptions = { tags: '@shop', order: 1, timeout: -1, wrapperOptions: {} }
const step: css.StepOptions = { tags: '@shop', timeout: 9000, wrapperOptions: {} }
const price: css.ParameterTypeOptions = {
  name: 'price',
  regexp: /€(\d+)/,
  useForSnippets: false,
  preferForRegexpMatch: false,
}
const shop: css.StepsOptions = { scope: 'scenario', tags: '@shop', mutable: true }

@Steps({ ...shop, inject: [StoryContext, Scenario, Counter] })
export class Shop {
  constructor(
    private readonly story: StoryContext,
    private readonly scenario: Scenario,
    private readonly counter: Counter,
  ) {}

  @BeforeAll({ ...runHook, inject: [Properties] }) static first(properties: Properties) {
    calls.push(`profiles ${properties.profiles}`)
  }
  @AfterAll(runHook) static last() {
    console.log(`\ncalls: ${calls.join(', ')}`)
  }
  @Before(hook) before() {
    calls.push('before')
  }
  @After('@shop') after() {
    calls.push(`after ${this.scenario.result?.status}`)
  }
  @BeforeStep(stepHook) beforeStep() {
    this.counter.count()
  }
  @AfterStep(stepHook) afterStep() {
    calls.push('step')
  }
  @ParameterType(price) price(euros: string) {
    return Number(euros)
  }
  @Given('tea for {price}', step) tea(amount: number) {
    this.story.put('total', amount)
    process.env.RELEASE_IGNORED = 'yes'
    Reflect.set(globalThis, 'releaseIgnored', true)
  }
  @When(/^I pay$/) pay(done: () => void) {
    const { id, name, tags, uri, line, featureName, attempt, parameters, world, workerId } = this.scenario
    assert.deepEqual([typeof id, name, tags, uri, line], ['string', 'Paying', ['@shop'], 'features/release.feature', 4])
    assert.deepEqual([featureName, attempt, parameters, 'own' in world], ['Release', 0, {}, true])
    assert.equal(workerId, process.env.CUCUMBER_WORKER_ID)
    this.scenario.attach('receipt', { mediaType: 'text/plain', fileName: 'receipt' })
    this.scenario.log('paid')
    this.scenario.link('http://127.0.0.1/')
    done()
  }
  @Then('the total is {int}') total(total: number) {
    assert.equal(this.story.get('total'), total)
  }
}

const story = bean(StoryContext)
cucumber.Then('a function sees {int}', async function (this: css.ScopedWorld, total: number) {
  const access = this satisfies css.ContainerAccess
  const stories = [
    story,
    access.get(StoryContext),
    await access.getAsync(StoryContext),
    access.container.get(StoryContext),
  ]
  for (const each of stories) assert.equal(each.get('total'), total)
})
cucumber.Given('a singleton is changed', () => void bean(Counter).shown++)
cucumber.Then('the singleton is new', () => assert.equal(bean(Counter).shown, 0))
