// The command `shake`. Progress goes to stderr, and findings and the summary to stdout.
import { randomInt } from 'node:crypto'
import { count } from '../../container/errors'
import { splitArguments, valuesOf, wordsWithout } from '../../cucumber/internals/command-line'
import { EXIT, UsageError } from '../exit'
import { duration } from '../format'
import { Engine } from '../trials/engine'
import { whatIsMissed } from '../trials/older-cucumber'
import { interruption } from '../trials/processes'
import { Progress } from './progress'
import { shuffler } from './random'
import { Shake } from './shake'

const UNITS: Readonly<Record<string, number>> = { s: 1000, m: 60_000, h: 3_600_000 }
const LONGEST_TIMER = 2 ** 31 - 1

export async function shake(words: string[]): Promise<number> {
  const parsed = splitArguments(words)
  const budget = budgetOf(valuesOf(parsed, '--budget').at(-1) ?? '10m')
  const seed = valuesOf(parsed, '--seed').at(-1) ?? String(randomInt(1_000_000))
  const [interrupted, stop] = [interruption(), new AbortController()]
  interrupted.addEventListener('abort', () => stop.abort())
  setTimeout(() => stop.abort(), Math.min(budget, LONGEST_TIMER))
  const engine = new Engine(wordsWithout(parsed, ['--budget', '--seed']), stop.signal)
  const progress = new Progress(engine, budget)
  const search = new Shake(engine, progress, shuffler(seed))
  const { failures, coverage } = search
  try {
    await search.run()
  } catch (error) {
    if (!stop.signal.aborted) throw error
  } finally {
    const ending = interrupted.aborted ? ['Interrupted.'] : stop.signal.aborted ? ['The budget is spent.'] : []
    const work = `${count(engine.scenariosRun, 'scenario')} run in ${count(engine.runs, 'trial')} and ${duration(progress.elapsed)}`
    const summary = `${failures.found > 0 ? count(failures.found, 'finding') : 'No finding'}: ${work}, with --seed ${seed}.`
    const unexplained = [...failures.unexplained.values()].map((text) => `No cause: ${text}`)
    if (coverage.scenarios > 0 || stop.signal.aborted)
      console.log([...ending, summary, ...unexplained, coverage, ...whatIsMissed()].join('\n'))
  }
  if (interrupted.aborted) return EXIT.interrupted
  return failures.found + failures.unexplained.size > 0 ? EXIT.negative : EXIT.ok
}

function budgetOf(text: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)([smh])$/.exec(text) ?? []
  const budget = Number(amount) * (UNITS[unit] ?? 0)
  if (budget > 0) return budget
  throw new UsageError(`--budget is ${JSON.stringify(text)}.`, 'give a time with its unit, such as 90s, 10m or 2h.')
}
