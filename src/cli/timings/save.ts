// Brings the durations file up to date with a run.
import { readDurations, writeDurations, type Durations } from '../../balance/durations-file'
import { portable } from '../../balance/identity'
import { groupBy, lengthOf, sum, type Shard, type TimedAttempt } from './run'

/** An entry stays as it is within this share, so that the noise of a run makes no diff. */
const TOLERANCE = 0.1

/** Returns how many scenarios it has a duration for in this run. */
export function saveDurations(file: string, shards: readonly Shard[]): number {
  const durations: Durations = readDurations(file) ?? new Map()
  // A failed attempt stops early or times out, and a skipped one does next to nothing.
  const passed = shards.flatMap(({ attempts }) => attempts.filter((it) => it.isFinished && it.status === 'passed'))
  for (const attempt of passed) {
    const { uri, name, ordinal } = attempt.scenario
    const names = durations.get(portable(uri)) ?? new Map<string, (number | null)[]>()
    const times = names.get(name) ?? []
    while (times.length <= ordinal) times.push(null)
    const [old, time] = [times[ordinal], ownTimeOf(attempt)]
    if (typeof old !== 'number' || Math.abs(time - old) > old * TOLERANCE)
      times[ordinal] = Math.round(Number(time.toPrecision(2)))
    durations.set(portable(uri), names.set(name, times))
  }
  dropRemoved(durations, shards)
  writeDurations(file, durations)
  return passed.length
}

/** What a worker builds once is charged to whichever scenario comes first. */
function ownTimeOf({ work, stretches, start }: TimedAttempt): number {
  const shared = stretches.filter((it) => it.start >= start && (it.scope === 'singleton' || it.scope === 'run'))
  return Math.max(0, work - sum(shared, lengthOf))
}

/** A whole report lists every scenario of each file that it read, selected or not. */
function dropRemoved(durations: Durations, shards: readonly Shard[]): void {
  const listed = shards.flatMap(({ report }) => (report.isComplete ? report.scenarios : []))
  for (const scenarios of groupBy(listed, ({ uri }) => portable(uri))) {
    const present = new Set(scenarios.map(({ name }) => name))
    const names = durations.get(portable(scenarios[0]?.uri ?? ''))
    for (const name of names?.keys() ?? []) if (!present.has(name)) names?.delete(name)
  }
}
