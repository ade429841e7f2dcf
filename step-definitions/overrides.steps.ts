import { expect } from 'chai'
import { Component, Container, Given, override, Scenario, Steps, Then, When } from 'cucumber-scenario-scope'
import { PriceList } from './support/pricing'

@Component()
class Mailer {
  readonly transport: string = 'smtp'
}

@Component()
class Newsletter {
  constructor(readonly mailer: Mailer) {}
}

override(Mailer, { useValue: { transport: 'fake' } }, { tags: '@fake-mail' })

@Steps()
export class MailSteps {
  constructor(
    private readonly newsletter: Newsletter,
    private readonly scenario: Scenario,
  ) {}

  @Given('the mailer is replaced with {string}')
  replace(transport: string): void {
    this.scenario.override(Mailer, { useValue: { transport } })
  }

  @Then('the newsletter goes out by {string}')
  goesOutBy(transport: string): void {
    expect(this.newsletter.mailer.transport).to.equal(transport)
  }
}

@Steps()
export class PriceSteps {
  constructor(
    private readonly prices: PriceList,
    private readonly container: Container,
  ) {}

  @Then('{string} costs {int}')
  costs(tea: string, price: number): void {
    expect(this.prices.get(tea)).to.equal(price)
  }

  @When('the price of {string} is changed to {int}')
  change(tea: string, price: number): void {
    this.prices.set(tea, price)
  }

  @When('the price list is refreshed')
  refresh(): Promise<void> {
    return this.container.refresh(PriceList)
  }
}
