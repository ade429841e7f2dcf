// The ways in which two scenarios can overlap, as the moves of a trial.
import type { ReportedScenario } from '../report/model'
import type { Outcome } from './conductor'
import type { Failure } from './failure'
import { END, START, type Move, type Point } from './protocol'

/**
 * `held` runs up to `heldAt`. Then each visitor runs to its end, but the last only up to `visitorAt`. Then `held` goes
 * on to its end, before the last visitor does. With `together`, those two first take their next steps at once.
 */
export interface Meeting {
  readonly held: ReportedScenario
  readonly heldAt: Point
  readonly visitors: readonly ReportedScenario[]
  readonly visitorAt: Point
  readonly together?: boolean | undefined
}

export interface Encounter<Kind extends Meeting = Meeting> {
  readonly meeting: Kind
  readonly held: Outcome
  readonly visitors: readonly Outcome[]
}

/** One meeting after another, on two workers. */
export function scriptOf(meetings: readonly Meeting[]): { only: ReportedScenario[]; moves: Move[] } {
  const [only, moves]: [ReportedScenario[], Move[]] = [[], []]
  for (const { held, heldAt, visitors, visitorAt, together } of meetings) {
    const [first, last] = [only.length, only.length + visitors.length]
    only.push(held, ...visitors)
    const bothNext = [last, first].map(
      (seat) => [seat, nextPoint(only[seat] as ReportedScenario, seat === last ? visitorAt : heldAt)] as const,
    )
    // Neither begins before both workers are up.
    moves.push([[first, START]], [[first + 1, START]], [[first, heldAt]])
    for (let seat = first + 1; seat <= last; seat++) moves.push([[seat, seat < last ? END : visitorAt]])
    moves.push(...(together ? [bothNext] : []), [[first, END]], [[last, END]])
  }
  return { only, moves }
}

export function encountersOf<Kind extends Meeting>(meetings: readonly Kind[], all: Outcome[]): Encounter<Kind>[] {
  const rest = [...all]
  const next = (meeting: Kind): Outcome[] => rest.splice(0, meeting.visitors.length)
  return meetings.map((meeting) => ({ meeting, held: rest.shift() as Outcome, visitors: next(meeting) }))
}

/** Each failure, with its meeting told from the side of the scenario that failed: that is the one which is held. */
export function sightingsOf({ meeting, held, visitors }: Encounter): { failure: Failure; meeting: Meeting }[] {
  const { heldAt, visitorAt, together } = meeting
  const turned = { heldAt: together ? visitorAt : START, visitors: [meeting.held], visitorAt: heldAt, together }
  return [
    ...visitors.flatMap(({ failure, scenario }) =>
      failure ? { failure, meeting: { ...turned, held: scenario } } : [],
    ),
    ...(held.failure ? [{ failure: held.failure, meeting }] : []),
  ]
}

/** From after its Before hooks to after its After hooks. */
export function pointsOf({ steps }: ReportedScenario): Point[] {
  return [0, ...steps.map((_, index) => index + 1), END]
}

export function nextPoint({ steps }: ReportedScenario, point: Point): Point {
  return point >= steps.length ? END : point + 1
}
