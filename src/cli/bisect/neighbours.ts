// What ran before and beside a failed attempt, and the meetings that could bring the failure back.
import { stepsOf, type Attempt, type Scenario } from '../report/model'
import { pointsOf, type Meeting } from '../trials/meeting'
import { END, START, type Point } from '../trials/protocol'

/** Reports give times to the millisecond, and workers' clocks differ a little. */
const SLACK = 5
/** This many are stopped at each of their steps. The rest are only run to their ends. */
export const NEAREST = 20

export interface Neighbour {
  readonly attempt: Attempt
  /** As it is now. */
  readonly scenario: Scenario
}

/** Those that were running as it failed come first, and then the latest. */
export function overlapping(failed: Attempt, attempts: readonly Attempt[]): Attempt[] {
  const { start, end } = failingCall(failed)
  const gap = (attempt: Attempt): number => Math.max(0, start - attempt.end)
  return attempts
    .filter(({ worker, scenario }) => worker !== failed.worker && scenario !== failed.scenario)
    .filter((other) => other.start <= end + SLACK && (!other.isFinished || other.end >= failed.start - SLACK))
    .sort((one, other) => gap(one) - gap(other))
}

/** The victim stands before its failing step, and each neighbour wherever it was at some time during that step. */
export function asReported(failed: Attempt, victim: Scenario, neighbours: readonly Neighbour[]): Meeting[] {
  const { start, end } = failingCall(failed)
  return neighbours.flatMap(({ attempt, scenario }) => {
    const [first, last] = [pointAt(attempt, start - SLACK), pointAt(attempt, end + SLACK)]
    return pointsOf(scenario)
      .filter((point) => point >= first && point <= last + 1)
      .map((visitorAt) => ({ held: victim, heldAt: failingPoint(failed, victim), visitors: [scenario], visitorAt }))
  })
}

/** The victim stands before its failing step while all of them run, in the order in which they did. */
export function passingBy(failed: Attempt, victim: Scenario, neighbours: readonly Neighbour[]): Meeting {
  const visitors = neighbours
    .toSorted((one, other) => one.attempt.start - other.attempt.start)
    .map(({ scenario }) => scenario)
  return { held: victim, heldAt: failingPoint(failed, victim), visitors, visitorAt: END }
}

/** Every way in which a neighbour can stop while the victim stands at or before its failing step. */
export function everyStop(failed: Attempt, victim: Scenario, { scenario }: Neighbour): Meeting[] {
  const stands = [START, ...pointsOf(victim)].filter((point) => point <= failingPoint(failed, victim)).reverse()
  return stands.flatMap((heldAt) =>
    pointsOf(scenario).map((visitorAt) => ({ held: victim, heldAt, visitors: [scenario], visitorAt })),
  )
}

/** The failing step starts with each call of a neighbour that it overlapped. Each comes thrice, as chance has a part. */
export function together(failed: Attempt, victim: Scenario, neighbours: readonly Neighbour[]): Meeting[] {
  const { start, end } = failingCall(failed)
  const heldAt = failingPoint(failed, victim)
  return neighbours.flatMap(({ attempt, scenario }) => {
    const [first, last] = [pointAt(attempt, start - SLACK), pointAt(attempt, end + SLACK)]
    const points = [START, ...pointsOf(scenario)].filter((point) => point >= first && point <= last && point !== END)
    // The same code in both is the likeliest, and then the slowest step.
    const rank = (point: Point): number => {
      const step = stepsOf(attempt)[point]
      return !step ? 0 : step.definition === failingCall(failed).definition ? Infinity : step.end - step.start
    }
    return points
      .sort((one, other) => rank(other) - rank(one) || 0)
      .map((visitorAt) => ({ held: victim, heldAt, visitors: [scenario], visitorAt, together: true }))
      .flatMap((meeting) => [meeting, meeting, meeting])
  })
}

function failingCall(failed: Attempt): { start: number; end: number; definition?: string } {
  return failed.calls.find(({ status }) => status === 'FAILED') ?? failed
}

function failingPoint(failed: Attempt, victim: Scenario): Point {
  const steps = stepsOf(failed)
  const index = steps.findIndex(({ status }) => status !== 'PASSED')
  if (index === 0 && steps[0]?.status !== 'FAILED') return START
  return index < 0 ? victim.steps.length : Math.min(index, victim.steps.length)
}

/** The last point that an attempt had passed by then. */
function pointAt(attempt: Attempt, time: number): Point {
  if (attempt.isFinished && attempt.end <= time) return END
  const steps = stepsOf(attempt)
  return steps[0] && steps[0].start <= time ? steps.filter(({ end }) => end <= time).length : START
}
