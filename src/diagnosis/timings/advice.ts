// What would shorten a run, each with the gain of playing its scenarios again with that one change.
import { count } from '../../container/errors'
import { groupBy, sum } from '../../platform/collections'
import { duration, share } from '../format'
import { describe } from '../report/model'
import { isStartUp, isWait, lengthOf, nameOf, usersHooks, type ShardRun, type TimedAttempt } from './run'
import { balanced, isStockPlan, jobsOf, replayed, type Bounds } from './schedule'

type Advice = readonly [gain: number, text: string]
type GainBy = (saved: (attempt: TimedAttempt) => number) => number

/** Less than this share of the run is within what runs differ by anyway. */
const WORTHWHILE = 0.05
const LEAST_GAIN = 100
/** Every suite has a start-up, which is worth a word from this share of the run. */
const SLOW_START_UP = 0.2
/** About what a worker takes to load a suite, which the report of a serial run does not show. */
const WORKER_START = 500
/** These versions of Cucumber take no plugins, and most of them report no run hooks. */
const OLD_CUCUMBER = /^(\d|1[01]|12\.[0-4])\./

export const OWN_OF_EACH = 'its own port, folder and database, as defineService and definePostgres do'

/** The largest gain comes first. */
export function adviceFor(shards: readonly ShardRun[], { even, longest, chain, best }: Bounds): string[] {
  const actual = Math.max(...shards.map(({ first, last }) => last - first))
  const unlocked = replayed(shards, ({ work }) => work)
  const now = Math.max(unlocked, chain.time)
  // A lock that holds the run up would swallow what its other scenarios gain.
  const chained = shards.flatMap(({ attempts }) => attempts.filter(({ locks }) => locks.includes(chain.tag)))
  const gainBy: GainBy = (saved) => {
    const after = replayed(shards, (attempt) => Math.max(0, attempt.work - saved(attempt)))
    return now - Math.max(after, chain.time - sum(chained, saved) / shards.length)
  }
  const isOld = shards.some(({ report }) => OLD_CUCUMBER.test(report.version ?? ''))
  const byOrder = !isOld && isStockPlan(shards) ? now - Math.max(balanced(shards), best) : 0
  const plugin = 'save these durations with --save, and add the plugin cucumber-scenario-scope/balance'
  // One that failed may be long only because it timed out.
  const bySplit = longest.last.status === 'passed' ? longest.last.ownWork - Math.max(even, chain.time) : 0
  const start = startUp(shards)
  const advice: Advice[] = [
    [byOrder, `Start the longest scenarios first: ${plugin}.`],
    [bySplit, `Split ${describe(longest.last.scenario)}, which no number of workers can shorten.`],
    secondWorker(shards, isOld, unlocked, chain.time),
    start,
    ...locks(shards, actual - unlocked),
    retries(shards, gainBy),
    ...repeatedBeans(shards, gainBy),
  ]
  return advice
    .filter(([gain]) => gain >= Math.max(LEAST_GAIN, actual * WORTHWHILE))
    .sort(([one], [other]) => other - one)
    .map((it) => `${it === start ? 'Up to' : 'About'} ${duration(it[0])} less. ${it[1]}`)
}

function secondWorker(shards: readonly ShardRun[], isOld: boolean, now: number, chain: number): Advice {
  const calls = shards.flatMap(({ report }) => [...report.attempts, ...report.runHooks])
  if (calls.some(({ worker }) => Number(worker) > 0) || shards.some((it) => it.report.success === false)) return [0, '']
  // The second worker starts its own beans too.
  const once = Math.max(...shards.map(({ attempts }) => sum(attempts, ({ work, ownWork }) => work - ownWork)))
  const gain = now - Math.max(chain, once + replayed(shards, ({ ownWork }) => ownWork, 2))
  const hook = shards.flatMap(usersHooks).find(({ kind }) => kind === 'BeforeAll')
  const shared = hook ? nameOf(hook) : isOld && 'any BeforeAll hook'
  const how = shared
    ? `Prepare for a second worker. Each would run ${shared}, so give each ${OWN_OF_EACH}.`
    : 'Run with --parallel 2, if the steps mostly wait or the machine has a core to spare.'
  return [gain < WORKER_START ? 0 : gain, `${how} \`scenario-scope shake\` finds what would collide.`]
}

