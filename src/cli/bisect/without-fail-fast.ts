// A Cucumber configuration file: the project's own, with `failFast` off. No command-line option can switch that off.
// Commands that `bisect` has printed name this file by its path, so it must not move.
// It comes last on the command line, where any `--config` before it still names the project's file.
import { loadConfiguration } from '@cucumber/cucumber/api'
import { splitArguments, valuesOf } from '../../diagnosis/command-line'

export default async function profiles(): Promise<object> {
  const parsed = splitArguments(process.argv.slice(2))
  const names = valuesOf(parsed, '--profile')
  const { useConfiguration } = await loadConfiguration({ file: valuesOf(parsed, '--config').at(-2), profiles: names })
  const merged = { ...useConfiguration, failFast: false }
  return { default: merged, ...Object.fromEntries(names.map((name, index) => [name, index === 0 ? merged : {}])) }
}
