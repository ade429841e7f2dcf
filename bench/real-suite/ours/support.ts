import { defineBean, token } from 'cucumber-scenario-scope'
import { chromium, type Browser, type Page } from 'playwright-core'
import { BROWSER, call, USUAL_TAX } from '../shop/client'
import { startShop } from '../shop/shop'

const CHROMIUM = token<Browser>('Chromium')
export const PAGE = token<Page>('Page')
export const ACCOUNT = token<{ id: number }>('Account')
export const TAX = token<(percent: number) => Promise<unknown>>('Tax')

defineBean({
  provide: token<{ stop(): Promise<void> }>('Shop'),
  scope: 'run',
  eager: true,
  useFactory: async () => ({ stop: await startShop() }),
  dispose: (shop) => shop.stop(),
})
defineBean({ provide: CHROMIUM, useFactory: () => chromium.launch(BROWSER), dispose: (browser) => browser.close() })
defineBean({
  provide: PAGE,
  scope: 'scenario',
  inject: [CHROMIUM],
  useFactory: (browser) => browser.newPage(),
  dispose: (page) => page.close(),
})
defineBean({
  provide: ACCOUNT,
  scope: 'scenario',
  useFactory: () => call('POST', 'accounts'),
  dispose: ({ id }) => call('DELETE', `accounts/${id}`),
})
defineBean({
  provide: TAX,
  scope: 'scenario',
  lock: 'tax',
  useFactory: () => (percent) => call('PUT', `tax/${percent}`),
  dispose: (setTax) => setTax(USUAL_TAX),
})
