// A run and its shards, cut into stretches that do not overlap on any worker.
import { claimOfTags, isEmpty } from '../../parallel/locks/claims'
import type { Span } from '../../scenario/timings'
import type { Attempt, Report } from '../report/model'

export type Activity = 'step' | 'hook' | Span['kind']

export interface Stretch {
  readonly activity: Activity
  readonly label: string
  readonly place: string
  readonly scope?: string | undefined
  readonly start: number
  readonly end: number
}

export interface TimedAttempt extends Attempt {
  readonly stretches: readonly Stretch[]
  /** Its time without the waits. */
  readonly work: number
  /** As tags, with those that its beans took. */
  readonly locks: readonly string[]
}

export interface Shard {
  readonly file: string
  readonly report: Report
  readonly start: number
  /** From its first scenario's start to its last one's end. */
  readonly first: number
  readonly last: number
  readonly attempts: readonly TimedAttempt[]
  readonly workers: readonly string[]
}

const OPENING_HOOK = 'Open the scenario scope'

export function shardOf(file: string, report: Report): Shard {
  const hasLockTags = report.attempts.some(({ scenario }) => !isEmpty(claimOfTags(scenario.tags)))
  const attempts = report.attempts.map((attempt) => timed(attempt, attempt.spans ?? guessedWait(attempt, hasLockTags)))
  const first = attempts.reduce((least, { start }) => Math.min(least, start), report.end)
  const last = attempts.reduce((most, { end }) => Math.max(most, end), first)
  const workers = [...new Set(attempts.map(({ worker }) => worker))].sort((one, other) => Number(one) - Number(other))
  return { file, report, start: Math.min(report.start ?? first, first), first, last, attempts, workers }
}

export function lengthOf({ start, end }: { readonly start: number; readonly end: number }): number {
  return end - start
}

export function sum<T>(items: Iterable<T>, amountOf: (item: T) => number): number {
  let total = 0
  for (const item of items) total += amountOf(item)
  return total
}

export function groupBy<T>(items: Iterable<T>, keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>()
  for (const item of items) {
    const group = groups.get(keyOf(item))
    if (group) group.push(item)
    else groups.set(keyOf(item), [item])
  }
  return [...groups.values()]
}

export function isWait({ activity }: Stretch): boolean {
  return activity === 'lock' || activity === 'pool'
}

/** Without `timings`, a wait shows only as time in the hook that takes the locks. */
function guessedWait({ calls, scenario, worker }: Attempt, hasLockTags: boolean): Span[] {
  const opening = hasLockTags && worker ? calls.find(({ text }) => text === OPENING_HOOK) : undefined
  return opening
    ? [{ kind: 'lock', label: lockTags(scenario.tags).join(' '), start: opening.start, end: opening.end }]
    : []
}

function lockTags(tags: readonly string[]): string[] {
  return tags.filter((tag) => !isEmpty(claimOfTags([tag])))
}

function timed(attempt: Attempt, spans: readonly Span[]): TimedAttempt {
  const inner: Stretch[] = []
  // Of beans that start side by side, or one within another, the one that began first gets the time.
  let reached = -Infinity
  for (const { kind, label, place = '', scope, start, end } of spans.toSorted(
    (one, other) => one.start - other.start,
  )) {
    if (end > reached) inner.push({ activity: kind, label, place, scope, start: Math.max(start, reached), end })
    reached = Math.max(reached, end)
  }
  const outer = attempt.calls.flatMap(({ kind, text, definition, start, end }) => {
    const parts: Stretch[] = []
    let from = start
    for (const cut of [...inner.filter((it) => it.end > start && it.start < end), { start: end, end }]) {
      if (cut.start > from) parts.push({ activity: kind, label: text, place: definition, start: from, end: cut.start })
      from = Math.max(from, cut.end)
    }
    return parts
  })
  const waits = spans.filter(({ kind }) => kind === 'lock' || kind === 'pool')
  return {
    ...attempt,
    stretches: [...outer, ...inner],
    work: Math.max(0, lengthOf(attempt) - sum(waits, lengthOf)),
    locks: lockTags(attempt.spans ? waits.flatMap(({ label }) => label.split(' ')) : attempt.scenario.tags),
  }
}
