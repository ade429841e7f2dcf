import assert from 'node:assert/strict'
import { Given, Then, When, type DataTable } from '@cucumber/cucumber'
import type { Page } from 'playwright-core'
import { eventually } from './eventually'
import { db, mail, type ShopWorld } from './support'

const PASSWORD = 'correct horse'
const emailOf = (name: string) => `${name.toLowerCase()}@example.com`

async function logIn(page: Page, name: string, password: string) {
  await page.goto('/')
  await page.getByLabel('Email').fill(emailOf(name))
  await page.getByLabel('Password').fill(password)
  await page.getByRole('button', { name: 'Log in' }).click()
}

Given('a customer {word}', async function (this: ShopWorld, name: string) {
  const data = { email: emailOf(name), password: PASSWORD }
  assert.equal((await this.call('POST', '/api/customers', { data: { name, ...data } })).status, 201)
  this.tokens.set(name, (await this.call('POST', '/api/sessions', { data })).body.token)
})

When('the price of {word} becomes {int}', async (tea: string, price: number) => {
  await db.query('UPDATE teas SET price = $2 WHERE name = $1', [tea, price])
})

When('{word} orders {int} packs of {word}', async function (this: ShopWorld, as: string, packs: number, tea: string) {
  const response = await this.call('POST', '/api/orders', { as, data: { tea, packs } })
  assert.equal(response.status, 201)
})

When(
  '{word} tries to order {int} packs of {word}',
  async function (this: ShopWorld, as: string, packs: number, tea: string) {
    this.refusal = (await this.call('POST', '/api/orders', { as, data: { tea, packs } })).body
  },
)

When('{word} logs in', async function (this: ShopWorld, name: string) {
  await logIn(await this.openPage(), name, PASSWORD)
})

When('{word} logs in with a wrong password', async function (this: ShopWorld, name: string) {
  await logIn(await this.openPage(), name, 'a guess')
})

When('he/she orders {int} packs of {word} on the page', async function (this: ShopWorld, packs: number, tea: string) {
  await this.page!.getByLabel('Tea').fill(tea)
  await this.page!.getByLabel('Packs').fill(String(packs))
  await this.page!.getByRole('button', { name: 'Order' }).click()
})

Then('the shop answers {string}', function (this: ShopWorld, error: string) {
  assert.equal(this.refusal?.error, error)
})

Then('{word} has these orders:', async function (this: ShopWorld, as: string, table: DataTable) {
  const orders: object[] = (await this.call('GET', '/api/orders', { as })).body
  assert.deepEqual(
    orders.map((order) => Object.values(order).map(String)),
    table.rows(),
  )
})

Then('{int} packs of {word} are left', async (stock: number, tea: string) => {
  assert.deepEqual((await db.query('SELECT stock FROM teas WHERE name = $1', [tea])).rows, [{ stock }])
})

Then('{word} gets one mail, {string}', async (name: string, subject: string) => {
  await eventually(() => assert.deepEqual(mail.subjectsFor(emailOf(name)), [subject]))
})

Then('the page shows {string}', async function (this: ShopWorld, text: string) {
  await this.page!.getByText(text, { exact: true }).waitFor()
})
