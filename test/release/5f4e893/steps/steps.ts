import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { defineParameterType, setDefaultTimeout, type DataTable } from '@cucumber/cucumber'
import {
  Scenario,
  Steps,
  stepsWith,
  Then as ThenMethod,
  type ScopedWorld,
  type StepCallback,
} from 'cucumber-scenario-scope'
import { createContainer } from 'cucumber-scenario-scope/container'
import {
  account,
  basket,
  connection,
  DEVICE,
  Registry,
  SERVER,
  sessionOf,
  shelfOf,
  ticket,
  till,
  unwanted,
} from './beans'

setDefaultTimeout(60_000)
defineParameterType({ name: 'colour', regexp: /red|blue/ })
declare module 'cucumber-scenario-scope' {
  interface ParameterTypes {
    colour: 'red' | 'blue'
  }
}

interface MyWorld extends ScopedWorld {
  paid?: number
  ticket?: number
}

const { Given, When, Then, Before, After, BeforeStep, AfterStep } = stepsWith({
  account,
  basket,
  connection,
  device: DEVICE,
  registry: Registry,
  scenario: Scenario,
  server: SERVER,
  sessionOf,
  shelfOf,
  ticket,
  till,
  unwanted,
})

When('I buy {int} tins of {colour}', ({ basket }, count, colour) => {
  basket.push(`${count.toFixed(1)} ${colour satisfies 'red' | 'blue'}`)
})
Then('the till counts {int}', ({ till }, count) => assert.equal(till.count(), count))
Then('{word}, {string}, {float} and {biginteger} arrive typed', (_, word, text, float, big) => {
  const all: [string, string, number, bigint] = [word, text, float, big]
  assert.deepEqual(all, ['tea', 'green tea', 1.5, 7n])
})
Then(/^a group holds (\w+)$/, (_, word: string) => assert.equal(word, 'tea'))
Then('a table arrives:', (_, table: DataTable) => assert.deepEqual(table.raw(), [['tea']]))
Then('a doc string arrives:', (_, text: string) => assert.equal(text, 'tea'))
Then('a callback ends the step', (_, done: StepCallback) => void setImmediate(done))
Given('a callback gets an error', (_, done: StepCallback) => done(new Error('out of tea')))

Given<MyWorld>('I pay {int}', function (_, total: number) {
  this.paid = total
})
Then<MyWorld>('the World has {int}', { timeout: 60_000 }, function ({ basket }, total: number) {
  assert.equal(this.paid, total)
  assert.equal(this.get(Scenario).world, this)
  assert.deepEqual(basket, [])
})
Then<MyWorld>('I draw a new ticket', function ({ ticket }) {
  assert.notEqual(ticket.number, this.ticket)
  this.ticket = ticket.number
})

Then('the price is {int}', (_, price) => assert.equal(price, 8))
const sale = stepsWith({ basket }, { tags: '@sale', lock: 'prices', readLock: ['building'] })
sale.Then('the price is {int}', (_, price) => assert.equal(price, 4))

Before({ tags: '@hooks', order: 2, name: 'second' }, ({ basket }, { pickle }) => void basket.push(pickle.name))
Before({ tags: '@hooks', order: 1 }, ({ basket }) => void basket.push('first'))
BeforeStep('@hooks', ({ basket }, { pickleStep }) => void basket.push(pickleStep.text))
AfterStep({ tags: '@hooks' }, ({ basket }, { result }) => void basket.push(result.status))
After('@hooks', ({ basket }, { result }) => console.log(`hooks: ${basket.join(', ')}, ${result?.status}`))
Given('a step', () => {})

Given('{word} has one session', async ({ sessionOf, server }, user) => {
  const expected = { user, logins: 1 }
  assert.deepEqual(await Promise.all([sessionOf(user), sessionOf(user)]), [expected, expected])
  assert.equal(server.url, 'shop.test')
})
Given('each shelf exists once', async ({ shelfOf }) => {
  const [top, again, low] = await Promise.all(['top', 'top', 'low'].map((name) => shelfOf(name)))
  assert.equal(top, again)
  assert.deepEqual([top.name, low.name], ['top', 'low'])
})

Given('an account is mine alone', async ({ account, registry, scenario, connection }) => {
  assert.equal(connection.uses++, 0)
  assert(scenario.workerId === undefined ? account.user === 'ada' : ['ada', 'grace'].includes(account.user))
  await registry.take(account.user)
  await sleep(50)
  await registry.giveBack(account.user)
})
Given('I hold the {word}', ({ device }, name) => assert.equal(device, name))

const limits: number[] = []
Given('I listen to the time limit', { timeout: 500_000 }, ({ scenario }) => {
  scenario.onTimeLimit((timeLeft) => limits.push(timeLeft))
  assert(limits[0] > 100_000 && limits[0] <= 500_000)
})
Then('a step without a timeout has no limit', { timeout: -1 }, () => assert.equal(limits.at(-1), Infinity))
Then('another step has its own limit', { timeout: 900_000 }, () => {
  assert(limits.at(-1)! > 500_000 && limits.at(-1)! <= 900_000)
})

Then('a container includes a token', async () => {
  const container = createContainer({ include: [ticket] })
  assert.equal(typeof container.get(ticket).number, 'number')
  await container.close()
})

@Steps({ inject: [basket] })
export class BasketSteps {
  constructor(private readonly items: string[]) {}

  @ThenMethod('a class sees {string}')
  sees(item: string): void {
    assert.deepEqual(this.items, [item])
  }
}
