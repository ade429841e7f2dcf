import { defineConfig } from '@playwright/test'
import { defineBddConfig } from 'playwright-bdd'
import { BROWSER } from '../shop/client'

export default defineConfig({
  testDir: defineBddConfig({ featuresRoot: '../features', steps: ['support.ts', 'steps.ts'] }),
  globalSetup: './start.ts',
  fullyParallel: true,
  use: { launchOptions: BROWSER },
  // No tag of playwright-bdd gives a scenario one of Playwright's locks.
  projects: [
    { name: 'most', grepInvert: /@tax/ },
    { name: 'tax', grep: /@tax/, workers: 1, dependencies: ['most'] },
  ],
})
