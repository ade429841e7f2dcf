// Picks the scenarios of one shard, in the order in which to start them.
import { claimOfTags } from '../parallel/locks/claims'
import type { Durations } from './durations-file'
import { keyOf, portable } from './identity'
import { deal, ISOLATED_CHAIN, order, type Unit } from './plan'

export interface Candidate {
  readonly uri: string
  readonly name: string
  readonly ordinal: number
  readonly tags: readonly string[]
}

export interface Shard {
  /** From 1. */
  readonly index: number
  readonly total: number
}

export function select<T extends Candidate>(
  candidates: readonly T[],
  durations: Durations | undefined,
  { index, total }: Shard,
  keepsFeatures: boolean,
): T[] {
  const saved = candidates.map(({ uri, name, ordinal }) => durations?.get(portable(uri))?.get(name)?.[ordinal])
  const known = Float64Array.from(saved.filter((time) => typeof time === 'number')).sort()
  const median = known[known.length >> 1] ?? 1
  const units = new Map<string, { -readonly [Key in keyof Unit]: Unit[Key] } & { members: T[] }>()
  candidates.forEach((candidate, position) => {
    const key = keepsFeatures ? portable(candidate.uri) : keyOf(candidate)
    const unit = units.get(key) ?? { key, duration: 0, chain: keepsFeatures ? '' : chainOf(candidate), members: [] }
    // Even one that was saved as 0 costs Cucumber something.
    unit.duration += Math.max(1, saved[position] ?? median)
    unit.members.push(candidate)
    units.set(key, unit)
  })
  const own = total > 1 ? (deal([...units.values()], total)[index - 1] ?? []) : [...units.values()]
  return order(own).flatMap(({ members }) => members)
}

function chainOf({ tags }: Candidate): string {
  if (tags.length === 0) return ''
  const { isIsolated, writes, reads } = claimOfTags(tags)
  if (isIsolated) return ISOLATED_CHAIN
  return writes.length > 0
    ? `@lock:${writes.toSorted()[0]}`
    : reads.length > 0
      ? `@read-lock:${reads.toSorted()[0]}`
      : ''
}
