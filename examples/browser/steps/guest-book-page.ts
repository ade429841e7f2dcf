import { Component } from 'cucumber-scenario-scope'
import type { Page } from 'playwright-core'
import { PAGE } from './browser'
import { Site } from './site'

@Component({ scope: 'scenario', inject: [PAGE, Site] })
export class GuestBookPage {
  constructor(
    private readonly page: Page,
    private readonly site: Site,
  ) {}

  async open(): Promise<void> {
    await this.page.goto(this.site.url)
  }

  async sign(name: string): Promise<void> {
    await this.page.getByLabel('Name').fill(name)
    await this.page.getByRole('button', { name: 'Sign' }).click()
  }

  traces(): Promise<string[]> {
    return this.page.locator('output').allTextContents()
  }
}
