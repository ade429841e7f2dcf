// The command `replay`, which findings print: it runs one trial, and fails if anything in it does.
import { count } from '../../container/errors'
import { CUCUMBER } from '../../cucumber/adapter/version'
import { renderFailures, renderProblem } from '../../diagnosis/causes/render'
import { readReplay, REPLAY_OPTIONS } from '../../diagnosis/causes/replay-arguments'
import { splitArguments, wordsWithout } from '../../diagnosis/command-line'
import { Engine } from '../../diagnosis/trials/engine'
import { scriptOf } from '../../diagnosis/trials/meeting'
import { EXIT, interruption } from '../exit'

const DEFAULT_PATIENCE = 120_000
const REPEATS_IN_A_PROCESS = CUCUMBER.hasPlugins ? 10 : 1

export async function replay(words: string[]): Promise<number> {
  const engine = new Engine(wordsWithout(splitArguments(words), REPLAY_OPTIONS), interruption())
  const { progress } = engine
  try {
    const plan = readReplay(words, (await engine.survey()).scenarios)
    engine.patience = plan.patience ?? DEFAULT_PATIENCE
    progress.doing = 'Replaying'
    for (let left = plan.repeat ?? 1; ; left -= REPEATS_IN_A_PROCESS) {
      const repeated = <T>(item: T): T[] => Array<T>(Math.min(left, REPEATS_IN_A_PROCESS)).fill(item)
      const trial = 'sequence' in plan ? { only: repeated(plan.sequence).flat() } : scriptOf(repeated(plan.meeting))
      const { outcomes, problem } = await engine.run(trial)
      const failures = outcomes.flatMap(({ failure }) => failure ?? [])
      if (!problem && failures.length === 0 && left > REPEATS_IN_A_PROCESS) continue
      if (problem) progress.print(`${renderProblem(problem)}\n`)
      if (failures[0]) progress.print(`${renderFailures(failures.slice(0, 1), 'failed.')}\n`)
      const ran =
        engine.scenariosRun > 0
          ? `${count(engine.scenariosRun, 'scenario')} (${failures.length} failed)`
          : 'No scenario ran'
      progress.print(problem ? `${ran}, and the run failed outside its scenarios.` : ran)
      return problem || failures.length > 0 ? EXIT.negative : EXIT.ok
    }
  } catch (error) {
    if (engine.signal.aborted) return EXIT.interrupted
    throw error
  }
}
