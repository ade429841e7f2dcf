// What the plugin is told, and what it has to find out for itself.
import { PassThrough } from 'node:stream'
import { registry } from '../container/declare/registry'
import { DefinitionError } from '../container/errors'
import { isStockCommand } from '../cucumber/internals/version'
import { configurationFor } from '../cucumber/internals/command-line'
import type { Shard } from './select'

export interface BalanceSettings {
  readonly file: string
  readonly shard: Shard
}

export function settingsOf(options: unknown, environment: NodeJS.ProcessEnv): BalanceSettings {
  const { durations = 'cucumber-durations.json', shard, ...others } = options as Record<string, unknown>
  const [unknown] = Object.keys(others)
  if (typeof options !== 'object' || unknown !== undefined || typeof durations !== 'string') {
    throw new DefinitionError(
      `pluginOptions.balance is ${JSON.stringify(options)}.`,
      "write { durations: 'FILE', shard: '2/4' }, of which each is optional.",
    )
  }
  const fromEnvironment = environment.SCENARIO_SCOPE_SHARD?.trim()
  const text = fromEnvironment || (shard ?? '1/1')
  const [, index = 0, total = 0] = (/^(\d+)\/(\d+)$/.exec(String(text)) ?? []).map(Number)
  if (index >= 1 && index <= total) return { file: durations, shard: { index, total } }
  throw new DefinitionError(
    `${fromEnvironment ? 'SCENARIO_SCOPE_SHARD' : 'pluginOptions.balance.shard'} is ${JSON.stringify(text)}.`,
    'write INDEX/TOTAL, with an index from 1 to the total, such as 2/4.',
  )
}

/** Cucumber shows a plugin neither, so the command's configuration is read once more. */
export async function cucumbersOwn(): Promise<{ readonly shard?: string | undefined; readonly order?: string }> {
  if (!isStockCommand()) return {}
  const { sources } = await configurationFor(process.argv.slice(2), { stderr: new PassThrough() })
  return sources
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
