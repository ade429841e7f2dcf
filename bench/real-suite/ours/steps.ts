import assert from 'node:assert/strict'
import { call, SHOP_URL } from '../shop/client'
import { accounts, Given, Then, When } from './support'

accounts.When('I call myself {word}', async ({ account }, name) => {
  await call('PUT', `accounts/${account}/${name}`)
})

accounts.Then('my name is {word}', async ({ account }, name) => {
  assert.equal((await call('GET', `accounts/${account}`)).name, name)
})

When('I order {word}', async ({ account }, product) => {
  await call('POST', `orders/${account}/${product}`)
})

Then('my total is {word}', async ({ account }, total) => {
  assert.equal((await call('GET', `orders/${account}`)).total, total)
})

When('I order {word} on the page', async ({ account, page }, product) => {
  await page.goto(`${SHOP_URL}/#${account}`)
  await page.getByLabel('Product').fill(product)
  await page.getByRole('button').click()
})

Then('the page shows {word}', async ({ page }, total) => {
  await page.getByText(`Total ${total}`, { exact: true }).waitFor()
})

Given('the tax is {int}', async ({ setTax }, percent) => {
  await setTax(percent)
})
