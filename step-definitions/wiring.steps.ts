import { expect } from 'chai'
import {
  all,
  Component,
  Container,
  defineBean,
  Given,
  Inject,
  lazy,
  named,
  optional,
  provider,
  Steps,
  StoryContext,
  Then,
  token,
  When,
  type Provider,
} from 'cucumber-scenario-scope'
import { Discount, PriceList } from './support/pricing'

@Steps()
export class FactorySteps {
  constructor(
    private readonly discount: Discount,
    private readonly prices: PriceList,
  ) {}

  @Then('the price list that the discount was made from is the injected one')
  same(): void {
    expect(this.discount.prices).to.equal(this.prices)
  }
}

interface Greeter {
  greet(): string
}

const GREETER = token<Greeter>('Greeter')
defineBean({ provide: GREETER, name: 'plain', useValue: { greet: () => 'hello' } })

@Component({ as: GREETER, primary: true, inject: [named(GREETER, 'plain')] })
export class LoudGreeter implements Greeter {
  constructor(private readonly inner: Greeter) {}

  greet(): string {
    return this.inner.greet().toUpperCase()
  }
}

@Steps()
export class ChoosingSteps {
  @Inject(GREETER) private readonly greeter!: Greeter
  @Inject(named(GREETER, 'plain')) private readonly plain!: Greeter
  @Inject(all(GREETER)) private readonly greeters!: Greeter[]
  @Inject(optional(token('Translator'))) private readonly translator: unknown

  @Then('the default greeter says {string}')
  byDefault(greeting: string): void {
    expect(this.greeter.greet()).to.equal(greeting)
  }

  @Then('the greeter named plain says {string}')
  byName(greeting: string): void {
    expect(this.plain.greet()).to.equal(greeting)
  }

  @Then('there are {int} greeters in all, and no translator')
  inAll(amount: number): void {
    expect([this.greeters.length, this.translator]).to.eql([amount, undefined])
  }
}

@Component({ scope: 'prototype', inject: [StoryContext] })
class Ticket {
  constructor(story: StoryContext, holder: string) {
    story.put(`ticket for ${holder}`, this)
  }
}

@Component({ inject: [provider(Ticket)] })
class Desk {
  constructor(readonly tickets: Provider<Ticket>) {}
}

@Component({ scope: 'scenario' })
class Archive {
  readonly entries: string[] = []

  constructor(story: StoryContext) {
    story.put('archive', 'open')
  }
}

class Page {
  @Inject(StoryContext) readonly story!: StoryContext
}

@Steps({ inject: [Desk, lazy(() => Archive), StoryContext, Container] })
export class ShortLivedSteps {
  private names: string[] = []

  constructor(
    private readonly desk: Desk,
    private readonly archive: Archive,
    private readonly story: StoryContext,
    private readonly container: Container,
  ) {}

  @When('the singleton desk issues tickets for {string} and {string}')
  issue(first: string, second: string): void {
    this.names = [first, second]
    for (const name of this.names) this.desk.tickets.get(name)
  }

  @Then('there are two tickets, with those names')
  issued(): void {
    expect(new Set(this.names.map((name) => this.story.get(`ticket for ${name}`, Ticket))).size).to.equal(2)
  }

  @Given('the archive has not been opened')
  closed(): void {
    expect(this.story.has('archive')).to.equal(false)
  }

  @When('I look something up in the archive')
  lookUp(): void {
    expect(this.archive.entries).to.eql([])
  }

  @Then('the archive has been opened')
  opened(): void {
    expect(this.story.get('archive')).to.equal('open')
  }

  @Then("a page made with new sees this scenario's story")
  autowired(): void {
    this.story.put('seen', true)
    expect(this.container.autowire(new Page()).story.keys()).to.eql(['seen'])
  }
}
