// The command `bisect`. Progress goes to stderr and the result to stdout.
import { splitArguments, valuesOf, wordsWithout } from '../../cucumber/internals/command-line'
import { EXIT, UsageError } from '../exit'
import { readReport } from '../report/read'
import { Engine } from '../trials/engine'
import { interruption } from '../trials/processes'
import { hasFailed } from '../trials/protocol'
import { ReportBisection, type FailedRun } from './from-report'
import { SerialBisection } from './serial'

const PARALLEL_RUNS = 3

export async function bisect(words: string[]): Promise<number> {
  const parsed = splitArguments(words)
  const [report, another] = valuesOf(parsed, '--report')
  if (another) throw new UsageError('bisect reads one report.', 'give that of the shard in which the scenario failed.')
  const isParallel = Number(valuesOf(parsed, '--parallel').at(-1)) > 1
  const engine = new Engine(wordsWithout(parsed, ['--report']), interruption())
  const obtain = (): Promise<FailedRun> => (report === undefined ? runInParallel(engine) : fromFile(report))
  const bisection =
    report !== undefined || isParallel ? new ReportBisection(engine, obtain) : new SerialBisection(engine)
  try {
    await bisection.search()
  } catch (error) {
    if (!engine.signal.aborted) throw error
    await bisection.keepBestSoFar()
  } finally {
    if (bisection.report()) console.log(bisection.report())
  }
  return engine.signal.aborted ? EXIT.interrupted : bisection.found > 0 ? EXIT.ok : EXIT.negative
}

async function fromFile(file: string): Promise<FailedRun> {
  const { attempts, isComplete } = await readReport(file)
  return { attempts, source: file, notes: isComplete ? [] : ['The report is cut off before the end of its run.'] }
}

async function runInParallel(engine: Engine): Promise<FailedRun> {
  for (let run = 1; ; run++) {
    console.error(`Run ${run}: the whole suite, in parallel`)
    const attempts = await engine.command(engine.args)
    if (attempts.some(hasFailed)) return { attempts, source: 'a parallel run', notes: [] }
    if (run < PARALLEL_RUNS) continue
    const note =
      'That is no all-clear: a collision needs its two scenarios to meet. Pass the --report of a run that failed, ' +
      'or use `scenario-scope shake`, which makes them meet.'
    return { attempts, source: `${run} parallel runs`, notes: [note] }
  }
}
