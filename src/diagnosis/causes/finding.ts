// What a search can find.
import type { ReportedScenario } from '../report/model'
import type { Failure } from '../trials/failure'
import type { Meeting } from '../trials/meeting'
import type { Point } from '../trials/protocol'

export type Frequency = { readonly failures: number; readonly tries: number }

export type Cause =
  | { readonly kind: 'after' | 'without'; readonly others: readonly ReportedScenario[] }
  | { readonly kind: 'twice' }
  | { readonly kind: 'worker'; readonly meeting: Meeting }
  | { readonly kind: 'flaky'; readonly frequency: Frequency }
  /** The victim is the one that is held. Only a meeting that is `together` has a frequency. */
  | { readonly kind: 'beside'; readonly meeting: Meeting; readonly isBlocked: boolean; readonly frequency?: Frequency }

export type Finding = Cause & {
  /** The one that was searched for, and the first of the victims. */
  readonly failure: Failure
  readonly victims: Failure[]
  /** Those that need a lock to end a collision. One that is in both is a writer. */
  readonly writers: Set<ReportedScenario>
  readonly readers: Set<ReportedScenario>
}

/** Why a failure has no cause. Each command has its own words for one that did not come back, which is `unknown`. */
export const REASONS = {
  unimplemented: 'has a step that is undefined, ambiguous or pending. Check that the support code is loaded.',
  alone: 'also fails alone.',
  'cannot be held': 'cannot be held: it fails when it only has to wait, as when a value expires.',
  'only when repeated': 'fails only after many runs in one process, as under a rate limit.',
  late: 'depends on elapsed time: it also fails alone if it merely starts as late, so no scenario is to blame. Look for something that expires.',
  early:
    'depends on elapsed time: it passes alone if it merely starts later, so no scenario is to blame. Look for something that is not ready yet.',
  'other error': 'fails here alone, but with another error than this.',
  unsearched: 'failed, and was not narrowed down in time.',
}
export type Reason = keyof typeof REASONS | 'unknown'

/** The visitor, and where it stood before the call that does the harm. */
export function spoilerOf({ visitors, visitorAt, together }: Meeting): { scenario: ReportedScenario; point: Point } {
  return { scenario: visitors[0] as ReportedScenario, point: together ? visitorAt : visitorAt - 1 }
}

export function isSameCause(known: Finding, other: Finding): boolean {
  if ('others' in known && 'others' in other)
    return known.kind === other.kind && known.others.every((it) => other.others.includes(it))
  if (known.kind !== 'beside' || other.kind !== 'beside') return false
  const [one, two] = [spoilerOf(known.meeting), spoilerOf(other.meeting)]
  return known.writers.has(two.scenario) && one.scenario.steps[one.point] === two.scenario.steps[two.point]
}
