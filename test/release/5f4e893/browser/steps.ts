import assert from 'node:assert/strict'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { delimiter, join } from 'node:path'
import { setDefaultTimeout } from '@cucumber/cucumber'
import { configure, defineBean, stepsWith } from 'cucumber-scenario-scope'
import { definePlaywright } from 'cucumber-scenario-scope/playwright'
import * as playwright from 'playwright'

setDefaultTimeout(60_000)
configure({ startTimeout: 60_000, disposeTimeout: 60_000 })

const executablePath = ['chromium-headless-shell', 'chromium']
  .flatMap((name) => process.env.PATH!.split(delimiter).map((folder) => join(folder, name)))
  .find((path) => existsSync(path))

const site = defineBean({
  scope: 'run',
  async *useGenerator() {
    const logins: string[] = []
    const server = createServer((request, response) => {
      const name = /^\/login\/(\w+)/.exec(request.url!)?.[1]
      if (name) {
        logins.push(name)
        response.setHeader('set-cookie', `user=${name}; Path=/`)
      }
      response.setHeader('content-type', 'text/html')
      response.end(`<h1>${/user=(\w+)/.exec(request.headers.cookie ?? '')?.[1] ?? 'nobody'}</h1>`)
    })
    await once(server.listen(0, '127.0.0.1'), 'listening')
    yield { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` }
    server.close().closeAllConnections()
    console.log(`logins: [${logins.sort()}]`)
  },
})

const { Given } = stepsWith(
  definePlaywright(playwright, {
    launch: { executablePath, args: ['--disable-quic'] },
    inject: [site],
    context: ({ url }) => ({ baseURL: url }),
    logIn: (page, name, { url }) => page.goto(`${url}/login/${name}`),
    outputDir: 'recordings',
  }),
)

async function greeted(page: playwright.Page): Promise<string | null> {
  await page.goto('/')
  return page.textContent('h1')
}

Given('the page greets {word}', async ({ page }, name) => assert.equal(await greeted(page), name))
Given('a cookie is left behind', async ({ browser, context, page }) => {
  assert.equal(page.context(), context)
  assert(browser.isConnected())
  await context.addCookies([{ name: 'user', value: 'stranger', url: page.url() }])
})
Given('{word} is logged in', async ({ actor }, name) => {
  const page = await actor(name)
  assert.equal(await greeted(page), name)
  assert.equal(await actor(name), page)
})
Given('{word} logs in anew', async ({ actor }, name) =>
  assert.equal(await greeted(await actor(name, { fresh: true })), name),
)
Given('the API answers', async ({ request }) => assert.equal(await (await request.get('/')).text(), '<h1>nobody</h1>'))
