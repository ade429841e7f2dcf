// The examples that `init` can write. Each passes as it is.

export interface Example {
  readonly feature: string
  readonly steps: string
  readonly hasDecorators: boolean
  /** What it imports besides this library. */
  readonly packages: readonly string[]
}

const FEATURE = `Feature: Fresh state in every scenario

  Scenario: An order is remembered within its scenario
    When the till charges 12
    Then the story has an order of 12

  Scenario: The next scenario starts empty
    Then the story has no order
`

const CLASSES = `import { strictEqual } from 'node:assert'
import { Component, Steps, StoryContext, Then, When, storyKey } from 'cucumber-scenario-scope'

const ORDER = storyKey<{ total: number }>('order')

// A singleton, yet it always talks to the running scenario's StoryContext.
@Component({ inject: [StoryContext] })
export class Till {
  constructor(private readonly story: StoryContext) {}

  charge(total: number): void {
    this.story.put(ORDER, { total })
  }
}

@Steps({ inject: [Till, StoryContext] })
export class TillSteps {
  constructor(
    private readonly till: Till,
    private readonly story: StoryContext,
  ) {}

  @When('the till charges {int}')
  charge(total: number): void {
    this.till.charge(total)
  }

  @Then('the story has an order of {int}')
  hasOrder(total: number): void {
    strictEqual(this.story.get(ORDER).total, total)
  }

  @Then('the story has no order')
  hasNoOrder(): void {
    strictEqual(this.story.has(ORDER), false)
  }
}
`

const FUNCTIONS = `import { deepStrictEqual } from 'node:assert'
import { defineBean, stepsWith } from 'cucumber-scenario-scope'

// A bean is anything that steps share. With this scope, each scenario gets a new one.
const orders = defineBean({ scope: 'scenario', useFactory: (): number[] => [] })

const { When, Then } = stepsWith({ orders })

// A step names the beans that it needs. The pattern gives the other arguments their types.
When('the till charges {int}', ({ orders }, total) => {
  orders.push(total)
})

Then('the story has an order of {int}', ({ orders }, total) => deepStrictEqual(orders, [total]))

Then('the story has no order', ({ orders }) => deepStrictEqual(orders, []))
`

/** By the option that selects each. */
export const EXAMPLES = new Map<string | undefined, Example>([
  [undefined, { feature: FEATURE, steps: FUNCTIONS, hasDecorators: false, packages: [] }],
  ['--classes', { feature: FEATURE, steps: CLASSES, hasDecorators: true, packages: [] }],
])
