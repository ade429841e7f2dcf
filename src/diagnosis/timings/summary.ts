// Where a run's time went, in one screen.
import { count } from '../../container/errors'
import { groupBy, sum } from '../../platform/collections'
import { duration, share } from '../format'
import { describe } from '../report/model'
import { adviceFor } from './advice'
import { lengthOf, nameOf, type ShardRun, type Stretch } from './run'
import { boundsOf, jobsOf } from './schedule'
import { cutOffIn, failuresIn, gapsIn, type Selection } from './troubles'

const HEADINGS: readonly [string, readonly Stretch['kind'][]][] = [
  ['Steps', ['step']],
  ['Hooks', ['hook']],
  ['Starting beans', ['start']],
  ['Resetting beans', ['reset']],
  ['Disposing beans', ['dispose']],
  ['Waiting for locks and pools', ['lock', 'pool']],
]
const WORST = 3
/** A line for less than this share of all time would only lengthen the screen. */
const WORTH_A_LINE = 0.01

/** A name or a step's text must not steer the terminal. */
const printable = (line: string): string => line.replace(/\p{Cc}/gu, ' ')
export const summaryOf = (all: readonly ShardRun[], selects?: Selection): string =>
  [...cutOffIn(all), ...linesOf(all, selects)].map(printable).join('\n')

function linesOf(all: readonly ShardRun[], selects: Selection | undefined): string[] {
  const troubles = [...failuresIn(all), ...gapsIn(all, selects)]
  const shards = all.filter(({ attempts }) => attempts.length > 0)
  const attempts = shards.flatMap((shard) => shard.attempts)
  if (attempts.length === 0) return ['No scenario ran.', ...troubles]
  const bounds = boundsOf(shards)
  const wall = Math.max(...shards.map(({ start, report }) => report.end - start))
  const busy = Math.max(...shards.map(({ first, last }) => last - first))
  const workers = sum(shards, (shard) => shard.workers.length)
  const where = `${count(workers, 'worker')}${all.length > 1 ? ` in ${count(all.length, 'shard')}` : ''}`
  const lines = [
    `${count(shards.flatMap(jobsOf).length, 'scenario')} on ${where} took ${duration(wall)}.`,
    `From the first scenario to the last: ${duration(busy)}. The best possible: ${duration(Math.min(busy, bounds.best))}.`,
    ...troubles,
    '',
  ]

  const total = wall * workers
  const row = (time: number, text: string): string => `${duration(time).padStart(11)}  ${text}`
  const heading = (time: number, text: string): string => row(time, `${text} (${share(time, total)})`)
  const stretches = attempts.flatMap((attempt) => attempt.stretches)
  for (const [title, kinds] of HEADINGS) {
    const own = stretches.filter(({ kind }) => kinds.includes(kind))
    if (own.length === 0 && title !== 'Steps') continue
    lines.push(heading(sum(own, lengthOf), title))
    for (const [time, text] of worstOf(own)) if (time >= total * WORTH_A_LINE) lines.push(row(time, `  ${text}`))
  }
  const early = sum(shards, ({ attempts, first }) =>
    sum(attempts, (it) => sum(it.stretches, ({ start, end }) => Math.max(0, Math.min(end, first) - start))),
  )
  const around = sum(shards, (it) => (it.first - it.start + it.report.end - it.last) * it.workers.length) - early
  lines.push(heading(Math.max(0, total - around - sum(stretches, lengthOf)), 'Idle workers, and Cucumber itself'))
  lines.push(heading(Math.max(0, around), 'Before the first scenario and after the last'))
  if (!attempts.some(({ spans }) => spans))
    lines.push('', 'With SCENARIO_SCOPE_TIMINGS=true, a report tells beans and locks from steps and hooks.')

  const { last, time } = bounds.longest
  lines.push('', `The longest scenario is ${describe(last.scenario)}: ${duration(time)}.`)
  const advice = adviceFor(shards, bounds).slice(0, WORST)
  if (advice.length === 0) return [...lines, 'No change of schedule would gain much. Look at the slowest lines above.']
  return [...lines, 'What to change first:', ...advice.map((text, index) => `${index + 1}) ${text}`)]
}

function worstOf(stretches: readonly Stretch[]): [number, string][] {
  return groupBy(stretches, (it) => it.definitionId || nameOf(it))
    .map((group): [number, string] => {
      const worst = group.reduce((most, it) => (lengthOf(it) > lengthOf(most) ? it : most))
      let label = worst.label || (worst.kind === 'hook' ? 'A hook' : 'Behind an @isolated scenario')
      if (worst.kind === 'step')
        label = `${group.some((it) => it.label !== worst.label) ? 'Steps such as ' : ''}${JSON.stringify(label)}`
      return [sum(group, lengthOf), nameOf({ ...worst, label })]
    })
    .sort(([one], [other]) => other - one)
    .slice(0, WORST)
}
