// What the same scenarios would take under another schedule.
import { groupBy, sum } from '../../platform/collections'
import { keyOf } from '../balance/identity'
import { deal, order } from '../balance/plan'
import type { ShardRun, TimedAttempt } from './run'

/** A scenario's attempts, which follow each other on one worker. */
export interface ScenarioJob {
  readonly attempts: readonly TimedAttempt[]
  readonly last: TimedAttempt
  readonly time: number
}

export interface Bounds {
  /** All work spread evenly over all workers, with isolated scenarios alone. */
  readonly even: number
  readonly longest: ScenarioJob
  /** The lock whose writers take longest in turn, when they are spread over the shards. */
  readonly chain: { readonly tag: string; readonly time: number }
  /** No schedule beats this. */
  readonly best: number
}

const workOf = (attempts: readonly TimedAttempt[]): number => sum(attempts, ({ work }) => work)

export function jobsOf(shard: ShardRun): ScenarioJob[] {
  const groups = groupBy(shard.attempts, ({ scenario }) => scenario)
  return groups.map((attempts) => ({ attempts, last: attempts.at(-1) as TimedAttempt, time: workOf(attempts) }))
}

export function boundsOf(shards: readonly ShardRun[]): Bounds {
  const attempts = shards.flatMap((shard) => shard.attempts)
  const isolated = workOf(attempts.filter(({ locks }) => locks.includes('@isolated')))
  const even = (workOf(attempts) - isolated) / sum(shards, ({ workers }) => workers.length) + isolated / shards.length
  const longest = shards.flatMap(jobsOf).reduce((most, job) => (job.time > most.time ? job : most))
  const turns = attempts.flatMap(({ locks, work }) =>
    locks.flatMap((tag) => (/^@read-/.test(tag) ? [] : { tag, work })),
  )
  const chain = groupBy(turns, ({ tag }) => tag)
    .map((group) => ({ tag: group[0].tag, time: sum(group, ({ work }) => work) / shards.length }))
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
export function replayed(shards: readonly ShardRun[], timeOf: (it: TimedAttempt) => number, workers?: number): number {
  const timesOf = (shard: ShardRun): number[] => jobsOf(shard).map(({ attempts }) => sum(attempts, timeOf))
  return Math.max(...shards.map((shard) => makespan(timesOf(shard), workers ?? shard.workers.length)))
}

/** As the plugin would deal and order them, with no waits. */
export function balanced(shards: readonly ShardRun[]): number {
  const units = shards.flatMap(jobsOf).map(({ time }, index) => ({ key: String(index), duration: time, chain: '' }))
  const workers = Math.max(...shards.map((shard) => shard.workers.length))
  const timesOf = (own: typeof units): number[] => order(own).map(({ duration }) => duration)
  return Math.max(...deal(units, shards.length).map((own) => makespan(timesOf(own), workers)))
}

/** A report names no plugins, but without one the order is that of the files, and shards take scenarios in turn. */
export function isStockPlan(shards: readonly ShardRun[]): boolean {
  const all = new Set(shards.flatMap(({ report }) => report.planned.map(keyOf)))
  return shards.every(({ report: { scenarios, planned } }) => {
    const selected = scenarios.filter((scenario) => all.has(keyOf(scenario)))
    const first = selected.findIndex((scenario) => scenario === planned[0])
    const step = selected.length > planned.length ? shards.length : 1
    return first < step && planned.every((scenario, index) => scenario === selected[first + index * step])
  })
}
