// Cucumber 13 starts its workers before it plans. The command's configuration tells earlier whether anything will run.
import { PassThrough } from 'node:stream'
import { parseArgs } from 'node:util'
import { CUCUMBER, isStockCommand } from './version'

/** Call where no scenario has been planned yet. False also where there is no telling. */
export async function selectsScenarios(): Promise<boolean> {
  if (!CUCUMBER.hasWorkerThreads || !CUCUMBER.isTested || !isStockCommand()) return false
  const { loadConfiguration, loadSources } =
    require('@cucumber/cucumber/api') as typeof import('@cucumber/cucumber/api')
  const options = {
    config: { type: 'string', short: 'c' },
    profile: { type: 'string', short: 'p', multiple: true },
  } as const
  const { config, profile } = parseArgs({ options, strict: false }).values as { config?: string; profile?: string[] }
  const silent = { stderr: new PassThrough(), debug: false }
  const given = { file: config, profiles: profile, provided: process.argv.slice(2) }
  const { sources, plugins } = (await loadConfiguration(given, silent)).runConfiguration
  // A plugin may leave every scenario out.
  return !plugins?.specifiers.length && (await loadSources(sources, silent)).plan.length > 0
}
