// What ran beside a failed attempt, and the meetings that could bring the failure back.
import { stepsOf, type ReportedAttempt, type ReportedScenario } from '../report/model'
import type { Failure } from '../trials/failure'
import { pointsOf, type Meeting } from '../trials/meeting'
import { END, MAX_COMPARED, START, type Point } from '../trials/protocol'

/** Reports give times to the millisecond, and workers' clocks differ a little. */
const SLACK = 5
/** This many are stopped at each of their steps. The rest are only run to their ends. */
const NEAREST = 20

/** `scenario` is the attempt's, as it is now. */
type Neighbour = { readonly attempt: ReportedAttempt; readonly scenario: ReportedScenario }

/** Those that were running as it failed come first, and then the latest. */
export function overlapping(
  { call }: Failure,
  failed: ReportedAttempt,
  all: readonly ReportedAttempt[],
): ReportedAttempt[] {
  const { start, end } = call ?? failed
  const gap = (attempt: ReportedAttempt): number => Math.max(0, start - attempt.end)
  return all
    .filter(({ worker, scenario }) => worker !== failed.worker && scenario !== failed.scenario)
    .filter((other) => other.start <= end + SLACK && (!other.isFinished || other.end >= failed.start - SLACK))
    .sort((one, other) => gap(one) - gap(other))
    .slice(0, MAX_COMPARED)
}

/** In batches, the likeliest first. */
export function meetingsFor(
  { scenario: held, point: heldAt, call }: Failure,
  neighbours: readonly Neighbour[],
): Meeting[][] {
  const { start = 0, end = 0, definitionId } = call ?? {}
  const [asReported, together, everyStop]: [Meeting[], Meeting[], Meeting[]] = [[], [], []]
  for (const { attempt, scenario } of neighbours.slice(0, NEAREST)) {
    const [first, last] = [pointAt(attempt, start - SLACK), pointAt(attempt, end + SLACK)]
    const stop = (visitorAt: Point): Meeting => ({ held, heldAt, visitors: [scenario], visitorAt })
    // The victim stands before its failing step, and the neighbour wherever it was at some time during that step.
    asReported.push(
      ...pointsOf(scenario)
        .filter((point) => point >= first && point <= last + 1)
        .map(stop),
    )
    // The failing step starts with each call that it overlapped: the same code first, and then the slowest step.
    const rank = (point: Point, step = stepsOf(attempt)[point]): number =>
      !step ? 0 : step.definitionId === definitionId ? END : step.end - step.start
    const points = [START, ...pointsOf(scenario)].filter((point) => point >= first && point <= last && point !== END)
    for (const point of points.sort((one, other) => rank(other) - rank(one)))
      together.push(...Array<Meeting>(3).fill({ ...stop(point), together: true }))
    // The neighbour stops anywhere, while the victim stands anywhere up to its failing step.
    for (const stand of [START, ...pointsOf(held)].filter((point) => point <= heldAt).reverse())
      everyStop.push(...pointsOf(scenario).map((point) => ({ ...stop(point), heldAt: stand })))
  }
  const far = neighbours.slice(NEAREST).sort((one, other) => one.attempt.start - other.attempt.start)
  const passingBy = { held, heldAt, visitors: far.map(({ scenario }) => scenario), visitorAt: END }
  return [[...asReported, ...together], [passingBy], everyStop]
}

/** The last point that an attempt had passed by then. */
function pointAt(attempt: ReportedAttempt, time: number): Point {
  if (attempt.isFinished && attempt.end <= time) return END
  const steps = stepsOf(attempt)
  return steps[0] && steps[0].start <= time ? steps.filter(({ end }) => end <= time).length : START
}
