import { createBdd, test as base } from 'playwright-bdd'
import { call, USUAL_TAX } from '../shop/client'

export const test = base.extend<{ account: number; setTax: (percent: number) => Promise<unknown> }>({
  account: async ({}, use) => {
    const { id } = await call('POST', 'accounts')
    await use(id)
    await call('DELETE', `accounts/${id}`)
  },
  setTax: async ({}, use) => {
    await use((percent) => call('PUT', `tax/${percent}`))
    await call('PUT', `tax/${USUAL_TAX}`)
  },
})
export const { Given, When, Then } = createBdd(test)
