import { expect } from 'chai'
import { Inject, Steps, StoryContext, Then, When } from 'cucumber-scenario-scope'

@Steps()
export class WebOrderSteps {
  @Inject(StoryContext) private readonly story!: StoryContext

  @When('I place an order')
  order(): void {
    this.story.put('channel', 'web')
  }

  @Then('it was placed by {string}')
  placedBy(channel: string): void {
    expect(this.story.get('channel')).to.equal(channel)
  }
}

@Steps({ tags: '@phone' })
export class PhoneOrderSteps {
  @Inject(StoryContext) private readonly story!: StoryContext

  @When('I place an order')
  order(): void {
    this.story.put('channel', 'phone')
  }
}
