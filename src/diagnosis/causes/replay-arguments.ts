// Writes and reads the command line of `replay`.
import { shellCommand, splitArguments, valuesOf, wordsWithout } from '../command-line'
import { UsageError } from '../errors'
import { placeOf, type ReportedScenario } from '../report/model'
import type { Engine } from '../trials/engine'
import type { Meeting } from '../trials/meeting'
import { END, START, type Point } from '../trials/protocol'

type Replay = ({ readonly sequence: readonly ReportedScenario[] } | { readonly meeting: Meeting }) & {
  readonly repeat?: number | undefined
  readonly patience?: number | undefined
}

export const REPLAY_OPTIONS = ['--scenario', '--together', '--repeat', '--patience']
const POINTS = new Map([
  ['start', START],
  ['end', END],
])

export function replayCommand({ args, reset }: Engine, replay: Replay): string {
  const at = (scenario: ReportedScenario, point: Point): string =>
    `${placeOf(scenario)}@${[...POINTS].find(([, it]) => it === point)?.[0] ?? point}`
  const meeting = 'meeting' in replay ? replay.meeting : undefined
  const scenarios = meeting
    ? [at(meeting.held, meeting.heldAt), at(meeting.visitors[0] as ReportedScenario, meeting.visitorAt)]
    : (replay as { sequence: readonly ReportedScenario[] }).sequence.map(placeOf)
  return shellCommand([
    ...['npx', 'scenario-scope', 'replay', ...scenarios.flatMap((scenario) => ['--scenario', scenario])],
    ...(meeting?.together ? ['--together'] : []),
    ...(replay.repeat ? ['--repeat', String(replay.repeat)] : []),
    ...(replay.patience ? ['--patience', String(replay.patience)] : []),
    ...(reset ? ['--reset', reset] : []),
    ...wordsWithout(splitArguments(args), [...(meeting ? ['--parallel'] : []), '--shard', '--order']),
  ])
}

export function readReplay(words: readonly string[], scenarios: readonly ReportedScenario[]): Replay {
  const parsed = splitArguments(words)
  const whole = (option: string): number | undefined => {
    const value = valuesOf(parsed, option).at(-1)
    if (value !== undefined && !/^[1-9]\d*$/.test(value))
      throw new UsageError(`${option} is ${JSON.stringify(value)}.`, 'give a whole number above 0.')
    return value === undefined ? undefined : Number(value)
  }
  const options = { repeat: whole('--repeat'), patience: whole('--patience') }
  const named = valuesOf(parsed, '--scenario').map((text) => {
    const [, place, point] = /^(.*?)(?:@(start|end|\d+))?$/s.exec(text) ?? []
    const scenario = scenarios.find((it) => placeOf(it) === place)
    if (!scenario)
      throw new UsageError(`No selected scenario is at ${place}.`, 'if it has moved, give its new FILE:LINE.')
    return { scenario, at: point === undefined ? undefined : (POINTS.get(point) ?? Number(point)) }
  })
  const together = parsed.some(({ name }) => name === '--together')
  const [one, other] = named
  if (one && !together && named.every(({ at }) => at === undefined))
    return { sequence: named.map(({ scenario }) => scenario), ...options }
  if (named.length !== 2 || one?.at === undefined || other?.at === undefined)
    throw new UsageError('replay takes --scenario FILE:LINE once or more, or twice as FILE:LINE@POINT.')
  const meeting = { held: one.scenario, heldAt: one.at, visitors: [other.scenario], visitorAt: other.at, together }
  return { meeting, ...options }
}
