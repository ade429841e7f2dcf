// What the plugin is told, and what it has to find out for itself.
import { PassThrough } from 'node:stream'
import type { IRunConfiguration } from '@cucumber/cucumber/api'
import { registry } from '../../container/declare/registry'
import { DefinitionError } from '../../container/errors'
import { isStockCommand } from '../../cucumber/adapter/version'
import { readShardVariable } from '../../parallel/shard-variable'
import { configurationFor } from '../command-line'
import type { Shard } from './select'

export function settingsOf(options: unknown, environment: NodeJS.ProcessEnv): { file: string; shard: Shard } {
  const { durations = 'cucumber-durations.json', shard, ...others } = options as Record<string, unknown>
  const [unknown] = Object.keys(others)
  if (typeof options !== 'object' || unknown !== undefined || typeof durations !== 'string') {
    throw new DefinitionError(
      `pluginOptions.balance is ${JSON.stringify(options)}.`,
      "write { durations: 'FILE', shard: '2/4' }, of which each is optional.",
    )
  }
  const fromEnvironment = readShardVariable(environment)
  const text = fromEnvironment || (shard ?? '1/1')
  const [, index = 0, total = 0] = (/^(\d+)\/(\d+)$/.exec(String(text)) ?? []).map(Number)
  if (index >= 1 && index <= total) return { file: durations, shard: { index, total } }
  throw new DefinitionError(
    `${fromEnvironment ? 'SCENARIO_SCOPE_SHARD' : 'pluginOptions.balance.shard'} is ${JSON.stringify(text)}.`,
    'write INDEX/TOTAL, with an index from 1 to the total, such as 2/4.',
  )
}

/** Cucumber does not show a plugin the command's configuration, so that is read once more. */
export async function cucumbersOwn(): Promise<IRunConfiguration | undefined> {
  return isStockCommand() ? configurationFor(process.argv.slice(2), { stderr: new PassThrough() }) : undefined
}

export function hasFeatureBeans(): boolean {
  return registry.entries.some(({ entry }) => {
    try {
      return entry.kind === 'beans' && entry.definitions(undefined).some(({ scope }) => scope === 'feature')
    } catch {
      // Beans that are made from properties cannot be known before the run.
      return false
    }
  })
}
