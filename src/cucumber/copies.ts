// A second copy of Cucumber or of this library makes steps and beans vanish, so both are detected and named.
import { dirname, join } from 'node:path'
import { loadedCopies } from '../container/registry'
import { SetupError } from './errors'

const FIX = 'keep one: `npm ls NAME` shows who needs each, and `npm dedupe` usually merges them.'

/** Call when our Cucumber is not running: another copy may be. */
export function refuseSecondCucumber(): void {
  const ours = dirname(require.resolve('@cucumber/cucumber/package.json'))
  const runner = join('lib', 'api', 'run_cucumber.js')
  const other = Object.keys(require.cache).find((file) => file.endsWith(runner) && file !== join(ours, runner))
  if (!other) return
  throw new SetupError(
    `There are two copies of @cucumber/cucumber. The one in ${other.slice(0, -runner.length - 1)} is running, ` +
      `but cucumber-scenario-scope loads the one in ${ours}.`,
    FIX.replace('NAME', '@cucumber/cucumber'),
  )
}

export function secondLibraryProblems(): SetupError[] {
  if (loadedCopies.size === 1) return []
  const problem = `There are two copies of cucumber-scenario-scope, each with its own beans: ${[...loadedCopies].join(' and ')}.`
  return [new SetupError(problem, FIX.replace('NAME', 'cucumber-scenario-scope'))]
}
