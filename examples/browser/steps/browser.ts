import { existsSync } from 'node:fs'
import { setDefaultTimeout } from '@cucumber/cucumber'
import { stepsWith } from 'cucumber-scenario-scope'
import { definePlaywright } from 'cucumber-scenario-scope/playwright'
import * as playwright from 'playwright-core'
import { site } from './site'

// Cucumber gives a step 5 seconds, which is little for a browser on a busy machine.
setDefaultTimeout(15_000)

export const { When, Then } = stepsWith(
  definePlaywright(playwright, {
    launch: { executablePath: process.env.CHROMIUM ?? ['/usr/bin/chromium'].find((path) => existsSync(path)) },
    inject: [site],
    context: ({ url }) => ({ baseURL: url, viewport: { width: 640, height: 240 } }),
    logIn: async (page, name) => {
      await page.goto('/')
      await page.getByLabel('Name').fill(name)
      await page.getByRole('button', { name: 'Sign' }).click()
      await page.waitForFunction('localStorage.name')
    },
  }),
)
