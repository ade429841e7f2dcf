// The ways in which two scenarios can overlap, as the moves of a trial.
import type { Scenario } from '../report/model'
import { END, START, type Move, type Point, type Trial } from './protocol'

/**
 * `held` runs up to `heldAt`. Then each visitor runs to its end, but the last only up to `visitorAt`. Then `held` goes
 * on to its end, before the last visitor does, or `together` with it.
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
    moves.push({ slots: [first, first + 1], until: START }, { slots: [first], until: heldAt })
    for (let slot = first + 1; slot <= last; slot++) moves.push({ slots: [slot], until: slot < last ? END : visitorAt })
    moves.push({ slots: together ? [last, first] : [first], until: END }, { slots: [last], until: END })
  }
  return { only, moves }
}

/** From after its Before hooks to after its After hooks. */
export function pointsOf({ steps }: Scenario): Point[] {
  return [0, ...steps.map((_, index) => index + 1), END]
}
