// The commands `check` and `graph`: load the project as Cucumber would, and look at its beans without building one.
import { loadSupport } from '@cucumber/cucumber/api'
import { count, WiringError } from '../container/errors'
import { checkedHost } from '../cucumber/lifecycle/start-up-check'
import { auditMode, isRestoring } from '../scenario/settings'
import { configurationFor, splitArguments, valuesOf, wordsWithout } from './cucumber-arguments'
import { EXIT, UsageError } from './exit'
import { describeBeans, FORMATS, type BeanNode } from './graph-formats'

const PROJECT_OPTIONS = ['--profile', '--config', '--world-parameters']

export function check(args: string[]): Promise<number> {
  return inspect(args, (beans) => `The start-up check passed: ${count(beans.length, 'bean')}.\n`)
}

export function graph(args: string[]): Promise<number> {
  const parsed = splitArguments(args)
  const name = valuesOf(parsed, '--format').at(-1) ?? 'text'
  const format = FORMATS.get(name)
  if (!format) throw new UsageError(`There is no format "${name}".`, `use one of ${[...FORMATS.keys()].join(', ')}.`)
  return inspect(wordsWithout(parsed, ['--format']), format)
}

async function inspect(args: string[], render: (beans: readonly BeanNode[]) => string): Promise<number> {
  const [stray] = wordsWithout(splitArguments(args), PROJECT_OPTIONS)
  if (stray) throw new UsageError(`This command does not take ${JSON.stringify(stray)}.`)
  const configuration = await configurationFor(args)
  await loadSupport(configuration)
  auditMode()
  isRestoring()
  try {
    const beans = describeBeans(checkedHost(configuration.runtime.worldParameters).root.runtime.graph)
    // A check that passes because nothing was loaded would be worthless in CI.
    if (beans.length === 0) {
      throw new UsageError(
        'The support code declares no beans.',
        "check `require` or `import` in Cucumber's configuration.",
      )
    }
    process.stdout.write(render(beans))
    return EXIT.ok
  } catch (error) {
    if (!(error instanceof WiringError)) throw error
    console.error(error.message)
    return EXIT.negative
  }
}
