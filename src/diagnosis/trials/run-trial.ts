// Runs stock Cucumber once, in this process, and passes each message on at once.
import { runCucumber, type IRunConfiguration } from '@cucumber/cucumber/api'
import { CUCUMBER } from '../../cucumber/adapter/version'
import { isBalance, pathsOf, pluginSpecifier } from '../causes/reproduce'
import { configurationFor } from '../command-line'
import type { Envelope } from '../report/builder'
import { placeOf } from '../report/model'
import { GATE_VARIABLE, type GateSettings, type Trial } from './protocol'

export async function runTrial(
  send: (message: Envelope) => void,
  args: readonly string[],
  trial: Trial,
  address: string,
): Promise<boolean> {
  const { asGiven, moves, isWithoutWorkers } = trial
  const configuration = narrowed(forTrial(await configurationFor(asGiven ?? args)), trial)
  const { sources, runtime } = configuration
  if (sources.order !== 'defined' && !CUCUMBER.hasPlugins && !moves && !asGiven)
    throw new Error('Keeping a random order needs a plugin.\nFix: upgrade to Cucumber 12.5, or use --order defined.')
  const settings: GateSettings = { address, holdsSteps: Boolean(moves), keepsRule: Boolean(asGiven) }
  process.env[GATE_VARIABLE] = JSON.stringify(settings)
  const parallel = moves ? 2 : isWithoutWorkers ? 0 : Math.min(runtime.parallel, 1)
  if (!asGiven) configuration.runtime = { ...runtime, parallel, retry: 0, failFast: false }
  // Cucumber 11.0 gives its workers no environment unless it is passed one.
  const { success } = await runCucumber(configuration, { env: process.env }, (message) => {
    const { testCase, testStepFinished: step } = message
    // A repeat has a pickle id of its own, under which there is no pickle.
    if (testCase) send({ testCase: { ...testCase, pickleId: testCase.pickleId.replace(/#\d+$/, '') } })
    else if (step?.testStepResult.status === 'PENDING' && !runtime.strict)
      send({ testStepFinished: { ...step, testStepResult: { ...step.testStepResult, status: 'SKIPPED' as never } } })
    else if (!message.attachment && !message.source) send(message)
  })
  return success
}

/** Adds the gate. The user's reports are neither overwritten nor published, and our formatter looks up no pickle. */
export function forTrial(configuration: IRunConfiguration): IRunConfiguration {
  const support = configuration.support as { requireModules?: string[] }
  return {
    ...configuration,
    support: { ...support, requireModules: [require.resolve('./gate'), ...(support.requireModules ?? [])] },
    formats: { ...configuration.formats, stdout: 'message', files: {}, publish: false },
  }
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
  const specifiers = [...(plugins?.specifiers ?? []), pluginSpecifier()]
  const options = { ...plugins?.options, only: only.map(placeOf), renamesRepeats: true }
  return { ...configuration, sources: whole, plugins: { specifiers, options } }
}
