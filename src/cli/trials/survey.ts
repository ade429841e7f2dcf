// Learns from a dry run which scenarios a suite has, and which of them it keeps apart.
import { runCucumber } from '@cucumber/cucumber/api'
import type { Pickle } from '../../cucumber/internals/builder'
import { latestSupportCode } from '../../cucumber/lifecycle/hooks/install'
import { loadLocks } from '../../cucumber/lifecycle/support/load-locks'
import { checkedHost } from '../../cucumber/lifecycle/support/start-up-check'
import { NO_CLAIM, obstacles, type Claim } from '../../parallel/locks/claims'
import { configurationFor } from '../../cucumber/internals/command-line'
import { ReportBuilder } from '../report/builder'
import { placeOf, type Scenario } from '../report/model'
import type { Survey } from './protocol'
import { quiet, withGate, withoutBalance } from './run-trial'

export async function survey(
  args: readonly string[],
  some: readonly Scenario[],
  others: readonly Scenario[],
): Promise<Survey> {
  const configuration = withGate(withoutBalance(quiet(await configurationFor(args))))
  const { runtime } = configuration
  const builder = new ReportBuilder()
  const pickles = new Map<string, Pickle>()
  const dry = { ...configuration, runtime: { ...runtime, dryRun: true, parallel: 0, failFast: false } }
  const { success } = await runCucumber(dry, {}, (message) => {
    builder.read(message)
    if (message.pickle) pickles.set(placeOf(builder.scenarioOf(message.pickle.id) as Scenario), message.pickle)
  })
  const selected = new Set(builder.report.attempts.map(({ scenario }) => scenario))
  if (!success && selected.size === 0) throw new Error('No scenario ran.')

  const { rule = (): boolean => true } = (require('./gate') as typeof import('./gate')).suite
  const support = latestSupportCode()
  const locks = support && loadLocks(support, checkedHost(support, runtime.worldParameters).root.runtime.graph)
  const describe = (scenario: Scenario): { pickle: Pickle; claim: Claim } => {
    const pickle = pickles.get(placeOf(scenario)) as Pickle
    return { pickle, claim: locks?.claimOf(pickle) ?? NO_CLAIM }
  }
  const company = others.map(describe)
  const apart = some.map(describe).map(({ pickle, claim }) =>
    company.flatMap((other, index) => {
      const isAllowed = rule(pickle, [other.pickle]) && rule(other.pickle, [pickle])
      return isAllowed && obstacles(claim, [other.claim], (it) => it).length === 0 ? [] : index
    }),
  )
  return {
    selected: [...selected],
    unselected: builder.report.scenarios.filter((scenario) => !selected.has(scenario)),
    apart,
    workers: runtime.parallel,
    hasLibrary: support !== undefined,
  }
}
