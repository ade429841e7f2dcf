import assert from 'node:assert/strict'
import { Given, Then, When } from './support'

When('I call myself {word}', async ({ account, api }, name) => {
  await api('PUT', `accounts/${account}/${name}`)
})

Then('my name is {word}', async ({ account, api }, name) => {
  assert.equal((await api('GET', `accounts/${account}`)).name, name)
})

When('I order {word}', async ({ account, api }, product) => {
  await api('POST', `orders/${account}/${product}`)
})

Then('my total is {word}', async ({ account, api }, total) => {
  assert.equal((await api('GET', `orders/${account}`)).total, total)
})

When('I order {word} on the page', async ({ account, page }, product) => {
  await page.goto(`/#${account}`)
  await page.getByLabel('Product').fill(product)
  await page.getByRole('button').click()
})

Then('the page shows {word}', async ({ page }, total) => {
  await page.getByText(`Total ${total}`, { exact: true }).waitFor()
})

Given('the tax is {int}', async ({ api }, percent) => {
  await api('PUT', `tax/${percent}`)
})
