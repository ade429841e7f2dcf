import { expect } from 'chai'
import { defineBean, Steps, Then, token, value } from 'cucumber-scenario-scope'
import { z } from 'zod'

const SHOP_SETTINGS = z.object({ currency: z.string(), retries: z.coerce.number() })
const BANNER = token<string>('banner')

defineBean({ provide: BANNER, profile: 'demo', useValue: 'demo data' })
defineBean({ provide: BANNER, profile: '!demo', useValue: 'live data' })

@Steps({ inject: [value('shop', SHOP_SETTINGS), BANNER] })
export class PropertySteps {
  constructor(
    private readonly shop: { currency: string; retries: number },
    private readonly banner: string,
  ) {}

  @Then("the shop's settings have the currency {string} and {int} retries")
  settings(currency: string, retries: number): void {
    expect(this.shop).to.eql({ currency, retries })
  }

  @Then('the banner says {string}')
  says(text: string): void {
    expect(this.banner).to.equal(text)
  }
}
