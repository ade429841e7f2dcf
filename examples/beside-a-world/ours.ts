import assert from 'node:assert/strict'
import { defineBean, stepsWith } from 'cucumber-scenario-scope'
import { clientFor, startShop, USUAL_TAX } from './shop.ts'

const shop = defineBean({ scope: 'run', useFactory: startShop, dispose: 'stop' })
const api = defineBean({ scope: 'singleton', inject: [shop], useFactory: ({ url }) => clientFor(url) })

const account = defineBean({
  scope: 'scenario',
  inject: [api],
  async *useGenerator(api) {
    const id = await api.createAccount()
    yield id
    await api.deleteAccount(id)
  },
})

const setTax = defineBean({
  scope: 'scenario',
  lock: 'tax',
  inject: [api],
  useFactory: (api) => api.setTax,
  dispose: (setTax) => setTax(USUAL_TAX),
})

const { Given, When, Then } = stepsWith({ api, account, setTax }, { readLock: 'tax' })

Given('the tax is {int} percent', ({ setTax }, percent) => setTax(percent))

When('I order something for {int}', ({ api, account }, price) => api.order(account, price))

Then('I owe {int}', async ({ api, account }, total) => assert.equal(await api.total(account), total))
