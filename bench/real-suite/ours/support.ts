import { defineBean, stepsWith } from 'cucumber-scenario-scope'
import { definePlaywright } from 'cucumber-scenario-scope/playwright'
import * as playwright from 'playwright-core'
import { BROWSER, call, USUAL_TAX } from '../shop/client'
import { startShop } from '../shop/shop'

const { page } = definePlaywright(playwright, { launch: BROWSER })
defineBean({ scope: 'run', eager: true, useFactory: async () => ({ stop: await startShop() }), dispose: 'stop' })
const account = defineBean({
  scope: 'scenario',
  useFactory: async () => (await call('POST', 'accounts')).id,
  dispose: (id) => call('DELETE', `accounts/${id}`),
})
const setTax = defineBean({
  scope: 'scenario',
  lock: 'tax',
  useFactory: () => (percent: number) => call('PUT', `tax/${percent}`),
  dispose: (setTax) => setTax(USUAL_TAX),
})

export const accounts = stepsWith({ account })
export const { Given, When, Then } = stepsWith({ account, page, setTax }, { readLock: 'tax' })
