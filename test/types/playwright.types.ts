import * as playwright from 'playwright-core'
import { defineBean, stepsWith } from 'cucumber-scenario-scope'
import { definePlaywright } from 'cucumber-scenario-scope/playwright'

const site = defineBean({ scope: 'run', useFactory: () => ({ url: 'http://shop.test' }) })

const { When } = stepsWith(
  definePlaywright(playwright, {
    launch: { headless: true },
    inject: [site],
    context: ({ url }) => ({ baseURL: url }),
    logIn: (page, name, { url }) => page.goto(`${url}/${name}`),
  }),
)
When('{word} looks', async ({ actor, request }, name) => (await actor(name)).goto((await request.get('/')).url()))

definePlaywright(playwright, { context: { baseURL: 'http://shop.test', viewport: null } })
// @ts-expect-error The context has no such option.
definePlaywright(playwright, { context: { baseUrl: 'http://shop.test' } })
// @ts-expect-error The option is no text.
definePlaywright(playwright, { launch: { headless: 'yes' } })
