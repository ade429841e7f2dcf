import assert from 'node:assert/strict'
import * as cucumber from '@cucumber/cucumber'
import { clientFor, startShop, USUAL_TAX } from './shop.ts'

const { After, AfterAll, Before, BeforeAll, Given, Then, When } = cucumber

// Workers start before the coordinator's hook runs, so it cannot tell them a free port.
const PORT = 28417
let shop: Awaited<ReturnType<typeof startShop>> | undefined
BeforeAll({ on: 'COORDINATOR' as cucumber.HookTarget }, async () => {
  shop = await startShop(PORT)
})
AfterAll({ on: 'COORDINATOR' as cucumber.HookTarget }, () => shop?.stop())

class ShopWorld extends cucumber.World {
  api = clientFor(`http://127.0.0.1:${PORT}`)
  account = ''
}
cucumber.setWorldConstructor(ShopWorld)

Before(async function (this: ShopWorld) {
  this.account = await this.api.createAccount()
})

After(async function (this: ShopWorld) {
  if (this.account) await this.api.deleteAccount(this.account)
})

After('@changes-tax', function (this: ShopWorld) {
  return this.api.setTax(USUAL_TAX)
})

cucumber.setParallelCanAssign(
  (next, running) =>
    running.length === 0 || ![next, ...running].some(({ tags }) => tags.some(({ name }) => name === '@changes-tax')),
)

Given('the tax is {int} percent', function (this: ShopWorld, percent: number) {
  return this.api.setTax(percent)
})

When('I order something for {int}', function (this: ShopWorld, price: number) {
  return this.api.order(this.account, price)
})

Then('I owe {int}', async function (this: ShopWorld, total: number) {
  assert.equal(await this.api.total(this.account), total)
})
