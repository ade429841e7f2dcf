// What the same scenarios would take under another schedule.
import { deal, order } from '../../balance/plan'
import { placeOf } from '../report/model'
import { groupBy, sum, type Shard, type TimedAttempt } from './run'

export interface Bounds {
  /** All work spread evenly over all workers, with isolated scenarios alone. */
  readonly even: number
  readonly longest: { readonly attempts: readonly TimedAttempt[]; readonly time: number }
  /** The lock whose writers take longest in turn, when they are spread over the shards. */
  readonly chain: { readonly tag: string; readonly time: number }
  /** No schedule beats this. */
  readonly best: number
}

/** A scenario's attempts follow each other on one worker. */
export function jobsOf(attempts: readonly TimedAttempt[]): TimedAttempt[][] {
  return groupBy(attempts, ({ scenario }) => placeOf(scenario))
}

function workOf(attempts: readonly TimedAttempt[]): number {
  return sum(attempts, ({ work }) => work)
}

export function boundsOf(shards: readonly Shard[]): Bounds {
  const attempts = shards.flatMap((shard) => shard.attempts)
  const isolated = workOf(attempts.filter(({ locks }) => locks.includes('@isolated')))
  const even = (workOf(attempts) - isolated) / sum(shards, ({ workers }) => workers.length) + isolated / shards.length
  const longest = shards
    .flatMap((shard) => jobsOf(shard.attempts))
    .map((job) => ({ attempts: job, time: workOf(job) }))
    .reduce((most, job) => (job.time > most.time ? job : most))
  const turns = attempts.flatMap(({ locks, work }) =>
    locks.filter((tag) => !tag.startsWith('@read-')).map((tag) => ({ tag, work })),
  )
  const chain = groupBy(turns, ({ tag }) => tag)
    .map((group) => ({ tag: group[0]?.tag ?? '', time: sum(group, ({ work }) => work) / shards.length }))
    .reduce((most, it) => (it.time > most.time ? it : most), { tag: '', time: 0 })
  return { even, longest, chain, best: Math.max(even, longest.time, chain.time) }
}

/** @public For the benchmark too. As Cucumber deals: the next one to the first worker that is free. */
export function makespan(durations: readonly number[], workers: number): number {
  const ends = Array<number>(Math.max(1, workers)).fill(0)
  for (const duration of durations) {
    const earliest = Math.min(...ends)
    ends[ends.indexOf(earliest)] = earliest + duration
  }
  return Math.max(...ends)
}

/** In the same shards and the same order, with no waits. */
export function replayed(
  shards: readonly Shard[],
  timeOf: (attempt: TimedAttempt) => number,
  workers?: number,
): number {
  const timesOf = ({ attempts }: Shard): number[] => jobsOf(attempts).map((job) => sum(job, timeOf))
  return Math.max(...shards.map((shard) => makespan(timesOf(shard), workers ?? shard.workers.length)))
}

/** As the plugin would deal and order them, with no waits. */
export function balanced(shards: readonly Shard[]): number {
  const jobs = shards.flatMap(({ attempts }) => jobsOf(attempts))
  const units = jobs.map((job, index) => ({ key: String(index), duration: workOf(job), chain: '' }))
  const workers = Math.max(...shards.map((shard) => shard.workers.length))
  const timesOf = (own: typeof units): number[] => order(own).map(({ duration }) => duration)
  return Math.max(...deal(units, shards.length).map((own) => makespan(timesOf(own), workers)))
}
