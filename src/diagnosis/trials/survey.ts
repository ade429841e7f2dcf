// Learns from a dry run which scenarios a suite has, and which of them it keeps apart.
import { runCucumber } from '@cucumber/cucumber/api'
import type { Pickle } from '../../cucumber/adapter/builder'
import { latestSupportCode } from '../../cucumber/lifecycle/hooks/install'
import { loadLocks } from '../../cucumber/lifecycle/support/load-locks'
import { checkedHost } from '../../cucumber/lifecycle/support/start-up-check'
import { NO_CLAIM, obstacles } from '../../parallel/locks/claims'
import { configurationFor } from '../command-line'
import { ReportBuilder } from '../report/builder'
import { placeOf, type ReportedScenario } from '../report/model'
import { MAX_COMPARED, type Survey } from './protocol'
import { forTrial, withoutBalance } from './run-trial'

/** Compares the scenarios at the places `among`, or else all, if there are few enough. */
export async function survey(args: readonly string[], among?: readonly string[]): Promise<Survey> {
  const configuration = forTrial(withoutBalance(await configurationFor(args)))
  const { runtime } = configuration
  const builder = new ReportBuilder()
  const pickles = new Map<string, Pickle>()
  const dry = { ...configuration, runtime: { ...runtime, dryRun: true, parallel: 0, failFast: false } }
  const { success } = await runCucumber(dry, {}, (message) => {
    builder.read(message)
    if (message.pickle) pickles.set(placeOf(builder.scenarioOf(message.pickle.id) as ReportedScenario), message.pickle)
  })
  const { attempts, scenarios } = builder.report
  const selected = new Set(attempts.map(({ scenario }) => scenario))
  if (!success && selected.size === 0) throw new Error('No scenario ran.')

  const { rule = (): boolean => true } = (require('./gate') as typeof import('./gate')).suite
  const support = latestSupportCode()
  const locks = support && loadLocks(support, checkedHost(support, runtime.worldParameters).root.runtime.graph)
  const compared = (among ?? (selected.size > MAX_COMPARED ? [] : [...selected].map(placeOf)))
    .map((place) => pickles.get(place) as Pickle)
    .map((pickle) => ({ pickle, claim: locks?.claimOf(pickle) }))
  const apart = compared.map(({ pickle, claim }) =>
    [...compared.keys()].filter((index) => {
      const other = compared[index] as (typeof compared)[number]
      if (!rule(pickle, [other.pickle]) || !rule(other.pickle, [pickle])) return true
      return (claim ?? other.claim) && obstacles(claim ?? NO_CLAIM, [other.claim ?? NO_CLAIM], (it) => it).length > 0
    }),
  )
  const unselected = scenarios.filter((scenario) => !selected.has(scenario))
  return { attempts, unselected, apart, workers: runtime.parallel, hasLibrary: support !== undefined }
}
