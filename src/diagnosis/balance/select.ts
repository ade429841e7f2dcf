// Picks the scenarios of one shard, in the order in which to start them.
import { claimOfTags } from '../../parallel/locks/claims'
import type { ReportedScenario } from '../report/model'
import type { Durations } from './durations-file'
import { keyOf, portable } from './identity'
import { deal, ISOLATED_CHAIN, order, type Unit } from './plan'

export type Candidate = Pick<ReportedScenario, 'uri' | 'name' | 'ordinal' | 'tags'>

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
  const saved = candidates.map((candidate) => savedTimeOf(candidate, durations))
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

export function savedTimeOf({ uri, name, ordinal }: Candidate, durations: Durations | undefined): number | undefined {
  return durations?.get(portable(uri))?.get(name)?.[ordinal] ?? undefined
}

function chainOf({ tags }: Candidate): string {
  if (tags.length === 0) return ''
  const { isIsolated, writes, reads } = claimOfTags(tags)
  if (isIsolated) return ISOLATED_CHAIN
  if (writes.length > 0) return `@lock:${writes.toSorted()[0]}`
  return reads.length > 0 ? `@read-lock:${reads.toSorted()[0]}` : ''
}
