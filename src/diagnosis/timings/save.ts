// Brings the durations file up to date with a run.
import { groupBy } from '../../platform/collections'
import { readDurations, writeDurations, type Durations } from '../balance/durations-file'
import { portable } from '../balance/identity'
import type { ShardRun } from './run'

/** An entry stays as it is within this share, so that the noise of a run makes no diff. */
const TOLERANCE = 0.1

/** Returns how many scenarios it has a duration for in this run. */
export function saveDurations(file: string, shards: readonly ShardRun[]): number {
  const durations: Durations = readDurations(file) ?? new Map()
  // A failed attempt stops early or times out, and a skipped one does next to nothing.
  const passed = shards.flatMap(({ attempts }) => attempts.filter((it) => it.isFinished && it.status === 'passed'))
  for (const attempt of passed) {
    const { uri, name, ordinal } = attempt.scenario
    const names = durations.get(portable(uri)) ?? new Map<string, (number | null)[]>()
    const times = names.get(name) ?? []
    while (times.length <= ordinal) times.push(null)
    const [old, time] = [times[ordinal], attempt.ownWork]
    if (typeof old !== 'number' || Math.abs(time - old) > old * TOLERANCE)
      times[ordinal] = Math.round(Number(time.toPrecision(2)))
    durations.set(portable(uri), names.set(name, times))
  }
  dropRemoved(durations, shards)
  writeDurations(file, durations)
  return passed.length
}

/** A whole report lists every scenario of each file that it read, selected or not. */
function dropRemoved(durations: Durations, shards: readonly ShardRun[]): void {
  const listed = shards.flatMap(({ report }) => (report.isComplete ? report.scenarios : []))
  for (const scenarios of groupBy(listed, ({ uri }) => portable(uri))) {
    const present = new Set(scenarios.map(({ name }) => name))
    const names = durations.get(portable(scenarios[0].uri))
    for (const name of names?.keys() ?? []) if (!present.has(name)) names?.delete(name)
  }
}
