// The entry point `cucumber-scenario-scope/balance`: a Cucumber plugin that starts the longest scenarios first, and
// makes shards of equal time.
import { spawnSync } from 'node:child_process'
import { basename, resolve } from 'node:path'
import type { CoordinatorContext } from '@cucumber/cucumber/api'
import { readDurations } from './durations-file'
import { ordinalCounter } from './identity'
import { savedTimeOf, select } from './select'
import { cucumbersOwn, hasFeatureBeans, settingsOf } from './settings'

/** In these versions of Cucumber, a parallel run of no scenarios never ends. */
const HANGS_WHEN_EMPTY = /^13\.[0-2]\./

async function coordinator({
  options,
  environment,
  logger,
  on,
  transform,
}: CoordinatorContext<unknown>): Promise<void> {
  const { file, shard } = settingsOf(options, environment.env)
  const durations = readDurations(resolve(environment.cwd, file))
  const own = await cucumbersOwn()
  const keepsOrder = (own?.sources.order ?? 'defined') !== 'defined'
  const warn = (problem: string, fix: string): void => logger.warn(`cucumber-scenario-scope: ${problem}\nFix: ${fix}`)
  const save = `save a report's durations with \`scenario-scope timings REPORT --save ${file}\`.`
  if (!durations) warn(`There is no ${file}, so all scenarios count as equally long.`, save)
  if (own?.sources.shard && own.sources.shard !== '1/1') {
    const twice = shard.total > 1 ? `, and shard ${shard.index}/${shard.total} takes only a part of those` : ''
    const fix = `drop it, and set SCENARIO_SCOPE_SHARD=${own.sources.shard}.`
    warn(`--shard has dealt the scenarios without regard to their length${twice}.`, fix)
  }
  if (keepsOrder) warn('--order is kept, so the longest scenarios do not start first.', 'drop it for a shorter run.')

  // A rerun list holds the failures of one shard. No other shard has them, so dealing them again would lose some.
  let list = own?.sources.paths.find((path) => basename(path).startsWith('@'))
  on('paths:resolve', (paths) => void (list ??= paths.unexpandedSourcePaths.find((path) => /:\d+$/.test(path))))
  // Counted over all of a file's scenarios, so that a filter changes nobody's entry.
  const [ordinalOf, ordinals] = [ordinalCounter(), new Map<string, number>()]
  let hangs = false
  on('message', ({ pickle, meta }) => {
    if (pickle) ordinals.set(pickle.id, ordinalOf(pickle))
    if (meta && own?.runtime.parallel) hangs = HANGS_WHEN_EMPTY.test(meta.implementation.version ?? '')
  })
  transform('pickles:order', (all) => {
    const candidates = all.map((item) => {
      const { id, uri, name, tags } = item.pickle
      return { item, uri, name, ordinal: ordinals.get(id) ?? 0, tags: tags.map((tag) => tag.name) }
    })
    if (durations && all.length > 0 && candidates.every((it) => savedTimeOf(it, durations) === undefined))
      warn(`${file} knows none of these scenarios, so they all count as equally long.`, save)
    if (list && shard.total > 1)
      warn(`${list} lists scenarios, so all of them run, whatever the shard.`, 'set no shard for such a run.')
    const part = list ? { index: 1, total: 1 } : shard
    const chosen = new Set(select(candidates, durations, part, hasFeatureBeans()).map(({ item }) => item))
    if (chosen.size === 0 && hangs) runSeriallyInstead()
    return keepsOrder || !durations ? all.filter((item) => chosen.has(item)) : [...chosen]
  })
}

/** A plugin cannot change the number of workers. No hook has run yet, and the new process writes the reports. */
function runSeriallyInstead(): never {
  const words = [...process.execArgv, ...process.argv.slice(1), '--parallel', '0']
  process.exit(spawnSync(process.execPath, words, { stdio: 'inherit' }).status ?? 1)
}

// Only Cucumber reads it, so its members are no part of our types.
const plugin: unknown = { type: 'plugin', optionsKey: 'balance', coordinator }
export = plugin
