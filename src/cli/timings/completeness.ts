// Whether some reports together hold each scenario of a run once.
import { keyOf } from '../../balance/identity'
import { count } from '../../container/errors'
import { describe, type Scenario } from '../report/model'
import { groupBy, type Shard } from './run'

export function gapsIn(shards: readonly Shard[]): string[] {
  const gaps = shards
    .filter(({ report }) => !report.isComplete)
    .map(({ file }) => `${file} is cut off before the end of its run.`)
  const ran = shards.flatMap(({ attempts }) =>
    attempts.filter(({ number }) => number === 0).map(({ scenario }) => scenario),
  )
  const twice = groupBy(ran, keyOf).filter((group) => group.length > 1)
  const example = (scenario: Scenario | undefined): string => `such as ${describe(scenario as Scenario)}`
  if (twice.length > 0)
    gaps.push(
      `${count(twice.length, 'scenario')} ran twice, ${example(twice[0]?.[0])}. Do all shards read the same durations?`,
    )

  // A report lists the scenarios that were not selected too, but not why. Tags cannot part two that have the same.
  const tagsOf = ({ tags }: Scenario): string => tags.toSorted().join(' ')
  const [keys, tagSets] = [new Set(ran.map(keyOf)), new Set(ran.map(tagsOf))]
  const listed = groupBy(
    shards.flatMap(({ report }) => report.scenarios),
    keyOf,
  ).map(([scenario]) => scenario as Scenario)
  const absent = listed.filter((scenario) => !keys.has(keyOf(scenario)))
  const missing = absent.filter((scenario) => tagSets.has(tagsOf(scenario)))
  if (missing.length > 0)
    gaps.push(
      `${count(missing.length, 'scenario')} ran in no report, ${example(missing[0])}. A shard is missing, unless names or lines left them out.`,
    )
  else if (absent.length > 0 && shards.length > 1)
    gaps.push(
      `${count(absent.length, 'scenario')} ran in no report, ${example(absent[0])}. Tags left them out, or a shard is missing.`,
    )
  return gaps
}
