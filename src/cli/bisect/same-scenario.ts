// Finds a report's scenarios in the suite as it is now, perhaps in another folder and after edits.
import { portable } from '../../balance/identity'
import type { Scenario } from '../report/model'

export function matcherFor(current: readonly Scenario[]): (reported: Scenario) => Scenario | undefined {
  const byName = new Map<string, Scenario[]>()
  for (const scenario of current) {
    const named = byName.get(scenario.name)
    if (named) named.push(scenario)
    else byName.set(scenario.name, [scenario])
  }
  return (reported) => {
    const steps = JSON.stringify(reported.steps)
    const scored = (byName.get(reported.name) ?? []).map((scenario) => ({
      scenario,
      folders: sharedEnding(scenario.uri, reported.uri),
      hasSteps: JSON.stringify(scenario.steps) === steps,
    }))
    // A namesake in another file is the same scenario only if it has the same steps.
    const [best] = scored
      .filter(({ folders, hasSteps }) => folders > 0 || hasSteps)
      .sort(
        (one, other) =>
          other.folders - one.folders ||
          Number(other.hasSteps) - Number(one.hasSteps) ||
          Math.abs(one.scenario.ordinal - reported.ordinal) - Math.abs(other.scenario.ordinal - reported.ordinal),
      )
    return best?.scenario
  }
}

/** In how many names two paths end alike. */
function sharedEnding(one: string, other: string): number {
  const [names, otherNames] = [one, other].map((path) => portable(path).split('/').reverse()) as [string[], string[]]
  const first = names.findIndex((name, index) => name !== otherNames[index])
  return first < 0 ? names.length : first
}
