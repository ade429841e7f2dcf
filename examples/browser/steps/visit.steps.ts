import assert from 'node:assert/strict'
import { Steps, Then, When } from 'cucumber-scenario-scope'
import type { Browser } from 'playwright-core'
import { BROWSER } from './browser'
import { GuestBookPage } from './guest-book-page'
import { Site } from './site'

@Steps()
export class VisitSteps {
  constructor(private readonly guestBook: GuestBookPage) {}

  @When('I open the guest book')
  open(): Promise<void> {
    return this.guestBook.open()
  }

  @When('I sign as {string} and come back')
  async sign(name: string): Promise<void> {
    await this.guestBook.sign(name)
    await this.guestBook.open()
  }

  @Then('it has no cookie and no stored name')
  blank(): Promise<void> {
    return this.remembers('')
  }

  @Then('the cookie and the stored name are both {string}')
  async remembers(name: string): Promise<void> {
    assert.deepEqual(await this.guestBook.traces(), [name, name])
  }
}

@Steps()
export class PlainRequestSteps {
  constructor(private readonly site: Site) {}

  @Then('the site answers a plain request')
  async answers(): Promise<void> {
    assert.match(await (await fetch(this.site.url)).text(), /Guest book/)
  }
}

@Steps({ inject: [BROWSER] })
export class CrashSteps {
  constructor(private readonly browser: Browser) {}

  @When("the browser's process is killed")
  async kill(): Promise<void> {
    const { processInfo } = await (await this.browser.newBrowserCDPSession()).send('SystemInfo.getProcessInfo')
    const main = processInfo.find(({ type }) => type === 'browser')
    assert.ok(main)
    process.kill(main.id, 'SIGKILL')
    await new Promise((resolve) => this.browser.once('disconnected', resolve))
  }
}
