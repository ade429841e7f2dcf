// Where a run's time went, in one screen.
import { count } from '../../container/errors'
import { duration, share } from '../format'
import { describe } from '../report/model'
import { adviceFor } from './advice'
import { gapsIn } from './completeness'
import { groupBy, lengthOf, sum, type Activity, type Shard, type Stretch } from './run'
import { boundsOf, jobsOf } from './schedule'

const HEADINGS: readonly [string, readonly Activity[]][] = [
  ['Steps', ['step']],
  ['Hooks', ['hook']],
  ['Starting beans', ['start']],
  ['Disposing beans', ['dispose']],
  ['Waiting for locks and pools', ['lock', 'pool']],
]
const WORST = 3
/** A line for less than this share of all time would only lengthen the screen. */
const WORTH_A_LINE = 0.01

export function summaryOf(all: readonly Shard[]): string {
  const shards = all.filter(({ attempts }) => attempts.length > 0)
  const attempts = shards.flatMap((shard) => shard.attempts)
  if (attempts.length === 0) return ['No scenario ran.', ...gapsIn(all)].join('\n')
  const bounds = boundsOf(shards)
  const wall = Math.max(...shards.map(({ start, report }) => report.end - start))
  const busy = Math.max(...shards.map(({ first, last }) => last - first))
  const workers = sum(shards, (shard) => shard.workers.length)
  const scenarios = sum(shards, (shard) => jobsOf(shard.attempts).length)
  const where = `${count(workers, 'worker')}${all.length > 1 ? ` in ${count(all.length, 'shard')}` : ''}`
  const lines = [
    `${count(scenarios, 'scenario')} on ${where} took ${duration(wall)}.`,
    `From the first scenario to the last: ${duration(busy)}. The best possible: ${duration(Math.min(busy, bounds.best))}.`,
    ...gapsIn(all),
    '',
  ]

  const total = wall * workers
  const row = (time: number, text: string): string => `${duration(time).padStart(11)}  ${text}`
  const heading = (time: number, text: string): string => row(time, `${text} (${share(time, total)})`)
  const stretches = attempts.flatMap((attempt) => attempt.stretches)
  const hasSpans = attempts.some(({ spans }) => spans)
  for (const [title, activities] of HEADINGS) {
    const own = stretches.filter(({ activity }) => activities.includes(activity))
    if (own.length === 0 && !hasSpans && title !== 'Steps') continue
    lines.push(heading(sum(own, lengthOf), title))
    for (const [time, text] of worstOf(own)) if (time >= total * WORTH_A_LINE) lines.push(row(time, `  ${text}`))
  }
  const early = sum(shards, (shard) =>
    sum(shard.attempts, (it) =>
      sum(it.stretches, (stretch) => Math.max(0, Math.min(stretch.end, shard.first) - stretch.start)),
    ),
  )
  const around = sum(shards, (it) => (it.first - it.start + it.report.end - it.last) * it.workers.length) - early
  lines.push(heading(Math.max(0, total - around - sum(stretches, lengthOf)), 'Idle workers, and Cucumber itself'))
  lines.push(heading(Math.max(0, around), 'Before the first scenario and after the last'))
  if (!hasSpans)
    lines.push('', 'With SCENARIO_SCOPE_TIMINGS=true, a report tells beans and locks from steps and hooks.')

  const {
    attempts: [longest],
    time,
  } = bounds.longest
  if (longest) lines.push('', `The longest scenario is ${describe(longest.scenario)}: ${duration(time)}.`)
  const advice = adviceFor(shards, bounds).slice(0, WORST)
  lines.push(
    advice.length > 0
      ? 'What to change first:'
      : 'No change of schedule would gain much. Look at the slowest lines above.',
  )
  advice.forEach(({ gain, text }, index) => lines.push(`${index + 1}) About ${duration(gain)} less. ${text}`))
  // A name or a step's text must not steer the terminal.
  return lines.map((line) => line.replace(/\p{Cc}/gu, ' ')).join('\n')
}

function worstOf(stretches: readonly Stretch[]): [number, string][] {
  return groupBy(stretches, ({ activity, label, place }) => (activity === 'step' ? place : `${label}\n${place}`))
    .map((group): [number, string] => {
      const { activity, label, place } = group.reduce((most, it) => (lengthOf(it) > lengthOf(most) ? it : most))
      const name =
        activity === 'step'
          ? JSON.stringify(label)
          : label || (activity === 'hook' ? 'A hook' : 'Behind an @isolated scenario')
      return [
        sum(group, lengthOf),
        (activity === 'step' && group.some((it) => it.label !== label) ? 'Steps such as ' : '') +
          (place ? `${name} (${place})` : name),
      ]
    })
    .sort(([one], [other]) => other - one)
    .slice(0, WORST)
}
