// Finds the plainest cucumber-js arguments that run a set of scenarios, and no others, in a given order.
import { relative, sep } from 'node:path'
import { loadSources } from '@cucumber/cucumber/api'
import { CUCUMBER } from '../../cucumber/adapter/version'
import { escapeRegExp } from '../../platform/escape-regexp'
import { configurationFor, splitArguments, wordsWithout } from '../command-line'
import { placeOf, type Place, type ReportedScenario } from '../report/model'

// Enough to meet any order of four scenarios, almost surely.
const SEEDS = Array.from({ length: 150 }, (_, seed) => `random:${seed + 1}` as const)
const SHAPE_THE_RUN = ['--order', '--parallel', '--retry', '--retry-tag-filter', '--shard', '--fail-fast']

const NO_SCENARIO = '@none and not @none'

export function pluginSpecifier(): string {
  return shippedFile('../../cli/bisect/only-plugin')
}

export function isBalance(specifier: string): boolean {
  return /(cucumber-scenario-scope|dist|diagnosis)[\\/]balance\b/.test(specifier)
}

/** One `file:line:line` for each file. Cucumber finds files by glob, but the lines by the path as it is written. */
export function pathsOf(places: readonly Place[]): string[] {
  const paths = new Map<string, string>()
  for (const { uri, line } of places) paths.set(uri, `${paths.get(uri) ?? uri}:${line}`)
  const escaped = (uri: string): string => uri.replace(/[[\]*?()]/g, '[$&]').replace(/[{}]/g, '?')
  return [...paths].flatMap(([uri, withLines]) => (escaped(uri) === uri ? withLines : [escaped(uri), withLines]))
}

export async function reproducingArguments(
  args: readonly string[],
  only: readonly ReportedScenario[],
): Promise<string[]> {
  const parsed = splitArguments(args)
  const kept = wordsWithout(parsed, SHAPE_THE_RUN)
  const serial = await serialOptions(kept, (await configurationFor(args)).runtime.parallel)
  const byPath = [...wordsWithout(parsed, [...SHAPE_THE_RUN, undefined]), ...serial, ...pathsOf(only)]
  // Paths in the configuration file are added to those on the command line, and names narrow them down again.
  const names = only.flatMap(({ name }) => ['--name', `^${escapeRegExp(name)}$`])
  const wanted = only.map(placeOf)

  for (const candidate of [byPath, [...byPath, ...names]]) {
    const { sources, plugins } = await configurationFor(candidate)
    if (only.length > 1 && plugins?.specifiers.some(isBalance)) break
    for (const order of ['defined', ...(only.length <= 4 ? SEEDS : [])] as const) {
      const { plan } = await loadSources({ ...sources, order })
      const planned = plan.map(({ uri, location }) => placeOf({ uri, line: location.line }))
      if (String(planned) === String(wanted))
        return order === sources.order ? candidate : [...candidate, '--order', order]
      if (planned.length !== wanted.length) break
    }
  }
  if (!CUCUMBER.hasPlugins) return [...byPath, ...names]
  return [...kept, ...serial, '--plugin', pluginSpecifier(), '--plugin-options', JSON.stringify({ only: wanted })]
}

/** Switches off what the configuration file has switched on. A suite that has workers keeps one, as in a trial. */
async function serialOptions(args: readonly string[], workers: number): Promise<string[]> {
  // Cucumber refuses a filter for retries unless there are retries, and joins filters with `and`.
  const { runtime, sources } = await configurationFor([...args, '--retry', '1'])
  const retries = async (): Promise<string[]> => {
    if (runtime.retryTagFilter) return ['--retry', '1', '--retry-tag-filter', NO_SCENARIO]
    return (await configurationFor(args)).runtime.retry > 0 ? ['--retry', '0'] : []
  }
  return [
    ...(runtime.parallel + workers > 0 ? ['--parallel', String(Math.min(workers, 1))] : []),
    ...(await retries()),
    ...(sources.shard ? ['--shard', '1/1'] : []),
    ...(runtime.failFast ? ['--config', shippedFile('../../cli/bisect/without-fail-fast')] : []),
  ]
}

function shippedFile(name: string): string {
  return `./${relative(process.cwd(), require.resolve(name)).replaceAll(sep, '/')}`
}
