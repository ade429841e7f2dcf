// Chooses which overlaps to force, likeliest first. Pairs of scenarios grow with the square of a suite, but what
// collides is code. So the plan covers pairs of step definitions, and adds the scenarios that name the same thing.
import { placeOf, stepsOf, type Attempt, type Call, type Scenario } from '../report/model'
import type { Meeting } from '../trials/meeting'
import { END, START, type Point } from '../trials/protocol'
import type { Shuffle } from './random'

export interface Actor {
  readonly scenario: Scenario
  readonly steps: readonly Call[]
  readonly definitions: ReadonlySet<string>
}

export interface PlannedMeeting extends Meeting {
  /** The pairs of definitions that it is the first to try. */
  readonly covers: number
}

type MayOverlap = (one: Actor, other: Actor) => boolean

/** Stands for the Before hooks among the definitions. */
const HOOKS = 'hooks'
/** A word that more scenarios have is not the name of one thing. */
const MAX_SHARING_A_WORD = 8
/** So many meetings of those that share a word, for each scenario of the suite. */
const SHARED_WORD_MEETINGS = 3
const MAX_VISITORS = 25
const SLOW_STEPS = 8
const MAX_CAST = 1000

/** The scenarios that meetings are made of. In a large suite, those that add a definition come first. */
export function castOf(passed: readonly Attempt[], shuffle: Shuffle): Actor[] {
  const seen = new Set<string>()
  const [needed, others]: [Actor[], Actor[]] = [[], []]
  for (const attempt of shuffle(passed)) {
    const steps = stepsOf(attempt)
    const definitions = new Set([HOOKS, ...steps.map(({ definition }) => definition)])
    const known = seen.size
    for (const definition of definitions) seen.add(definition)
    ;(seen.size > known ? needed : others).push({ scenario: attempt.scenario, steps, definitions })
  }
  return [...needed, ...others].slice(0, MAX_CAST)
}

export class OverlapPlan {
  readonly #users = new Map<string, Actor[]>()

  constructor(
    private readonly cast: readonly Actor[],
    private readonly mayOverlap: MayOverlap,
    private readonly maxVisitors: number = MAX_VISITORS,
  ) {
    for (const actor of cast) for (const definition of actor.definitions) add(this.#users, definition, actor)
  }

  meetings(): PlannedMeeting[] {
    const rarestFirst = [...this.#users].sort(([, some], [, others]) => some.length - others.length)
    return [
      ...this.#sharingAWord(),
      ...rarestFirst.flatMap(([definition, users]) => this.#besideAll(definition, users)),
      ...rarestFirst.flatMap(([definition]) => this.#together(definition, definition)),
      ...this.#slowTogether(),
    ]
  }

  /** Each is held after the first step that has the word. */
  #sharingAWord(): PlannedMeeting[] {
    const uses = new Map<string, { actor: Actor; at: Point }[]>()
    for (const actor of this.cast) {
      const words = actor.steps.map(({ args }) => args.map((arg) => arg.replace(/^["']|["']$/g, '')))
      for (const word of new Set(words.flat()))
        add(uses, word, { actor, at: words.findIndex((ofStep) => ofStep.includes(word)) + 1 })
    }
    const isAmount = (word: string): number => Number(/^[\d.,-]{0,3}$/.test(word))
    const groups = [...uses]
      .filter(([, group]) => group.length <= MAX_SHARING_A_WORD)
      .sort(([one, some], [other, others]) => isAmount(one) - isAmount(other) || some.length - others.length)
    let left = SHARED_WORD_MEETINGS * this.cast.length
    return groups.flatMap(([, group]) =>
      group.flatMap(({ actor, at }) => {
        const visitors = group.map((use) => use.actor).filter((other) => this.mayOverlap(actor, other))
        if (visitors.length === 0 || (left -= visitors.length + 1) < 0) return []
        return this.#hold(actor, at, visitors, new Map())
      }),
    )
  }

  /** Holds a scenario after this definition, while others run that have every definition between them. */
  #besideAll(definition: string, users: readonly Actor[]): PlannedMeeting[] {
    const missing = new Set(this.#users.keys())
    // One that goes on after it has something left to be spoilt.
    const stepsLeft = (actor: Actor): number => Math.min(2, actor.steps.length - pointAfter(actor, definition))
    return users
      .toSorted((one, other) => stepsLeft(other) - stepsLeft(one))
      .flatMap((held) => {
        const gains = new Map<Actor, number>()
        const company = missing.size > 0 ? this.cast.filter((other) => this.mayOverlap(held, other)) : []
        for (;;) {
          let [best, most]: [Actor | undefined, number] = [undefined, 0]
          for (const actor of company) {
            let gain = 0
            for (const it of actor.definitions) if (missing.has(it)) gain++
            if (gain > most) [best, most] = [actor, gain]
          }
          if (!best) return this.#hold(held, pointAfter(held, definition), [...gains.keys()], gains)
          gains.set(best, most)
          for (const it of best.definitions) missing.delete(it)
        }
      })
  }

  #hold(held: Actor, heldAt: Point, visitors: Actor[], gains: ReadonlyMap<Actor, number>): PlannedMeeting[] {
    const meetings: PlannedMeeting[] = []
    while (visitors.length > 0) {
      const some = visitors.splice(0, this.maxVisitors)
      const covers = some.reduce((sum, actor) => sum + (gains.get(actor) ?? 0), 0)
      meetings.push({ held: held.scenario, heldAt, visitors: some.map((it) => it.scenario), visitorAt: END, covers })
    }
    return meetings
  }

  #together(definition: string, otherDefinition: string): PlannedMeeting[] {
    for (const held of this.#users.get(definition) ?? []) {
      const visitor = this.#users.get(otherDefinition)?.find((other) => this.mayOverlap(held, other))
      if (!visitor) continue
      const [heldAt, visitorAt] = [pointAfter(held, definition) - 1, pointAfter(visitor, otherDefinition) - 1]
      return [{ held: held.scenario, heldAt, visitors: [visitor.scenario], visitorAt, together: true, covers: 1 }]
    }
    return []
  }

  /** A step that holds something only while it runs has to take a while, to be met there. */
  #slowTogether(): PlannedMeeting[] {
    const shortest = new Map<string, number>()
    for (const { definition, start, end } of this.cast.flatMap(({ steps }) => steps))
      shortest.set(definition, Math.min(end - start, shortest.get(definition) ?? Infinity))
    const slow = [...shortest].sort(([, one], [, other]) => other - one).slice(0, SLOW_STEPS)
    return slow.flatMap(([one], index) => slow.slice(0, index).flatMap(([other]) => this.#together(one, other)))
  }
}

export function overlapRule(cast: readonly Actor[], apart: readonly (readonly number[])[]): MayOverlap {
  const forbidden = new Map(cast.map((actor, index) => [actor, new Set(apart[index]?.map((other) => cast[other]))]))
  return (one, other) => placeOf(one.scenario) !== placeOf(other.scenario) && !forbidden.get(one)?.has(other)
}

function pointAfter({ steps }: Actor, definition: string): Point {
  return definition === HOOKS ? START + 1 : steps.findIndex((step) => step.definition === definition) + 1
}

function add<T>(lists: Map<string, T[]>, key: string, item: T): void {
  const list = lists.get(key)
  if (list) list.push(item)
  else lists.set(key, [item])
}
