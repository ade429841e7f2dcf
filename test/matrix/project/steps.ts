import { deepStrictEqual } from 'node:assert'
import { setTimeout as sleep } from 'node:timers/promises'
import * as cucumber from '@cucumber/cucumber'
import {
  bean,
  Before,
  BeforeAll,
  defineBean,
  Given,
  Inject,
  Scenario,
  Steps,
  stepsWith,
  StoryContext,
  Then,
  When,
} from 'cucumber-scenario-scope'
import { record, Till } from './beans.js'

let wakeLateCode = (): void => {}

class Base {
  @Inject(Scenario) scenario!: Scenario

  @Then('this is a retry')
  isRetry(): void {
    deepStrictEqual(this.scenario.attempt, 1)
  }
}

@Steps({ inject: [Till] })
export class Visit extends Base {
  hooks: number[] = []
  till: Till

  constructor(till: Till) {
    super()
    this.till = till
  }

  @BeforeAll({ name: 'once', inject: [Till], on: cucumber.version.startsWith('13') ? 'COORDINATOR' : undefined })
  static once(till: Till): void {
    record(`once ${till instanceof Till} ${process.env.CUCUMBER_WORKER_ID ?? 'coordinator'}`)
  }

  @Before({ name: 'second', order: 2 })
  second(): void {
    this.hooks.push(2)
  }

  @Before({ name: 'first', order: 1 })
  first(): void {
    this.hooks.push(1)
  }

  @Given('everything is fresh')
  fresh(): void {
    deepStrictEqual([this.hooks, this.till.story.keys(), this.till.basket.items], [[1, 2], [], []])
  }

  @When('a singleton writes {int}')
  write(number: number): void {
    this.till.story.put('number', number)
    this.till.basket.items.push(number)
  }

  @Given('the first attempt times out', { timeout: 400 })
  async timeOut(): Promise<void> {
    if (this.scenario.attempt > 0) return (wakeLateCode(), sleep(20))
    await new Promise<void>((resolve) => (wakeLateCode = resolve))
    this.write(0)
    setTimeout(() => this.till.unbuilt.use())
  }

  @Given('a miscounted {int}')
  miscounted(): void {}
}

const story = bean(StoryContext)

cucumber.Then('a function reads {int}', (number: number) => deepStrictEqual(story.get('number'), number))

const note = defineBean({
  scope: 'scenario',
  inject: [StoryContext],
  async *useGenerator(story) {
    yield { number: story.get('number') }
  },
})
const unused = defineBean({ scope: 'scenario', useFactory: () => deepStrictEqual('started', 'not started') })
const functions = stepsWith({ note, unused })

functions.Then('a bean named {word} has {int}', async ({ note: own }, name, number) =>
  deepStrictEqual([note.name, own.number], [name, number]),
)
