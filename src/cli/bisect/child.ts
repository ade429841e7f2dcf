// Does one job in a process of its own, so that no trial can pollute the next.
import type { ITestCaseHookParameter } from '@cucumber/cucumber'
import { runCucumber, type IRunConfiguration } from '@cucumber/cucumber/api'
import { CUCUMBER } from '../../cucumber/internals/version'
import { lineOf } from '../../cucumber/lifecycle/run/scenario-details'
import { configurationFor } from '../cucumber-arguments'
import { placeOf, type Job, type Outcome, type Place, type Reply } from './protocol'
import { pathsOf, pluginSpecifier, reproducingArguments } from './reproduce'

type Envelope = Parameters<NonNullable<Parameters<typeof runCucumber>[2]>>[0]

process.once('message', (job: Job) => {
  void perform(job)
    .catch((error: unknown) => ({ error: explain(error) }))
    .then((reply) => process.send?.(reply, () => process.exit(0)))
})

async function perform(job: Job): Promise<Reply> {
  if (job.kind === 'reproduce') return { args: await reproducingArguments(job.args, job.only) }
  const configuration = await configurationFor(job.args)
  if (configuration.sources.order !== 'defined' && !CUCUMBER.hasPlugins) {
    return { error: 'Keeping a random order needs a plugin.\nFix: upgrade to Cucumber 12.5, or use --order defined.' }
  }
  const recorder = new Recorder()
  const trial =
    job.kind === 'try'
      ? { ...trialOf(configuration), runtime: configuration.runtime }
      : trialOf(configuration, job.only)
  try {
    const { success } = await runCucumber(trial, {}, (message) => recorder.read(message))
    if (!success && recorder.outcomes.length === 0) return { error: recorder.problem ?? 'No scenario ran.' }
  } catch (error) {
    // A failing AfterAll hook changes no scenario's outcome.
    if (recorder.outcomes.length === 0) throw error
  }
  return { outcomes: recorder.outcomes }
}

function trialOf(configuration: IRunConfiguration, only?: readonly Place[]): IRunConfiguration {
  const { runtime, formats, sources, plugins } = configuration
  const serial: IRunConfiguration = {
    ...configuration,
    runtime: { ...runtime, parallel: 0, retry: 0, failFast: false },
    // The user's reports are not overwritten or published by a trial.
    formats: { ...formats, stdout: 'progress', files: {}, publish: false },
  }
  if (!only) return serial
  if (!CUCUMBER.hasPlugins) return { ...serial, sources: { ...sources, shard: undefined, paths: pathsOf(only) } }
  return {
    ...serial,
    plugins: {
      specifiers: [...(plugins?.specifiers ?? []), pluginSpecifier()],
      options: { ...plugins?.options, only: only.map(placeOf) },
    },
  }
}

class Recorder {
  readonly outcomes: Outcome[] = []
  /** From a failing run hook, which Cucumber 13 reports instead of throwing. */
  problem: string | undefined
  readonly #documents = new Map<string | undefined, ITestCaseHookParameter['gherkinDocument']>()
  /** By the pickle's id, and by that of its test case. */
  readonly #pickles = new Map<string, ITestCaseHookParameter['pickle'] | undefined>()
  #failed = false
  #running: ITestCaseHookParameter['pickle'] | undefined

  read(message: Envelope): void {
    const { gherkinDocument, pickle, testCase, testCaseStarted, testStepFinished, testCaseFinished } = message
    if (gherkinDocument) this.#documents.set(gherkinDocument.uri, gherkinDocument)
    if (pickle) this.#pickles.set(pickle.id, pickle)
    if (testCase) this.#pickles.set(testCase.id, this.#pickles.get(testCase.pickleId))
    if (testCaseStarted) [this.#running, this.#failed] = [this.#pickles.get(testCaseStarted.testCaseId), false]
    this.#failed ||= testStepFinished?.testStepResult.status === 'FAILED'
    this.problem ??= message.testRunHookFinished?.result.message
    if (testCaseFinished && this.#running) this.#finish(this.#running)
  }

  #finish(pickle: ITestCaseHookParameter['pickle']): void {
    const gherkinDocument = this.#documents.get(pickle.uri) as ITestCaseHookParameter['gherkinDocument']
    this.outcomes.push({
      uri: pickle.uri,
      line: lineOf({ pickle, gherkinDocument }),
      name: pickle.name,
      failed: this.#failed,
    })
  }
}

function explain(error: unknown): string {
  return error instanceof Error && error.cause ? `${error.message}\n${explain(error.cause)}` : String(error)
}
