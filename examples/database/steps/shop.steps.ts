import assert from 'node:assert/strict'
import type { DataTable } from '@cucumber/cucumber'
import { eventually, storyKey } from 'cucumber-scenario-scope'
import type { Page } from 'playwright-core'
import { Given, Then, When } from './support'

const PASSWORD = 'correct horse'
const REFUSAL = storyKey<{ error?: string }>('refusal')
const session = (name: string) => storyKey<{ token: string }>(name)
const emailOf = (name: string) => `${name.toLowerCase()}@example.com`
const signedBy = ({ token }: { token: string }) => ({ authorization: `Bearer ${token}` })

async function logIn(page: Page, name: string, password: string) {
  await page.goto('/')
  await page.getByLabel('Email').fill(emailOf(name))
  await page.getByLabel('Password').fill(password)
  await page.getByRole('button', { name: 'Log in' }).click()
}

Given('a customer {word}', async ({ request, story }, name) => {
  const data = { email: emailOf(name), password: PASSWORD }
  assert.equal((await request.post('/api/customers', { data: { name, ...data } })).status(), 201)
  story.put(session(name), await (await request.post('/api/sessions', { data })).json())
})

When('the price of {word} becomes {int}', async ({ db }, tea, price) => {
  await db.query('UPDATE teas SET price = $2 WHERE name = $1', [tea, price])
})

When('{word} orders {int} packs of {word}', async ({ request, story }, name, packs, tea) => {
  const headers = signedBy(story.get(session(name)))
  const response = await request.post('/api/orders', { headers, data: { tea, packs } })
  assert.equal(response.status(), 201)
})

When('{word} tries to order {int} packs of {word}', async ({ request, story }, name, packs, tea) => {
  const headers = signedBy(story.get(session(name)))
  const response = await request.post('/api/orders', { headers, data: { tea, packs } })
  story.put(REFUSAL, await response.json())
})

When('{word} logs in', ({ page }, name) => logIn(page, name, PASSWORD))

When('{word} logs in with a wrong password', ({ page }, name) => logIn(page, name, 'a guess'))

When('he/she orders {int} packs of {word} on the page', async ({ page }, packs, tea) => {
  await page.getByLabel('Tea').fill(tea)
  await page.getByLabel('Packs').fill(String(packs))
  await page.getByRole('button', { name: 'Order' }).click()
})

Then('the shop answers {string}', ({ story }, error) => {
  assert.equal(story.get(REFUSAL).error, error)
})

Then('{word} has these orders:', async ({ request, story }, name, table: DataTable) => {
  const response = await request.get('/api/orders', { headers: signedBy(story.get(session(name))) })
  const orders: object[] = await response.json()
  assert.deepEqual(
    orders.map((order) => Object.values(order).map(String)),
    table.rows(),
  )
})

Then('{int} packs of {word} are left', async ({ db }, stock, tea) => {
  assert.deepEqual((await db.query('SELECT stock FROM teas WHERE name = $1', [tea])).rows, [{ stock }])
})

Then('{word} gets one mail, {string}', async ({ mail }, name, subject) => {
  await eventually(() => assert.deepEqual(mail.subjectsFor(emailOf(name)), [subject]))
})

Then('the page shows {string}', async ({ page }, text) => {
  await page.getByText(text, { exact: true }).waitFor()
})
