// The command `bisect`. Progress goes to stderr and the result to stdout.
import { ReportBisection } from '../../diagnosis/bisect/from-report'
import { SerialBisection } from '../../diagnosis/bisect/serial'
import { splitArguments, valuesOf, wordsWithout } from '../../diagnosis/command-line'
import { Engine } from '../../diagnosis/trials/engine'
import { EXIT, interruption, UsageError } from '../exit'

export async function bisect(words: string[]): Promise<number> {
  const parsed = splitArguments(words)
  const [report, another] = valuesOf(parsed, '--report')
  if (another) throw new UsageError('bisect reads one report.', 'give that of the shard in which the scenario failed.')
  const isParallel = Number(valuesOf(parsed, '--parallel').at(-1)) > 1
  const engine = new Engine(wordsWithout(parsed, ['--report']), interruption())
  const bisection = report !== undefined || isParallel ? new ReportBisection(engine) : new SerialBisection(engine)
  let isUsable = true
  try {
    await bisection.run(report)
    return engine.signal.aborted ? EXIT.interrupted : bisection.causes > 0 ? EXIT.ok : EXIT.negative
  } catch (error) {
    if (engine.signal.aborted) return EXIT.interrupted
    isUsable = engine.runs > 0
    throw error
  } finally {
    if (isUsable) engine.progress.print(await bisection.summary())
  }
}
