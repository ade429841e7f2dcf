import { Bean, Configuration } from 'cucumber-scenario-scope'

export class PriceList extends Map<string, number> {}

export class Discount {
  constructor(readonly prices: PriceList) {}
}

@Configuration()
export class Pricing {
  @Bean({ provide: PriceList, dispose: 'clear' })
  async prices(): Promise<PriceList> {
    return new PriceList([['sencha', 5]])
  }

  @Bean({ provide: Discount })
  async discount(): Promise<Discount> {
    return new Discount(await this.prices())
  }
}
