// What a search can find, and how each is printed.
import { count } from '../../container/errors'
import { describe, type Scenario } from '../report/model'
import type { Engine } from './engine'
import { nextPoint, type Meeting } from './meeting'
import { END, START, type Point } from './protocol'
import { replayCommand } from './replay-arguments'
import { shellCommand } from './shell'

export interface Frequency {
  readonly failures: number
  readonly tries: number
}

export type Finding = { readonly victim: Scenario } & (
  | { readonly kind: 'after' | 'without'; readonly others: readonly Scenario[] }
  | { readonly kind: 'twice' }
  | { readonly kind: 'worker'; readonly meeting: Meeting }
  | { readonly kind: 'flaky'; readonly frequency: Frequency }
  /** The victim is the one that is held. Only a meeting that is `together` has a frequency. */
  | { readonly kind: 'beside'; readonly meeting: Meeting; readonly isBlocked: boolean; readonly frequency?: Frequency }
)

const MAX_LISTED = 20
const OWN_STATE = 'a scenario bean, or a name made from Scenario.id'

export function listOf(scenarios: readonly Scenario[]): string {
  const listed = scenarios.slice(0, MAX_LISTED).map(describe)
  if (scenarios.length > MAX_LISTED) listed.push(`and ${scenarios.length - MAX_LISTED} more`)
  return `  ${listed.join('\n  ')}`
}

export async function render(finding: Finding, engine: Engine, hasLibrary: boolean): Promise<string> {
  const [what, fix] = explanation(finding, hasLibrary)
  const command = await commandFor(finding, engine)
  return `${describe(finding.victim)} ${what}\nFix: ${fix}\nReproduce it with:\n  ${command}`
}

function explanation(finding: Finding, hasLibrary: boolean): [what: string, fix: string] {
  switch (finding.kind) {
    case 'after':
      return [
        `fails after:\n${listOf(finding.others)}`,
        `undo what is left behind in an After hook, or give each scenario its own: ${OWN_STATE}.`,
      ]
    case 'without':
      return [
        `fails without:\n${listOf(finding.others)}`,
        'let it set up what it needs itself, in a Given step or a Background.',
      ]
    case 'twice':
      return [
        'fails when it is run twice, so a retry cannot pass.',
        `undo what it leaves behind in an After hook, or give each attempt its own: ${OWN_STATE}.`,
      ]
    case 'worker':
      return [
        'fails in any parallel run, before another scenario has begun.',
        'no other scenario is to blame. Each worker loads the support code and runs the BeforeAll hooks: look for what they cannot do twice.',
      ]
    case 'flaky':
      return [
        `fails now and then, alone: ${finding.frequency.failures} of ${count(finding.frequency.tries, 'run')}.`,
        'no other scenario is to blame. Look for a race, a random value or the time of day in its own steps.',
      ]
    case 'beside':
      return [`fails beside:\n${describeMeeting(finding)}`, lockAdvice(finding.meeting, hasLibrary)]
  }
}

function describeMeeting({ meeting, frequency, isBlocked }: Finding & { kind: 'beside' }): string {
  const { held, heldAt, visitorAt } = meeting
  const other = meeting.visitors[0] as Scenario
  if (frequency) {
    const when = `when ${comingCall(other, visitorAt)} starts together with ${comingCall(held, heldAt)}`
    return `  ${describe(other)}, ${when}\nOne of the two failed in ${frequency.failures} of ${frequency.tries} tries.`
  }
  const lines = [`  ${describe(other)}, stopped after ${lastCall(other, visitorAt)}`]
  if (heldAt !== START) lines.push(`That came after ${lastCall(held, heldAt)} of the failing scenario.`)
  if (isBlocked) lines.push('It is blocked for as long as the other stands there, as by a lock in a database.')
  return lines.join('\n')
}

function lastCall({ steps }: Scenario, point: Point): string {
  if (point === END) return 'the After hooks'
  return point === 0 ? 'the Before hooks' : `the step ${JSON.stringify(steps[point - 1])}`
}

function comingCall(scenario: Scenario, point: Point): string {
  return lastCall(scenario, nextPoint(scenario, point))
}

function lockAdvice({ visitors: [other], visitorAt, together }: Meeting, hasLibrary: boolean): string {
  const step = other?.steps[together ? visitorAt : visitorAt - 1] ?? other?.name ?? ''
  const name = (step.toLowerCase().match(/[\p{L}\p{N}]{3,}/gu) ?? ['shared'])
    .filter((word) => word !== 'the')
    .slice(0, 3)
    .join('-')
  const advice = `tag both scenarios @lock:${name || 'shared'}, or give each its own of what they share: ${OWN_STATE}.`
  return hasLibrary ? advice : `${advice} Locks need 'cucumber-scenario-scope/register' in Cucumber's requireModule.`
}

async function commandFor(finding: Finding, engine: Engine): Promise<string> {
  const { victim } = finding
  switch (finding.kind) {
    case 'beside': {
      const { meeting, frequency, isBlocked } = finding
      const patience = isBlocked ? engine.patienceFor([victim, ...meeting.visitors]) : undefined
      return replayCommand(engine, { meeting, patience, repeat: frequency && triesFor(frequency) })
    }
    case 'worker':
      return replayCommand(engine, { meeting: finding.meeting })
    case 'twice':
      return replayCommand(engine, { sequence: [victim, victim] })
    case 'flaky':
      return replayCommand(engine, { sequence: [victim], repeat: triesFor(finding.frequency) })
    default: {
      const sequence = finding.kind === 'after' ? [...finding.others, victim] : [victim]
      if (engine.reset) return replayCommand(engine, { sequence })
      return shellCommand(['npx', 'cucumber-js', ...(await engine.argumentsFor(sequence))])
    }
  }
}

/** Enough to miss the failure once in a thousand, even if it comes half as often as it was seen to. */
function triesFor({ failures, tries }: Frequency): number {
  return Math.ceil(Math.log(0.001) / Math.log(1 - failures / tries / 2) / 10) * 10
}
