// Runs stock Cucumber once, in this process.
import { runCucumber, type IRunConfiguration } from '@cucumber/cucumber/api'
import { CUCUMBER } from '../../cucumber/internals/version'
import { configurationFor } from '../../cucumber/internals/command-line'
import { ReportBuilder, type Envelope } from '../report/builder'
import { placeOf } from '../report/model'
import { Conductor } from './conductor'
import { CONDUCTOR_VARIABLE, type Outcome, type Trial } from './protocol'
import { isBalance, pathsOf, pluginSpecifier } from './reproduce'

export async function runTrial(args: readonly string[], trial: Trial, folder: string): Promise<Outcome[]> {
  let configuration = narrowed(quiet(await configurationFor(args)), trial)
  if (configuration.sources.order !== 'defined' && !CUCUMBER.hasPlugins && !trial.moves)
    throw new Error('Keeping a random order needs a plugin.\nFix: upgrade to Cucumber 12.5, or use --order defined.')
  const builder = new ReportBuilder()
  const conductor = trial.moves && new Conductor(trial, builder)
  if (conductor) {
    process.env[CONDUCTOR_VARIABLE] = await conductor.listen(folder)
    configuration = withGate(configuration)
  }
  const runtime = { ...configuration.runtime, parallel: conductor ? 2 : 0, retry: 0, failFast: false }
  const outcomes = await outcomesOf({ ...configuration, runtime }, builder, (message) => conductor?.hear(message))
  return conductor?.outcomes ?? outcomes
}

export async function runAsGiven(args: readonly string[]): Promise<Outcome[]> {
  return outcomesOf(quiet(await configurationFor(args)), new ReportBuilder())
}

/** The user's reports are not overwritten or published by a trial. */
export function quiet(configuration: IRunConfiguration): IRunConfiguration {
  return { ...configuration, formats: { ...configuration.formats, stdout: 'progress', files: {}, publish: false } }
}

export function withGate(configuration: IRunConfiguration): IRunConfiguration {
  const support = configuration.support as { requireModules?: string[] }
  const requireModules = [require.resolve('./gate'), ...(support.requireModules ?? [])]
  return { ...configuration, support: { ...support, requireModules } }
}

/** It would take a shard, and choose an order. */
export function withoutBalance(configuration: IRunConfiguration): IRunConfiguration {
  const { plugins } = configuration
  if (!plugins) return configuration
  return { ...configuration, plugins: { ...plugins, specifiers: plugins.specifiers.filter((it) => !isBalance(it)) } }
}

function narrowed(configuration: IRunConfiguration, { only }: Trial): IRunConfiguration {
  if (!only) return configuration
  const { sources, plugins } = withoutBalance(configuration)
  const whole = { ...sources, shard: undefined }
  if (!CUCUMBER.hasPlugins) return { ...configuration, sources: { ...whole, paths: pathsOf(only) } }
  return {
    ...configuration,
    sources: whole,
    plugins: {
      specifiers: [...(plugins?.specifiers ?? []), pluginSpecifier()],
      options: { ...plugins?.options, only: only.map(placeOf) },
    },
  }
}

async function outcomesOf(
  configuration: IRunConfiguration,
  builder: ReportBuilder,
  hear?: (message: Envelope) => void,
): Promise<Outcome[]> {
  const { report } = builder
  try {
    // Cucumber 11.0 gives its workers no environment unless it is passed one.
    const { success } = await runCucumber(configuration, { env: process.env }, (message) => {
      hear?.(message)
      builder.read(message)
      if (message.testCaseFinished) send?.({ progress: 1 })
    })
    if (!success && report.attempts.length === 0) throw new Error(report.problem ?? 'No scenario ran.')
  } catch (error) {
    // A failing AfterAll hook changes no scenario's outcome.
    if (report.attempts.length === 0) throw error
  }
  return report.attempts
}

// Before the suite can stub it.
const send = process.send?.bind(process)