/** Workers start side by side, so the one whose start-up is longest stands for all. */
function startUp(shards: readonly ShardRun[]): Advice {
  const all = shards.flatMap((shard) =>
    groupBy(shard.attempts, ({ worker }) => worker).map((attempts): Advice => {
      const { worker, start } = attempts[0]
      const beans = attempts.flatMap(({ stretches }) => stretches.filter(isStartUp))
      const hooks = usersHooks(shard).filter((it) => it.end <= start && [worker, ''].includes(it.worker))
      const time = shard.first - shard.start + sum(beans, (it) => Math.max(0, it.end - Math.max(it.start, shard.first)))
      const parts = [...beans, ...hooks].sort((one, other) => lengthOf(other) - lengthOf(one))
      const [largest, loading] = [parts[0], time - sum(parts, lengthOf)]
      const [part, length] =
        largest && lengthOf(largest) >= loading
          ? [nameOf(largest), lengthOf(largest)]
          : ['loading and starting', loading]
      const wall = shard.report.end - shard.start
      const text = `which is ${share(time, wall)} of the run. Its largest part is ${part}, with ${duration(length)}`
      return [time >= wall * SLOW_START_UP ? time : 0, `Shorten the start-up, ${text}.`]
    }),
  )
  return all.reduce((most, it) => (it[0] > most[0] ? it : most))
}

/** `lost` is shared out among the locks by how long each made scenarios wait. */
function locks(shards: readonly ShardRun[], lost: number): Advice[] {
  const waits = shards.flatMap(({ attempts }) => {
    const isolated = attempts.filter(({ locks }) => locks.includes('@isolated')).sort((a, b) => a.start - b.start)
    const own = attempts.flatMap(({ stretches }) => stretches.filter(isWait)).sort((a, b) => a.end - b.end)
    // The latest end among the isolated attempts that began before this wait ended.
    let [next, latestEnd] = [0, -Infinity]
    return own.map((wait) => {
      for (let it; (it = isolated[next]) && it.start < wait.end; next++) latestEnd = Math.max(latestEnd, it.end)
      const cause = latestEnd > wait.start ? '@isolated' : wait.label.replaceAll('@read-', '@')
      return { time: lengthOf(wait), cause }
    })
  })
  const total = sum(waits, ({ time }) => time)
  return groupBy(waits, ({ cause }) => cause).map((group) => {
    const [{ cause }] = group
    let how = 'give each worker its own of what it guards, or use a @read-lock where a scenario only reads'
    if (cause === '@isolated') how = 'a @lock on what they share is enough'
    else if (cause.startsWith('(')) how = 'or give that pool more values'
    return [cause ? (lost * sum(group, ({ time }) => time)) / total : 0, `Let fewer scenarios need ${cause}: ${how}.`]
  })
}

function retries(shards: readonly ShardRun[], gainBy: GainBy): Advice {
  const flaky = shards.flatMap(jobsOf).filter(({ last }) => last.number > 0 && last.status === 'passed')
  if (!flaky[0]) return [0, '']
  const wasted = new Set(flaky.flatMap(({ attempts }) => attempts.slice(0, -1)))
  const which = `${count(flaky.length, 'scenario')} that needed a retry, such as ${describe(flaky[0].last.scenario)}`
  const gain = gainBy((attempt) => (wasted.has(attempt) ? attempt.ownWork : 0))
  return [gain, `Mend the ${which}: \`scenario-scope bisect --report\` looks for the cause.`]
}

function repeatedBeans(shards: readonly ShardRun[], gainBy: GainBy): Advice[] {
  const uses = shards.flatMap(({ attempts }, shard) =>
    attempts.flatMap((attempt) =>
      attempt.stretches
        .filter(({ scope, needsScenario }) => scope === 'scenario' && !needsScenario)
        .map((it) => ({ attempt, bean: nameOf(it), time: lengthOf(it), worker: `${shard} ${attempt.worker}` })),
    ),
  )
  return groupBy(uses, ({ bean }) => bean)
    .sort((one, other) => sum(other, ({ time }) => time) - sum(one, ({ time }) => time))
    .slice(0, 3)
    .map((group) => {
      const saved = new Map<TimedAttempt, number>()
      // Each worker still makes one.
      for (const onWorker of groupBy(group, ({ worker }) => worker))
        for (const { attempt, time } of onWorker.filter((use) => use.attempt !== onWorker[0].attempt))
          saved.set(attempt, (saved.get(attempt) ?? 0) + time)
      const how = "with scope: 'worker' and a `reset`, if resetting it is quick"
      return [gainBy((attempt) => saved.get(attempt) ?? 0), `Make ${group[0].bean} once for each worker, ${how}.`]
    })
}
