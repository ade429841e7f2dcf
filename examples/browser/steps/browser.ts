import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { setDefaultTimeout } from '@cucumber/cucumber'
import { defineBean, Scenario, token, value } from 'cucumber-scenario-scope'
import { definePool } from 'cucumber-scenario-scope/pool'
import { chromium, type Browser, type Page } from 'playwright-core'

// Above Playwright's own limit of 30 s, so that its messages are the ones shown.
setDefaultTimeout(60_000)

export const BROWSER = token<Browser>('Browser')
export const PAGE = token<Page>('Page')

definePool({
  provide: BROWSER,
  inject: [value('chromium', '')],
  create: (path) => chromium.launch({ executablePath: path || findChromium(), args: ['--disable-quic'] }),
  validate: (browser) => browser.isConnected(),
  destroy: (browser) => browser.close(),
  max: 1,
  acquireTimeout: 50_000,
})

defineBean({
  provide: PAGE,
  scope: 'scenario',
  inject: [BROWSER, Scenario],
  useFactory: async (browser, scenario) => {
    // A page of the browser itself has a context of its own, which closes with it.
    const page = await browser.newPage({ viewport: { width: 640, height: 240 } })
    scenario.defer(async () => {
      const hasFailed = scenario.result?.status === 'FAILED'
      if (hasFailed && browser.isConnected()) scenario.attach(await page.screenshot(), 'image/png')
    })
    return page
  },
  dispose: (page) => page.context().close(),
})

function findChromium(): string {
  const folders = process.env.PATH?.split(delimiter) ?? []
  const names = ['chromium', 'chromium-browser', 'google-chrome']
  const found = names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync)
  if (found) return found
  throw new Error(`No Chromium is on the PATH. Install one, or pass --world-parameters '{"chromium":"/path/to/it"}'.`)
}
