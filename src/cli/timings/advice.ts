// What would shorten a run, each with the gain of playing its scenarios again with that one change.
import { count } from '../../container/errors'
import { describe } from '../report/model'
import { groupBy, isWait, lengthOf, sum, type Shard, type Stretch, type TimedAttempt } from './run'
import { balanced, replayed, type Bounds } from './schedule'

export interface Advice {
  readonly gain: number
  readonly text: string
}

/** Less than this share of the run is within what runs differ by anyway. */
const WORTHWHILE = 0.05
const LEAST_GAIN = 100

export function adviceFor(shards: readonly Shard[], bounds: Bounds): Advice[] {
  const actual = Math.max(...shards.map(({ first, last }) => last - first))
  const unlocked = replayed(shards, ({ work }) => work)
  const { even, longest, chain, best } = bounds
  // A lock that holds the run up would swallow what its other scenarios gain.
  const gainBy = (saved: (attempt: TimedAttempt) => number): number => {
    const inChain = sum(
      shards.flatMap(({ attempts }) => attempts),
      (it) => (it.locks.includes(chain.tag) ? saved(it) : 0),
    )
    const after = replayed(shards, (attempt) => Math.max(0, attempt.work - saved(attempt)))
    return Math.max(unlocked, chain.time) - Math.max(after, chain.time - inChain / shards.length)
  }
  const isSerial = shards.every(({ workers }) => workers.length === 1)
  const advice: Advice[] = [
    {
      gain: Math.max(unlocked, chain.time) - Math.max(balanced(shards), best),
      text: 'Start the longest scenarios first: save these durations with --save, and add the plugin cucumber-scenario-scope/balance.',
    },
    ...locks(shards, actual - unlocked),
    {
      gain: longest.time - Math.max(even, chain.time),
      text: `Split ${describe((longest.attempts[0] as TimedAttempt).scenario)}, which no number of workers can shorten.`,
    },
    {
      gain: isSerial
        ? unlocked -
          Math.max(
            chain.time,
            replayed(shards, ({ work }) => work, 2),
          )
        : 0,
      text: 'Run with --parallel 2, if the steps mostly wait or the machine has a core to spare.',
    },
    ...retries(shards, gainBy),
    ...repeatedBeans(shards, gainBy),
  ]
  return advice
    .filter(({ gain }) => gain >= Math.max(LEAST_GAIN, actual * WORTHWHILE))
    .sort((one, other) => other.gain - one.gain)
}

type GainBy = (saved: (attempt: TimedAttempt) => number) => number

/** `lost` is shared out among the locks by how long each made scenarios wait. */
function locks(shards: readonly Shard[], lost: number): Advice[] {
  const waits = shards.flatMap(({ attempts }) => {
    const isolated = attempts.filter((attempt) => attempt.locks.includes('@isolated'))
    return attempts.flatMap(({ stretches }) =>
      stretches.filter(isWait).map((wait) => {
        const isBehind = isolated.some(({ start, end }) => start < wait.end && end > wait.start)
        return { time: lengthOf(wait), cause: isBehind ? '@isolated' : wait.label.replaceAll('@read-', '@') }
      }),
    )
  })
  const total = sum(waits, ({ time }) => time)
  return groupBy(waits, ({ cause }) => cause).map((group) => {
    const cause = group[0]?.cause ?? ''
    const how =
      cause === '@isolated'
        ? 'a @lock on what they share is enough'
        : cause.startsWith('(')
          ? 'or give that pool more values'
          : 'give each its own of what it guards, or a @read-lock where it only reads'
    return {
      gain: cause ? (lost * sum(group, ({ time }) => time)) / total : 0,
      text: `Let fewer scenarios need ${cause}: ${how}.`,
    }
  })
}

function retries(shards: readonly Shard[], gainBy: GainBy): Advice[] {
  const retried = new Set(
    shards.flatMap(({ attempts }) => attempts.filter((it) => it.number > 0).map((it) => it.scenario)),
  )
  const [first] = retried
  if (!first) return []
  const lasts = new Set(
    new Map(shards.flatMap(({ attempts }) => attempts.map((it) => [it.scenario, it] as const))).values(),
  )
  return [
    {
      gain: gainBy((attempt) => (lasts.has(attempt) ? 0 : attempt.work)),
      text: `Mend the ${count(retried.size, 'scenario')} that needed a retry, such as ${describe(first)}: \`scenario-scope bisect --report\` looks for the cause.`,
    },
  ]
}

function repeatedBeans(shards: readonly Shard[], gainBy: GainBy): Advice[] {
  const isRepeated = ({ scope }: Stretch): boolean => scope === 'scenario' || scope === 'prototype'
  const keyOf = ({ label, place }: Stretch): string => `${label} (${place})`
  const uses = shards.flatMap(({ attempts }, shard) =>
    attempts.flatMap((attempt) => attempt.stretches.filter(isRepeated).map((stretch) => ({ attempt, stretch, shard }))),
  )
  const timeOf = (group: typeof uses): number => sum(group, ({ stretch }) => lengthOf(stretch))
  return groupBy(uses, ({ stretch }) => keyOf(stretch))
    .sort((one, other) => timeOf(other) - timeOf(one))
    .slice(0, 3)
    .map((group) => {
      const saved = new Map<TimedAttempt, number>()
      // Each worker still makes one.
      for (const onWorker of groupBy(group, ({ attempt, shard }) => `${shard} ${attempt.worker}`))
        for (const { attempt, stretch } of onWorker.filter((use) => use.attempt !== onWorker[0]?.attempt))
          saved.set(attempt, (saved.get(attempt) ?? 0) + lengthOf(stretch))
      const bean = keyOf(group[0]?.stretch as Stretch)
      return {
        gain: gainBy((attempt) => saved.get(attempt) ?? 0),
        text: `Make ${bean} once for each worker, as a singleton or in a pool, if resetting it is quick.`,
      }
    })
}
