// Deals scenarios to shards of equal time, and orders those of one shard. Every shard works this out for itself, so
// nothing here may depend on the machine, or on the order in which the scenarios come.
import { groupBy, sum } from '../../platform/collections'

/** Scenarios that stay together: one, or those of a feature. */
export interface Unit {
  /** Tells it from all others, and decides between equals. */
  readonly key: string
  readonly duration: number
  /** Units of one chain take turns, such as those that write under one lock. Empty for the rest. */
  readonly chain: string
}

export const ISOLATED_CHAIN = '@isolated'
/** A chain should end before the rest does, since nothing can run beside its last links to shorten them. */
const CHAIN_LEAD = 0.7

export function deal<T extends Unit>(units: readonly T[], shardCount: number): T[][] {
  const shards = Array.from({ length: Math.min(shardCount, units.length) }, () => ({ units: [] as T[], load: 0 }))
  // The chains go first, and each is spread evenly, because no number of workers shortens one.
  for (const [chain, members] of byChain(units).sort(([one], [other]) => compare(other, one))) {
    const lengths = shards.map(() => 0)
    for (const unit of members) {
      let best = 0
      for (let index = 1; index < shards.length; index++) {
        const lead = (lengths[best] as number) - (lengths[index] as number)
        if ((lead || (shards[best]?.load as number) - (shards[index]?.load as number)) > 0) best = index
      }
      const shard = shards[best] as (typeof shards)[number]
      shard.units.push(unit)
      shard.load += unit.duration
      if (chain) lengths[best] = (lengths[best] as number) + unit.duration
    }
  }
  return shards.map((shard) => shard.units)
}

/** Longest first. Isolated ones lead, when no worker has to be waited for, and each chain is spread over the run. */
export function order<T extends Unit>(units: readonly T[]): T[] {
  const placed = byChain(units).flatMap(([chain, members]) => {
    const total = sum(members, ({ duration }) => duration)
    let before = 0
    return members.map((unit) => {
      const position = chain === ISOLATED_CHAIN ? -1 : (before / total) * (chain ? CHAIN_LEAD : 1)
      before += unit.duration
      return { unit, position }
    })
  })
  return placed
    .sort((one, other) => one.position - other.position || longestFirst(one.unit, other.unit))
    .map(({ unit }) => unit)
}

function byChain<T extends Unit>(units: readonly T[]): [string, T[]][] {
  return groupBy(units.toSorted(longestFirst), ({ chain }) => chain).map((members) => [members[0].chain, members])
}

function longestFirst(one: Unit, other: Unit): number {
  return other.duration - one.duration || compare(one.key, other.key)
}

function compare(one: string, other: string): number {
  return one < other ? -1 : Number(one > other)
}
