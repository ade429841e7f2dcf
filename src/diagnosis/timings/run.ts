// A run and its shards, cut into stretches that do not overlap on any worker.
import { claimOfTags, isEmpty } from '../../parallel/locks/claims'
import { sum } from '../../platform/collections'
import type { Span } from '../../scenario/timings'
import type { ReportedAttempt, ReportedRunHook, Report } from '../report/model'

export interface Stretch extends Omit<Span, 'kind'> {
  readonly kind: Span['kind'] | 'step' | 'hook'
  readonly definitionId?: string
}

export interface TimedAttempt extends ReportedAttempt {
  readonly stretches: readonly Stretch[]
  /** Its time without the waits. */
  readonly work: number
  /** Its work without starting the beans that a worker builds once, for whichever scenario comes first. */
  readonly ownWork: number
  /** As tags, with those that its beans took. */
  readonly locks: readonly string[]
}

export interface ShardRun {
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
const OUR_RUN_HOOKS = /^(Start the container|Dispose the (coordinator's )?singletons)$/

const lockTags = (tags: readonly string[]): string[] => tags.filter((tag) => !isEmpty(claimOfTags([tag])))

export function shardOf(file: string, report: Report): ShardRun {
  const hasLockTags = report.attempts.some(({ scenario }) => lockTags(scenario.tags).length > 0)
  const attempts = report.attempts.map((attempt) => timed(attempt, attempt.spans ?? guessedWait(attempt, hasLockTags)))
  const first = attempts.reduce((least, { start }) => Math.min(least, start), report.end)
  const last = attempts.reduce((most, { end }) => Math.max(most, end), first)
  const workers = [...new Set(attempts.map(({ worker }) => worker))].sort((one, other) => Number(one) - Number(other))
  return { file, report, start: Math.min(report.start ?? first, first), first, last, attempts, workers }
}

export const lengthOf = ({ start, end }: { readonly start: number; readonly end: number }): number => end - start
export const isWait = ({ kind }: Stretch): boolean => kind === 'lock' || kind === 'pool'
export const isStartUp = ({ kind, scope }: Stretch): boolean =>
  kind === 'start' && ['singleton', 'run'].includes(scope ?? '')

export function usersHooks({ report }: ShardRun): ReportedRunHook[] {
  return report.runHooks.filter(({ name }) => !OUR_RUN_HOOKS.test(name))
}

export function nameOf(it: Stretch | ReportedRunHook): string {
  if (!('label' in it)) return `the ${it.kind} hook (${it.definition})`
  return it.place ? `${it.label} (${it.place})` : it.label
}

/** Without `timings`, a wait shows only as time in the hook that takes the locks. */
function guessedWait({ calls, scenario, worker }: ReportedAttempt, hasLockTags: boolean): Span[] {
  const opening = hasLockTags && worker ? calls.find(({ text }) => text === OPENING_HOOK) : undefined
  const label = lockTags(scenario.tags).join(' ')
  return opening ? [{ kind: 'lock', label, start: opening.start, end: opening.end }] : []
}

function timed(attempt: ReportedAttempt, spans: readonly Span[]): TimedAttempt {
  const inner: Stretch[] = []
  // Of beans that start side by side, or one within another, the one that began first gets the time.
  let reached = -Infinity
  for (const span of spans.toSorted((one, other) => one.start - other.start)) {
    if (span.end > reached) inner.push({ ...span, start: Math.max(span.start, reached) })
    reached = Math.max(reached, span.end)
  }
  const outer = attempt.calls.flatMap(({ kind, text: label, definition: place, definitionId, start, end }) => {
    const parts: Stretch[] = []
    let from = start
    for (const cut of [...inner.filter((it) => it.end > start && it.start < end), { start: end, end }]) {
      if (cut.start > from) parts.push({ kind, label, place, definitionId, start: from, end: cut.start })
      from = Math.max(from, cut.end)
    }
    return parts
  })
  const waits = spans.filter(isWait)
  const work = Math.max(0, lengthOf(attempt) - sum(waits, lengthOf))
  const once = inner.filter((it) => isStartUp(it) && it.start >= attempt.start)
  const locks = lockTags(attempt.spans ? waits.flatMap(({ label }) => label.split(' ')) : attempt.scenario.tags)
  return { ...attempt, stretches: [...outer, ...inner], work, ownWork: Math.max(0, work - sum(once, lengthOf)), locks }
}
