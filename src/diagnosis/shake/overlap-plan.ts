// Chooses which overlaps to force, likeliest first. Pairs of scenarios grow with the square of a suite, but what
// collides is code. So the plan covers pairs of step definitions, and adds the scenarios that name the same thing.
import { CUCUMBER } from '../../cucumber/adapter/version'
import { groupBy } from '../../platform/collections'
import { stepsOf, type ReportedAttempt, type ReportedScenario } from '../report/model'
import type { MayOverlap } from '../trials/engine'
import type { Meeting } from '../trials/meeting'
import { END, MAX_COMPARED, type Point } from '../trials/protocol'

export interface PlannedMeeting extends Meeting {
  /** For each visitor, the pairs of definitions that it is the first to try. */
  readonly covers: readonly number[]
}

/** A scenario, and the point after its first call of a definition, or its first step with a word. */
type Stop = { readonly scenario: ReportedScenario; readonly key: string; readonly at: Point; readonly time: number }

/** A word that more scenarios have is not the name of one thing. */
const MAX_SHARING_A_WORD = 8
/** So many meetings of those that share a word, for each scenario of the suite. */
const SHARED_WORD_MEETINGS = 3
const MAX_VISITORS = CUCUMBER.hasPlugins ? 25 : 1
const SLOW_STEPS = 8

/** The scenarios that meetings are made of. Those that add a definition come first, the longest foremost. */
export function participantsOf(attempts: readonly ReportedAttempt[]): ReportedAttempt[] {
  const seen = new Set<string>()
  const needed = attempts
    .toSorted((one, other) => other.calls.length - one.calls.length)
    .filter(({ calls }) => seen.size < calls.reduce((all, { definitionId }) => all.add(definitionId), seen).size)
  return [...new Set([...needed, ...attempts])].slice(0, MAX_COMPARED)
}

export function planOverlaps(participants: readonly ReportedAttempt[], mayOverlap: MayOverlap): PlannedMeeting[] {
  const stops = participants.map((it) => stopsOf(it, false))
  const rarestFirst = groupBy(stops.flat(), ({ key }) => key).sort((some, others) => some.length - others.length)

  const together = (some: readonly Stop[], others: readonly Stop[]): PlannedMeeting[] => {
    for (const { scenario: held, at } of some) {
      const other = others.find(({ scenario }) => mayOverlap(held, scenario))
      if (!other) continue
      return [
        { held, heldAt: at - 1, visitors: [other.scenario], visitorAt: other.at - 1, together: true, covers: [1] },
      ]
    }
    return []
  }
  // Holds a scenario after one definition, while others run that have every definition between them.
  const besideAll = (users: readonly Stop[]): PlannedMeeting[] => {
    const missing = new Set(rarestFirst.map(([{ key }]) => key))
    // One that goes on after it has something left to be spoilt.
    const stepsLeft = ({ scenario, at }: Stop): number => Math.min(2, scenario.steps.length - at)
    return users
      .toSorted((one, other) => stepsLeft(other) - stepsLeft(one))
      .flatMap((held) => {
        const company = missing.size > 0 ? stops.filter(([{ scenario }]) => mayOverlap(held.scenario, scenario)) : []
        const gains = company.map((ofOne) => [ofOne[0], ofOne.filter(({ key }) => missing.delete(key)).length] as const)
        return hold(held, new Map(gains.filter(([, gain]) => gain > 0)))
      })
  }
  // A step that holds something only while it runs has to take a while, to be met there.
  const shortest = (users: readonly Stop[]): number => Math.min(...users.map(({ time }) => time))
  const slow = rarestFirst.toSorted((some, others) => shortest(others) - shortest(some)).slice(0, SLOW_STEPS)
  return [
    ...sharingAWord(participants, mayOverlap),
    ...rarestFirst.flatMap((users) => together(users, users)),
    ...rarestFirst.flatMap(besideAll),
    ...slow.flatMap((users, index) => slow.slice(0, index).flatMap((others) => together(users, others))),
  ]
}

function sharingAWord(participants: readonly ReportedAttempt[], mayOverlap: MayOverlap): PlannedMeeting[] {
  const isAmount = ([{ key }]: [Stop, ...Stop[]]): number => Number(/^[\d.,-]{0,3}$/.test(key))
  const words = participants.flatMap((it) => stopsOf(it, true).slice(1))
  let left = SHARED_WORD_MEETINGS * participants.length
  return groupBy(words, ({ key }) => key)
    .filter((group) => group.length <= MAX_SHARING_A_WORD)
    .sort((some, others) => isAmount(some) - isAmount(others) || some.length - others.length)
    .flatMap((group) =>
      group.map((held) => ({ held, others: group.filter((it) => mayOverlap(held.scenario, it.scenario)) })),
    )
    .filter(({ others }) => others.length > 0 && (left -= others.length + 1) >= 0)
    .flatMap(({ held, others }) => hold(held, new Map(others.map((other) => [other, 0]))))
}

/** The first is after the Before hooks, which count as one definition. */
function stopsOf(attempt: ReportedAttempt, isByWord: boolean): [Stop, ...Stop[]] {
  const { scenario } = attempt
  const all = stepsOf(attempt).flatMap(({ definitionId, args, start, end }, index) => {
    const keys = isByWord ? args.map((arg) => arg.replace(/^["']|["']$/g, '')) : [definitionId]
    return keys.map((key) => ({ scenario, key, at: index + 1, time: end - start }))
  })
  return [{ scenario, key: 'hooks', at: 0, time: -1 }, ...groupBy(all, ({ key }) => key).map(([first]) => first)]
}

function hold({ scenario: held, at: heldAt }: Stop, gains: ReadonlyMap<Stop, number>): PlannedMeeting[] {
  return groupBy([...gains].entries(), ([index]) => Math.floor(index / MAX_VISITORS)).map((some) => {
    const [visitors, covers] = [some.map(([, [{ scenario }]]) => scenario), some.map(([, [, gain]]) => gain)]
    return { held, heldAt, visitors, visitorAt: END, covers }
  })
}
