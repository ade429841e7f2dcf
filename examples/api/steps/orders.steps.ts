import assert from 'node:assert/strict'
import { named, override, Steps, StoryContext, storyKey, Then, When } from 'cucumber-scenario-scope'
import { RestClient } from './clients'
import { ConfirmationRepository, FileRepository, Inbox, type Confirmation } from './inbox'

const SAVED = storyKey<Confirmation>('saved')

override(
  ConfirmationRepository,
  { inject: [StoryContext], useFactory: (story) => ({ save: (saved: Confirmation) => story.put(SAVED, saved) }) },
  { tags: '@fake-repository' },
)

@Steps({ inject: [named(RestClient, 'orders'), Inbox, StoryContext] })
export class OrderSteps {
  constructor(
    private readonly orders: RestClient,
    private readonly inbox: Inbox,
    private readonly story: StoryContext,
  ) {}

  @When('I order {string}')
  async order(item: string): Promise<void> {
    await this.orders.post({ item, notify: this.inbox.url })
  }

  @Then('the confirmation of {string} is saved')
  async confirmed(item: string): Promise<void> {
    assert.deepEqual(await this.story.waitFor(SAVED), { item, state: 'confirmed' })
  }

  @Then('confirmations would be saved in a file')
  real(): void {
    assert.ok(this.inbox.repository instanceof FileRepository)
  }
}
