// The ways in which two scenarios can overlap, as the moves of a trial.
import type { Scenario } from '../report/model'
import { END, START, type Move, type Point, type Trial } from './protocol'

/**
 * `held` runs up to `heldAt`. Then each visitor runs to its end, but the last only up to `visitorAt`. Then `held` goes
 * on to its end, before the last visitor does. With `together`, those two first take their next steps at once.
 */
export interface Meeting {
  readonly held: Scenario
  readonly heldAt: Point
  readonly visitors: readonly Scenario[]
  readonly visitorAt: Point
  readonly together?: boolean
}

/** One meeting after another, on two workers. */
export function trialOf(meetings: readonly Meeting[]): Trial {
  const only: Scenario[] = []
  const moves: Move[] = []
  for (const { held, heldAt, visitors, visitorAt, together } of meetings) {
    const [first, last] = [only.length, only.length + visitors.length]
    only.push(held, ...visitors)
    // Neither begins before both workers are up.
    moves.push(
      [
        [first, START],
        [first + 1, START],
      ],
      [[first, heldAt]],
    )
    for (let slot = first + 1; slot <= last; slot++) moves.push([[slot, slot < last ? END : visitorAt]])
    if (together)
      moves.push([
        [last, nextPoint(only[last] as Scenario, visitorAt)],
        [first, nextPoint(held, heldAt)],
      ])
    moves.push([[first, END]], [[last, END]])
  }
  return { only, moves }
}

/** From after its Before hooks to after its After hooks. */
export function pointsOf({ steps }: Scenario): Point[] {
  return [0, ...steps.map((_, index) => index + 1), END]
}

export function nextPoint({ steps }: Scenario, point: Point): Point {
  return point >= steps.length ? END : point + 1
}
