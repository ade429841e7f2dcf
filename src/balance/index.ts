// The entry point `cucumber-scenario-scope/balance`: a Cucumber plugin that starts the longest scenarios first, and
// makes shards of equal time.
import { resolve } from 'node:path'
import { readDurations } from './durations-file'
import { ordinalCounter } from './identity'
import { select } from './select'
import { cucumbersOwn, hasFeatureBeans, settingsOf } from './settings'

interface Pickle {
  readonly id: string
  readonly uri: string
  readonly name: string
  readonly tags: readonly { readonly name: string }[]
}

interface Context {
  readonly options: unknown
  readonly environment: { readonly cwd: string; readonly env: NodeJS.ProcessEnv }
  readonly logger: { warn(message: string): void }
  on(event: 'message', hear: (message: { readonly pickle?: Pickle }) => void): void
  transform(event: 'pickles:order', change: <T extends { readonly pickle: Pickle }>(all: readonly T[]) => T[]): void
}

async function coordinator({ options, environment, logger, on, transform }: Context): Promise<void> {
  const { file, shard } = settingsOf(options, environment.env)
  const durations = readDurations(resolve(environment.cwd, file))
  const own = await cucumbersOwn()
  const keepsOrder = (own.order ?? 'defined') !== 'defined'
  const warn = (problem: string, fix: string): void => logger.warn(`cucumber-scenario-scope: ${problem}\nFix: ${fix}`)
  if (!durations) {
    warn(
      `There is no ${file}, so all scenarios count as equally long.`,
      `make it from a report with \`scenario-scope timings REPORT --save ${file}\`.`,
    )
  }
  if (own.shard && own.shard !== '1/1') {
    const twice = shard.total > 1 ? `, and shard ${shard.index}/${shard.total} takes only a part of those` : ''
    warn(
      `--shard has dealt the scenarios without regard to their length${twice}.`,
      `drop it, and set SCENARIO_SCOPE_SHARD=${own.shard}.`,
    )
  }
  if (keepsOrder) warn('--order is kept, so the longest scenarios do not start first.', 'drop it for a shorter run.')

  // Counted over all of a file's scenarios, so that a filter changes nobody's entry.
  const ordinalOf = ordinalCounter()
  const ordinals = new Map<string, number>()
  on('message', ({ pickle }) => void (pickle && ordinals.set(pickle.id, ordinalOf(pickle))))
  transform('pickles:order', (all) => {
    const candidates = all.map((item) => {
      const { id, uri, name, tags } = item.pickle
      return { item, uri, name, ordinal: ordinals.get(id) ?? 0, tags: tags.map((tag) => tag.name) }
    })
    const chosen = new Set(select(candidates, durations, shard, hasFeatureBeans()).map(({ item }) => item))
    return keepsOrder || !durations ? all.filter((item) => chosen.has(item)) : [...chosen]
  })
}

// Only Cucumber reads it, so its members are no part of our types.
const plugin: unknown = { type: 'plugin', optionsKey: 'balance', coordinator }
export = plugin
