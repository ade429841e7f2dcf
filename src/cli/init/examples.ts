// The examples that `init` can write. Each passes as it is.

export interface Example {
  readonly feature: string
  readonly steps: string
  readonly hasDecorators: boolean
  readonly usesPlaywright?: boolean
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

const BROWSER_FEATURE = `Feature: A fresh browser context in every scenario

  Scenario: A name is remembered within its scenario
    When I sign as Ada
    Then the page greets Ada

  Scenario: The next scenario starts empty
    Then the page greets nobody
`

const BROWSER = `import { existsSync } from 'node:fs'
import { stepsWith } from 'cucumber-scenario-scope'
import { definePlaywright } from 'cucumber-scenario-scope/playwright'
import * as playwright from 'playwright'

// Playwright's own browser, from "playwright install chromium", or else the system's.
const browsers = [playwright.chromium.executablePath(), '/usr/bin/chromium', '/usr/bin/chromium-browser', '/usr/bin/google-chrome']

const { Before, When, Then } = stepsWith(
  definePlaywright(playwright, {
    launch: { executablePath: browsers.find((path) => existsSync(path)) },
    context: { baseURL: 'http://localhost:3000' },
  }),
)

// Stands in for your site. Delete it once baseURL leads there.
const SITE = \`<h1></h1> <label>Name <input></label> <button onclick="localStorage.guest = document.querySelector('input').value">Sign</button>
  <script>document.querySelector('h1').textContent = 'Hello, ' + (localStorage.guest ?? 'nobody')</script>\`
Before(({ context }) => context.route('**/*', (route) => route.fulfill({ contentType: 'text/html', body: SITE })))

When('I sign as {word}', async ({ page }, name) => {
  await page.goto('/')
  await page.getByLabel('Name').fill(name)
  await page.getByRole('button', { name: 'Sign' }).click()
})

Then('the page greets {word}', async ({ page }, name) => {
  await page.goto('/')
  await page.getByRole('heading', { name: \`Hello, \${name}\` }).waitFor()
})
`

/** By the option that selects each. */
export const EXAMPLES = new Map<string | undefined, Example>([
  [undefined, { feature: FEATURE, steps: FUNCTIONS, hasDecorators: false }],
  ['--classes', { feature: FEATURE, steps: CLASSES, hasDecorators: true }],
  ['--playwright', { feature: BROWSER_FEATURE, steps: BROWSER, hasDecorators: false, usesPlaywright: true }],
])
