import assert from 'node:assert/strict'
import { Given, Inject, Steps, Then, When } from 'cucumber-scenario-scope'
import type { Page } from 'playwright-core'
import { call, SHOP_URL } from '../shop/client'
import { ACCOUNT, PAGE, TAX } from './support'

@Steps()
export class AccountSteps {
  @Inject(ACCOUNT) account!: { id: number }

  @When('I call myself {word}')
  async rename(name: string) {
    await call('PUT', `accounts/${this.account.id}/${name}`)
  }

  @Then('my name is {word}')
  async hasName(name: string) {
    assert.equal((await call('GET', `accounts/${this.account.id}`)).name, name)
  }
}

@Steps({ readLock: 'tax' })
export class OrderSteps {
  @Inject(ACCOUNT) account!: { id: number }

  @When('I order {word}')
  async order(product: string) {
    await call('POST', `orders/${this.account.id}/${product}`)
  }

  @Then('my total is {word}')
  async hasTotal(total: string) {
    assert.equal((await call('GET', `orders/${this.account.id}`)).total, total)
  }
}

@Steps({ readLock: 'tax' })
export class PageSteps {
  @Inject(ACCOUNT) account!: { id: number }
  @Inject(PAGE) page!: Page

  @When('I order {word} on the page')
  async order(product: string) {
    await this.page.goto(`${SHOP_URL}/#${this.account.id}`)
    await this.page.getByLabel('Product').fill(product)
    await this.page.getByRole('button').click()
  }

  @Then('the page shows {word}')
  async shows(total: string) {
    await this.page.getByText(`Total ${total}`, { exact: true }).waitFor()
  }
}

@Steps()
export class TaxSteps {
  @Inject(TAX) setTax!: (percent: number) => Promise<unknown>

  @Given('the tax is {int}')
  async change(percent: number) {
    await this.setTax(percent)
  }
}
