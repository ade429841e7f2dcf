// The examples that `init` can write. Each passes as it is.

export interface Example {
  readonly feature: string
  readonly steps: string
  readonly hasDecorators: boolean
  readonly usesPlaywright?: boolean
  /** An application for the steps to start. They name its file as `SERVER_FILE`. */
  readonly server?: string
}

/** Stands for the path of an example's application, which depends on the layout. */
export const SERVER_FILE = '<server>'

const TIMEOUT = `// Cucumber gives a step 5 seconds, which is little for a browser or a server on a busy machine.
setDefaultTimeout(30_000)`

const FEATURE = `Feature: Fresh state in every scenario

  Scenario: An order is remembered within its scenario
    When the till charges 12
    Then the story has an order of 12

  Scenario: The next scenario starts empty
    Then the story has no order
`

const CLASSES = `import { strictEqual } from 'node:assert'
import { setDefaultTimeout } from '@cucumber/cucumber'
import { Component, Steps, StoryContext, Then, When, storyKey } from 'cucumber-scenario-scope'

${TIMEOUT}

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
import { setDefaultTimeout } from '@cucumber/cucumber'
import { defineBean, stepsWith } from 'cucumber-scenario-scope'

${TIMEOUT}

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
import { setDefaultTimeout } from '@cucumber/cucumber'
import { stepsWith } from 'cucumber-scenario-scope'
import { definePlaywright } from 'cucumber-scenario-scope/playwright'
import * as playwright from 'playwright'

${TIMEOUT}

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

const SERVICE_FEATURE = `Feature: A server for each worker, fresh in every scenario

  Scenario: An order is remembered within its scenario
    When I order tea
    Then the server has 1 order

  Scenario: The next scenario starts empty
    Then the server has 0 orders
`

const SERVICE = `import { ok, strictEqual } from 'node:assert'
import { setDefaultTimeout } from '@cucumber/cucumber'
import { stepsWith } from 'cucumber-scenario-scope'
import { defineService } from 'cucumber-scenario-scope/service'

${TIMEOUT}

// Each worker starts its own copy, and gives it a free port as PORT. Put your own command here.
const app = defineService({
  command: 'node ${SERVER_FILE}',
  ready: '/health',
  // After each scenario, this clears what the server keeps in memory. A server that keeps it in PostgreSQL needs no reset:
  // give it env: { DATABASE_URL: definePostgres(pg, { sql: 'db/*.sql' }) }, from cucumber-scenario-scope/postgres.
  reset: async ({ url }) => ok((await fetch(\`\${url}/orders\`, { method: 'DELETE' })).ok),
})

const { When, Then } = stepsWith({ app })

When('I order {word}', async ({ app }, item) => {
  const response = await fetch(\`\${app.url}/orders\`, { method: 'POST', body: item })
  strictEqual(response.status, 201)
})

Then('the server has {int} order(s)', async ({ app }, count) => {
  const orders = (await (await fetch(\`\${app.url}/orders\`)).json()) as string[]
  strictEqual(orders.length, count)
})
`

const SERVER = `// Stands in for your application. Delete it once the steps start yours.
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'

const orders = []

createServer(async (request, response) => {
  const route = \`\${request.method} \${request.url}\`
  if (route === 'POST /orders') {
    orders.push(await text(request))
    response.statusCode = 201
  } else if (route === 'DELETE /orders') orders.length = 0
  else if (route !== 'GET /orders' && route !== 'GET /health') response.statusCode = 404
  response.setHeader('content-type', 'application/json').end(JSON.stringify(orders))
}).listen(process.env.PORT, '127.0.0.1')
`

/** By the option that selects each. */
export const EXAMPLES = new Map<string | undefined, Example>([
  [undefined, { feature: FEATURE, steps: FUNCTIONS, hasDecorators: false }],
  ['--classes', { feature: FEATURE, steps: CLASSES, hasDecorators: true }],
  ['--playwright', { feature: BROWSER_FEATURE, steps: BROWSER, hasDecorators: false, usesPlaywright: true }],
  ['--service', { feature: SERVICE_FEATURE, steps: SERVICE, hasDecorators: false, server: SERVER }],
])
