import { After, AfterAll, Before, setParallelCanAssign, setWorldConstructor, World } from '@cucumber/cucumber'
import { chromium, type Browser, type Page } from 'playwright-core'
import { BROWSER, call, USUAL_TAX } from '../shop/client'

export class ShopWorld extends World {
  account!: number
  page!: Page
}
setWorldConstructor(ShopWorld)

setParallelCanAssign((pickle, running) => {
  const has = ({ tags }: typeof pickle, tag: string) => tags.some(({ name }) => name === tag)
  if (has(pickle, '@tax')) return !running.some((other) => has(other, '@prices'))
  return !has(pickle, '@prices') || !running.some((other) => has(other, '@tax'))
})

Before(async function (this: ShopWorld) {
  this.account = (await call('POST', 'accounts')).id
})
After(async function (this: ShopWorld) {
  await call('DELETE', `accounts/${this.account}`)
})

let browser: Browser | undefined
Before({ tags: '@browser', timeout: 60_000 }, async function (this: ShopWorld) {
  browser ??= await chromium.launch(BROWSER)
  this.page = await browser.newPage()
})
After('@browser', async function (this: ShopWorld) {
  await this.page?.close()
})
AfterAll(async () => {
  await browser?.close()
})

After('@tax', async () => {
  await call('PUT', `tax/${USUAL_TAX}`)
})
