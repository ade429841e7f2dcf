// A second copy of Cucumber or of this library makes steps and beans vanish, so both are detected and named.
import { dirname, join } from 'node:path'
import { loadedCopies } from '../../container/declare/registry'
import { isOpen } from './builder'
import { SetupError } from './errors'

const FIX = 'keep one: `npm ls NAME` shows who needs each, and `npm dedupe` usually merges them.'

/** Call when our Cucumber is not loading support code: another copy may be. */
export function refuseSecondCucumber(): void {
  const entry = join('lib', 'support_code_library_builder', 'index.js')
  const builderIn = (file: string): object => (require.cache[file]?.exports as { default?: object }).default ?? {}
  const other = Object.keys(require.cache).find((file) => file.endsWith(entry) && isOpen(builderIn(file)))
  if (!other) return
  const ours = dirname(require.resolve('@cucumber/cucumber/package.json'))
  const running = other.slice(0, -entry.length - 1)
  const { version } = require(join(running, 'package.json')) as { version: string }
  throw new SetupError(
    `There are two copies of @cucumber/cucumber. The one in ${running} is running, ` +
      `but cucumber-scenario-scope loads the one in ${ours}.`,
    `${FIX.replace('NAME', '@cucumber/cucumber')} If a runner such as WebdriverIO brings its own, first run \`npm install -D @cucumber/cucumber@${version}\`.`,
  )
}

export function secondLibraryProblems(): SetupError[] {
  if (loadedCopies.size === 1) return []
  const problem = `There are two copies of cucumber-scenario-scope, each with its own beans: ${[...loadedCopies].join(' and ')}.`
  return [new SetupError(problem, FIX.replace('NAME', 'cucumber-scenario-scope'))]
}
