// Finds a report's scenarios in the suite as it is now, perhaps in another folder and after edits.
import { portable } from '../balance/identity'
import type { ReportedScenario } from '../report/model'

export type Matcher = (reported: ReportedScenario) => ReportedScenario | undefined

/** The closest likeness first. A namesake in another file is the same scenario only if it has the same steps. */
function keysOf({ name, uri, steps, ordinal }: ReportedScenario): string[] {
  const names = portable(uri).split('/')
  const inFile = (file: string[]): unknown[][] => [[file, steps, ordinal], [file, steps], [file, ordinal], [file]]
  const byEnding = names.flatMap((_, at) => inFile(names.slice(at)))
  return [...byEnding, [0, steps, ordinal], [0, steps]].map((parts) => JSON.stringify([name, ...parts]))
}

export function matcherFor(current: readonly ReportedScenario[]): Matcher {
  const byKey = new Map<string, ReportedScenario>()
  for (const scenario of current.toReversed()) for (const key of keysOf(scenario)) byKey.set(key, scenario)
  const known = new Map<ReportedScenario, string>()
  return (reported) => {
    if (!known.has(reported)) known.set(reported, keysOf(reported).find((key) => byKey.has(key)) ?? '')
    return byKey.get(known.get(reported) as string)
  }
}
