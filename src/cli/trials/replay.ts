// The command `replay`, which findings print: it runs one trial, and fails if a scenario does.
import { count } from '../../container/errors'
import { CUCUMBER } from '../../cucumber/internals/version'
import { splitArguments, wordsWithout } from '../../cucumber/internals/command-line'
import { EXIT } from '../exit'
import { describe } from '../report/model'
import { Engine } from './engine'
import { interruption } from './processes'
import { hasFailed, type Outcome } from './protocol'
import { readReplay, REPLAY_OPTIONS, type Replay } from './replay-arguments'

const DEFAULT_PATIENCE = 120_000
const REPEATS_IN_A_PROCESS = 10

export async function replay(words: string[]): Promise<number> {
  const engine = new Engine(wordsWithout(splitArguments(words), REPLAY_OPTIONS), interruption())
  try {
    const plan = readReplay(words, (await engine.survey()).selected)
    engine.patience = plan.patience ?? DEFAULT_PATIENCE
    const outcomes: Outcome[] = []
    for (let left = plan.repeat ?? 1; left > 0 && !outcomes.some(hasFailed);) {
      const times = Math.min(left, CUCUMBER.hasPlugins ? REPEATS_IN_A_PROCESS : 1)
      outcomes.push(...(await play(engine, plan, times)))
      left -= times
    }
    const failed = outcomes.filter(hasFailed)
    if (failed[0]) console.log(`${describeFailure(failed[0])}\n`)
    console.log(`${count(outcomes.length, 'scenario')} (${failed.length} failed)`)
    return failed.length > 0 ? EXIT.negative : EXIT.ok
  } catch (error) {
    if (engine.signal.aborted) return EXIT.interrupted
    throw error
  }
}

async function play(engine: Engine, plan: Replay, times: number): Promise<Outcome[]> {
  const repeated = <T>(item: T): T[] => Array<T>(times).fill(item)
  if ('sequence' in plan) return engine.sequence(repeated(plan.sequence).flat())
  return (await engine.meetings(repeated(plan.meeting))).flatMap(({ held, visitors }) => [held, ...visitors])
}

function describeFailure({ scenario, calls, message, wasBlocked }: Outcome): string {
  if (wasBlocked) return `${describe(scenario)} was blocked until the other scenario went on.`
  const call = calls.find(({ status }) => status === 'FAILED')
  const where = call?.kind === 'step' ? `the step ${JSON.stringify(call.text)}` : 'a hook'
  return `${describe(scenario)} failed in ${where} (${call?.definition}):\n${message?.replace(/^/gm, '  ')}`
}
