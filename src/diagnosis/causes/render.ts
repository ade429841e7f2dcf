// How findings and failures are printed. Each shows its error.
import { count } from '../../container/errors'
import { shellCommand } from '../command-line'
import { describe, placeOf, type ReportedScenario } from '../report/model'
import type { Engine } from '../trials/engine'
import type { Failure, RunFailure } from '../trials/failure'
import type { Meeting } from '../trials/meeting'
import { START, type Point } from '../trials/protocol'
import { spoilerOf, type Finding, type Frequency } from './finding'
import { replayCommand } from './replay-arguments'

const [MAX_LISTED, MAX_ERROR_LINES] = [20, 8]
const OWN_STATE = 'a scenario bean, a name made from Scenario.id, or a database from definePostgres.'
const OWN_FOR_WORKERS =
  'give each worker its own port or folder, its own service (defineService) or its own database (definePostgres).'
const FIXES = {
  after: `undo what is left behind in an After hook, or give each scenario its own: ${OWN_STATE}`,
  without: 'let it set up what it needs itself, in a Given step or a Background.',
  twice: `undo what it leaves behind in an After hook, or give each attempt its own: ${OWN_STATE}`,
  worker: `each worker loads the support code and runs the BeforeAll and AfterAll hooks, so ${OWN_FOR_WORKERS}`,
  flaky: 'no other scenario is to blame. Look for a race, a random value or the time of day in its own steps.',
  beside: `${OWN_FOR_WORKERS}\nOr else add these tags:`,
}
const REGISTER = "\nLocks need 'cucumber-scenario-scope/register' in Cucumber's requireModule."

export function listOf(scenarios: readonly ReportedScenario[]): string {
  const listed = scenarios.slice(0, MAX_LISTED).map(describe)
  if (scenarios.length > MAX_LISTED) listed.push(`and ${scenarios.length - MAX_LISTED} more`)
  return `  ${listed.join('\n  ')}`
}

/** What a search is trying, for the line of progress. */
export function renderTrial({ scenario }: Failure, how: string, suspects: readonly ReportedScenario[]): string {
  const { size } = new Set(suspects)
  const company = size > 1 ? count(size, 'scenario') : JSON.stringify(suspects[0]?.name)
  return `Trying ${JSON.stringify(scenario.name)} ${size > 0 ? `${how} ${company}` : 'alone'}`
}

export function errorOf({ call, error }: Failure): string {
  const where = call?.kind === 'step' ? `the step ${JSON.stringify(call.text)}` : 'a hook'
  return `The error in ${where}${call?.definition ? ` (${call.definition})` : ''}:\n${indented(error)}`
}

export async function renderFinding(finding: Finding, engine: Engine): Promise<string> {
  const locks = finding.kind === 'beside' ? tagsOf(finding) + (engine.suite?.hasLibrary ? '' : REGISTER) : ''
  const what = renderFailures(finding.victims, `fails ${circumstancesOf(finding)}`)
  return `${what}\nFix: ${FIXES[finding.kind]}${locks}\nReproduce it with:\n  ${await commandFor(finding, engine)}\n`
}

export function renderAddition({ victims }: Finding, known: Finding): string {
  const tags = known.kind === 'beside' ? `\nThe tags are now:${tagsOf(known)}` : ''
  return `${renderFailures(victims, `has the same cause as ${describe(known.failure.scenario)}.`)}${tags}\n`
}

export function renderFailures([first, ...rest]: readonly Failure[], why: string): string {
  const more = rest.map(({ scenario }) => scenario)
  const others = more.length > 0 ? `\nThe same holds for ${count(more.length, 'more scenario')}:\n${listOf(more)}` : ''
  return first ? `${describe(first.scenario)} ${why}\n${errorOf(first)}${others}` : ''
}

export function renderProblem({ hook = 'The run', error }: RunFailure, how: string = 'failed'): string {
  return `${hook} ${how}:\n${indented(error)}`
}

