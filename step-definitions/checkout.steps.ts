import type { DataTable } from '@cucumber/cucumber'
import { expect } from 'chai'
import { Given, Steps, StoryContext, Then, When } from 'cucumber-scenario-scope'
import { Customer } from './support/customer'
import { LAST_SERVED } from './support/shop-server'

@Steps()
export class CheckoutSteps {
  constructor(
    private readonly customer: Customer,
    private readonly story: StoryContext,
  ) {}

  @Given('I have put {int} {string} in my basket')
  @When('I put {int} {string} in my basket')
  add(amount: number, tea: string): Promise<void> {
    return this.customer.post('/basket', { tea, amount })
  }

  @Given('I have put these in my basket:')
  async addAll(table: DataTable): Promise<void> {
    for (const { tea, amount } of table.hashes()) await this.add(Number(amount), tea)
  }

  @When('I check out')
  checkOut(): Promise<void> {
    return this.customer.post('/checkout')
  }

  @Then('the receipt totals {int}')
  totals(total: number): void {
    expect(this.customer.lastReply).to.eql({ total })
  }

  @Then('the shop refuses with {string}')
  refuses(error: string): void {
    expect(this.customer.lastReply).to.eql({ error })
  }

  @Then('the story shows that the shop served {string}')
  served(request: string): void {
    expect(this.story.get(LAST_SERVED)).to.equal(request)
  }
}
