// The command `shake`. Progress goes to stderr, and findings and the summary to stdout.
import { randomInt } from 'node:crypto'
import { splitArguments, valuesOf, wordsWithout } from '../../diagnosis/command-line'
import { Shake } from '../../diagnosis/shake/shake'
import { Engine } from '../../diagnosis/trials/engine'
import { EXIT, interruption, UsageError } from '../exit'

const UNITS: Readonly<Record<string, number>> = { s: 1000, m: 60_000, h: 3_600_000 }
const CODES = { failed: EXIT.negative, 'nothing found': EXIT.ok, inconclusive: EXIT.unusable }

export async function shake(words: string[]): Promise<number> {
  const parsed = splitArguments(words)
  const budget = budgetOf(valuesOf(parsed, '--budget').at(-1) ?? '10m')
  const engine = new Engine(wordsWithout(parsed, ['--budget', '--seed']), interruption(), budget)
  const seed = valuesOf(parsed, '--seed').at(-1) ?? String(randomInt(1_000_000))
  const search = new Shake(engine)
  try {
    await search.run(seed)
  } catch (error) {
    if (!engine.signal.aborted) throw error
  } finally {
    if (engine.runs > 0 || engine.signal.aborted) engine.progress.print(search.summary(seed))
  }
  return engine.interrupted.aborted ? EXIT.interrupted : CODES[search.answer]
}

function budgetOf(text: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)([smh])$/.exec(text) ?? []
  const budget = Number(amount) * (UNITS[unit] ?? 0)
  if (budget > 0) return budget
  throw new UsageError(`--budget is ${JSON.stringify(text)}.`, 'give a time with its unit, such as 90s, 10m or 2h.')
}