export function renderWorkerProblem(problem: RunFailure, meeting: Meeting, engine: Engine): string {
  const what = renderProblem(problem, 'fails in any parallel run')
  return `${what}\nFix: ${FIXES.worker}\nReproduce it with:\n  ${replayCommand(engine, { meeting })}\n`
}

function indented(error: string): string {
  return `    ${error.split('\n').slice(0, MAX_ERROR_LINES).join('\n    ')}`
}

function circumstancesOf(finding: Finding): string {
  if ('others' in finding) return `${finding.kind}:\n${listOf(finding.others)}`
  if (finding.kind === 'twice') return 'when it is run twice, so a retry cannot pass.'
  if (finding.kind === 'worker') return 'in any parallel run, before another scenario has begun.'
  const often = `${finding.frequency?.failures} of ${finding.frequency?.tries}`
  if (finding.kind === 'flaky') return `now and then, alone: ${often} runs.`
  const { held, heldAt, together } = finding.meeting
  const { scenario, point } = spoilerOf(finding.meeting)
  const [beside, call] = [`beside:\n  ${describe(scenario)}`, callFrom(scenario, point)]
  if (together)
    return `${beside}, when ${call} starts together with ${callFrom(held, heldAt)}\nOne of the two failed in ${often} tries.`
  const lines = [`${beside}, stopped after ${call}`]
  if (heldAt !== START) lines.push(`That came after ${callFrom(held, heldAt - 1)} of the failing scenario.`)
  if (finding.isBlocked) lines.push('It is blocked for as long as the other stands there, as by a lock in a database.')
  return lines.join('\n')
}

function callFrom({ steps }: ReportedScenario, point: Point): string {
  if (point >= steps.length) return 'the After hooks'
  return point === START ? 'the Before hooks' : `the step ${JSON.stringify(steps[point])}`
}

/** The lock is named after the step that does the harm. */
function tagsOf({ writers, readers, meeting }: Finding & { kind: 'beside' }): string {
  const { scenario, point } = spoilerOf(meeting)
  const words = scenario.steps[point]?.toLowerCase().match(/(?<![\p{L}\p{N}])(?!the\b)[\p{L}\p{N}]{3,}/gu)
  const line = (tag: string, places: string[]): string =>
    places.length > 0 ? `\n  ${tag}:${words?.slice(0, 3).join('-') ?? 'shared'} on ${places.join(', ')}` : ''
  const placesOf = (some: Set<ReportedScenario>): Set<string> =>
    new Set(Array.from(some, ({ uri, line, outlineLine }) => placeOf({ uri, line: outlineLine ?? line })))
  const writing = placesOf(writers)
  const onlyReading = [...placesOf(readers)].filter((place) => !writing.has(place))
  return line('@lock', [...writing]) + line('@read-lock', onlyReading)
}

async function commandFor(finding: Finding, engine: Engine): Promise<string> {
  const victim = finding.failure.scenario
  const repeat = 'frequency' in finding && finding.frequency ? triesFor(finding.frequency) : undefined
  const isBlocked = finding.kind === 'beside' && finding.isBlocked
  const patience = isBlocked ? engine.patienceFor([victim, ...finding.meeting.visitors]) : undefined
  if ('meeting' in finding) return replayCommand(engine, { meeting: finding.meeting, patience, repeat })
  const sequence = [...(finding.kind === 'after' ? finding.others : finding.kind === 'twice' ? [victim] : []), victim]
  if (engine.reset || !('others' in finding)) return replayCommand(engine, { sequence, repeat })
  return shellCommand(['npx', 'cucumber-js', ...(await engine.argumentsFor(sequence))])
}

/** Enough to miss the failure once in a thousand, even if it comes half as often as it was seen to. */
function triesFor({ failures, tries }: Frequency): number {
  return Math.ceil(Math.log(0.001) / Math.log(1 - failures / tries / 2) / 10) * 10
}
