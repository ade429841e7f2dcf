// What makes a run's figures misleading: failures, and reports that together do not hold each scenario once.
import { count } from '../../container/errors'
import { groupBy } from '../../platform/collections'
import { keyOf } from '../balance/identity'
import { describe, type ReportedScenario } from '../report/model'
import { OWN_OF_EACH } from './advice'
import { nameOf, type ShardRun } from './run'
import { jobsOf } from './schedule'

export function cutOffIn(shards: readonly ShardRun[]): string[] {
  const why = 'Its process crashed or was ended, perhaps in a later scenario than the report shows.'
  return shards.flatMap(({ file, report }) =>
    report.isComplete ? [] : `${file} is cut off before the end of its run. ${why}`,
  )
}

export function failuresIn(shards: readonly ShardRun[]): string[] {
  // Without `strict`, a run passes in spite of pending steps.
  const red = shards.filter(({ report }) => report.success !== true)
  // A report that is cut off may have lost the end of a scenario that passed.
  const failed = red.flatMap((shard) =>
    jobsOf(shard).filter(({ last }) => last.status === 'failed' || (!last.isFinished && shard.report.isComplete)),
  )
  const hook = red.flatMap(({ report }) => report.runHooks).find(({ message }) => message !== undefined)
  const stopped = red.find(({ report }) => report.success === false)?.report
  const inShort = (error: string = 'It never ended.'): string => error.split('\n', 1)[0] as string
  const [lines, first] = [Array<string>(), failed[0]?.last]
  if (first) lines.push(`${some(failed.length, 'failed', first.scenario)}: ${inShort(first.message)}`)
  if (hook) lines.push(`The run failed in ${nameOf(hook)}: ${inShort(hook.message)}`)
  else if (stopped && !first) lines.push(`The run failed. ${inShort(stopped.problem ?? 'See its output.')}`)
  if (hook?.worker && hook.message?.includes('EADDRINUSE'))
    lines.push(`Fix: every worker runs that hook, so give each ${OWN_OF_EACH}.`)
  return lines.length > 0 ? [...lines, 'Mend that first, since failures distort these times.'] : []
}

/** Whether a run's tag expression selects a scenario with these tags. */
export type Selection = (tags: readonly string[]) => boolean

export function gapsIn(shards: readonly ShardRun[], selects?: Selection): string[] {
  const gaps: string[] = []
  const ran = shards.flatMap(jobsOf).map(({ last }) => last.scenario)
  const twice = groupBy(ran, keyOf).flatMap((group) => group.slice(1, 2))
  if (twice[0]) gaps.push(`${some(twice.length, 'ran twice', twice[0])}. Do all shards read the same durations?`)

  // A report lists the scenarios that were not selected too, but not why. Tags cannot part two that have the same.
  const tagsOf = ({ tags }: ReportedScenario): string => tags.toSorted().join(' ')
  const planned = shards.flatMap(({ report }) => report.planned)
  const [keys, tagSets] = [new Set(planned.map(keyOf)), new Set(planned.map(tagsOf))]
  const listed = new Map(shards.flatMap(({ report }) => report.scenarios.map((it) => [keyOf(it), it] as const)))
  const absent = [...listed].flatMap(([key, scenario]) => (keys.has(key) ? [] : scenario))
  const missing = absent.filter((scenario) => tagSets.has(tagsOf(scenario)))
  const suspected = missing.length > 0 || shards.length === 1 ? missing : absent
  const lacking = selects && missing.length === 0 ? absent.filter(({ tags }) => selects(tags)) : suspected
  const why = missing[0]
    ? 'A shard is missing, unless names or lines left them out'
    : `Tags left them out, or a shard is missing${selects ? '. If the run had --tags, give timings the same' : ''}`
  return lacking[0] ? [...gaps, `${some(lacking.length, 'ran in no report', lacking[0])}. ${why}.`] : gaps
}

function some(amount: number, verb: string, example: ReportedScenario): string {
  return `${count(amount, 'scenario')} ${verb}, such as ${describe(example)}`
}
