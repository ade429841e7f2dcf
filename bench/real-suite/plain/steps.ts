import assert from 'node:assert/strict'
import { Given, Then, When } from '@cucumber/cucumber'
import { call, SHOP_URL } from '../shop/client'
import type { ShopWorld } from './support'

When('I call myself {word}', async function (this: ShopWorld, name: string) {
  await call('PUT', `accounts/${this.account}/${name}`)
})

Then('my name is {word}', async function (this: ShopWorld, name: string) {
  assert.equal((await call('GET', `accounts/${this.account}`)).name, name)
})

When('I order {word}', async function (this: ShopWorld, product: string) {
  await call('POST', `orders/${this.account}/${product}`)
})

Then('my total is {word}', async function (this: ShopWorld, total: string) {
  assert.equal((await call('GET', `orders/${this.account}`)).total, total)
})

When('I order {word} on the page', async function (this: ShopWorld, product: string) {
  await this.page.goto(`${SHOP_URL}/#${this.account}`)
  await this.page.getByLabel('Product').fill(product)
  await this.page.getByRole('button').click()
})

Then('the page shows {word}', async function (this: ShopWorld, total: string) {
  await this.page.getByText(`Total ${total}`, { exact: true }).waitFor()
})

Given('the tax is {int}', async (percent: number) => {
  await call('PUT', `tax/${percent}`)
})
