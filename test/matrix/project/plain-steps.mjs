import { deepStrictEqual } from 'node:assert'
import { setTimeout as sleep } from 'node:timers/promises'
import { Given, Then, When } from '@cucumber/cucumber'
import { bean, defineBean, Scenario, stepsWith, StoryContext } from 'cucumber-scenario-scope'
import { TILL } from './plain-beans.cjs'

const [till, scenario] = [bean(TILL), bean(Scenario)]
let wakeLateCode

function write(number) {
  till.story.put('number', number)
  till.basket.items.push(number)
}

Given('everything is fresh', () => deepStrictEqual([till.story.keys(), till.basket.items], [[], []]))
When('a singleton writes {int}', write)
Then('this is a retry', () => deepStrictEqual(scenario.attempt, 1))
Then('a function reads {int}', function (number) {
  deepStrictEqual(this.get(StoryContext).get('number'), number)
})
Given('the first attempt times out', { timeout: 400 }, async () => {
  if (scenario.attempt > 0) return (wakeLateCode(), sleep(20))
  await new Promise((resolve) => (wakeLateCode = resolve))
  write(0)
  setTimeout(() => till.unbuilt.use())
})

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
