// Tells when a project's Cucumber is one that we cannot work with. Otherwise that shows only as a bare TypeError.
import { existsSync, readFileSync } from 'node:fs'

const UPGRADE = 'install @cucumber/cucumber 10.9 or later'

export function wrongCucumber(): string | undefined {
  try {
    const manifest = existsSync('package.json') ? readFileSync('package.json', 'utf8').replace(/^\uFEFF/, '') : '{}'
    const { dependencies, devDependencies } = JSON.parse(manifest) as Partial<Record<string, object>>
    const installed = { ...dependencies, ...devDependencies }
    if ('cucumber' in installed && !('@cucumber/cucumber' in installed))
      return (
        'This project uses the old package `cucumber`. cucumber-scenario-scope works with its successor, which has ' +
        `taken over the command cucumber-js.\nFix: uninstall cucumber, ${UPGRADE}, and import from '@cucumber/cucumber'.`
      )
    const { CUCUMBER } = require('../cucumber/adapter/version') as typeof import('../cucumber/adapter/version')
    return CUCUMBER.isTooOld ? `${CUCUMBER.name} is too old for cucumber-scenario-scope.\nFix: ${UPGRADE}.` : undefined
  } catch {
    // `init` runs before Cucumber is installed, and each command has its own words for a broken project.
    return undefined
  }
}
