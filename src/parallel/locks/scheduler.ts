// Chooses the next scenario for a free worker, so that few workers have to wait for a lock. It is only a preference:
// the lock table keeps scenarios apart, whatever is chosen here.
import { conflict, isEmpty, obstacles, type Claim } from './claims'

/** The test runner's own rule, which always applies. */
export type AssignmentRule<Item> = (item: Item, running: readonly Item[]) => boolean

interface Queued<Item> {
  readonly item: Item
  readonly position: number
  claim: Claim | undefined
  isTaken: boolean
  /** How often a later scenario that conflicts with it has been chosen first. */
  overtaken: number
}

/** How far ahead it looks. That bounds the work for each choice, and how long any scenario is passed over. */
const WINDOW = 200
/** Readers that run together save turns, so a few may pass a writer. */
const MAX_OVERTAKEN = 6

export class Scheduler<Item extends { readonly id: string }> {
  readonly #queue: readonly Queued<Item>[]
  readonly #byId: ReadonlyMap<string, Queued<Item>>
  #window: Queued<Item>[] = []
  #entered = 0
  #assigned = 0
  #lastOffered = Infinity
  #choice: Queued<Item> | undefined

  constructor(
    items: readonly Item[],
    private readonly claimOf: (item: Item) => Claim,
    private readonly rule: AssignmentRule<Item>,
  ) {
    this.#queue = items.map((item, position) => ({ item, position, claim: undefined, isTaken: false, overtaken: 0 }))
    this.#byId = new Map(this.#queue.map((queued) => [queued.item.id, queued]))
  }

  /** The runner offers the waiting items in order, until one is accepted. */
  accepts(item: Item, running: readonly Item[]): boolean {
    const offered = this.#byId.get(item.id)
    if (!offered) return this.rule(item, running)
    if (offered.position <= this.#lastOffered) this.#choice = this.#choose(offered, running)
    offered.isTaken = this.#choice ? offered === this.#choice : this.rule(item, running)
    this.#lastOffered = offered.isTaken ? Infinity : offered.position
    if (offered.isTaken) this.#assigned++
    return offered.isTaken
  }

  /** Always somebody, if the rule allows: Cucumber 13 never wakes a worker that it has once left without work. */
  #choose(first: Queued<Item>, running: readonly Item[]): Queued<Item> | undefined {
    this.#window = this.#window.filter(({ isTaken, position }) => !isTaken && position >= first.position)
    this.#entered = Math.max(this.#entered, first.position)
    while (this.#window.length < WINDOW && this.#entered < this.#queue.length) {
      const next = this.#queue[this.#entered++] as Queued<Item>
      if (!next.isTaken) this.#window.push(next)
    }
    const claims = running.flatMap((item) => this.#byId.get(item.id) ?? []).map((queued) => this.#claim(queued))
    // All wait for an isolated scenario alike. What matters is who can run together after it.
    const active = claims.filter(({ isIsolated }) => !isIsolated)
    for (const candidate of this.#preferences(first, active)) {
      if (!this.rule(candidate.item, running)) continue
      for (const earlier of this.#window) {
        if (earlier === candidate) break
        if (conflict(this.#claim(earlier), this.#claim(candidate))) earlier.overtaken++
      }
      return candidate
    }
    return undefined
  }

  *#preferences(first: Queued<Item>, active: readonly Claim[]): Generator<Queued<Item>> {
    if (this.#assigned - first.position > WINDOW) yield first
    // Behind a writer, an isolated scenario would keep all workers waiting for that one to end.
    if (active.length === 0 && this.#claim(first).isIsolated) yield first
    const isLocker = (queued: Queued<Item>): boolean => !this.#claim(queued).isIsolated && !isEmpty(this.#claim(queued))
    // Writers take turns, so their chain is the longest path. It goes first, and the others fill the gaps.
    if (this.#window.some((queued) => takesTurns(this.#claim(queued)))) {
      const blocking = [...active]
      for (const queued of this.#window.filter(isLocker)) {
        const claim = this.#claim(queued)
        if (obstacles(claim, blocking, (other) => other).length === 0) yield queued
        else if (queued.overtaken >= MAX_OVERTAKEN) blocking.push(claim)
      }
      yield* this.#window.filter((queued) => !isLocker(queued))
    }
    yield* this.#window
  }

  #claim(queued: Queued<Item>): Claim {
    queued.claim ??= this.claimOf(queued.item)
    return queued.claim
  }
}

function takesTurns({ writes, pools = [] }: Claim): boolean {
  return writes.length + pools.length > 0
}
