import assert from 'node:assert/strict'
import type { Page } from 'playwright-core'
import { Then, When } from './browser'

const remembers = async (page: Page, name: string) =>
  assert.deepEqual(await page.locator('output').allTextContents(), [name, name])

When('I open the guest book', ({ page }) => page.goto('/'))

When('I sign as {string} and come back', async ({ page }, name) => {
  await page.getByLabel('Name').fill(name)
  await page.getByRole('button', { name: 'Sign' }).click()
  await page.reload()
})

Then('it has no cookie and no stored name', ({ page }) => remembers(page, ''))

Then('the cookie and the stored name are both {string}', ({ page }, name) => remembers(page, name))

Then('{word} is known by name', { timeout: 20_000 }, async ({ actor }, name) => {
  const page = await actor(name)
  await page.goto('/')
  assert.deepEqual(await page.locator('output').allTextContents(), [name, name])
})

Then('the site answers a plain request', async ({ request }) => {
  assert.match(await (await request.get('/')).text(), /Guest book/)
})

When("the browser's process is killed", async ({ browser }) => {
  const { processInfo } = await (await browser.newBrowserCDPSession()).send('SystemInfo.getProcessInfo')
  const main = processInfo.find(({ type }) => type === 'browser')
  assert.ok(main)
  process.kill(main.id, 'SIGKILL')
  await new Promise((resolve) => browser.once('disconnected', resolve))
})
