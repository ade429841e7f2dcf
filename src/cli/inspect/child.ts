// Loads the project as Cucumber would, and looks at its beans without building one.
import { inspect } from 'node:util'
import { loadSupport } from '@cucumber/cucumber/api'
import { describeError, ScenarioScopeError, WiringError } from '../../container/errors'
import { hasSteps } from '../../cucumber/adapter/builder'
import { latestSupportCode } from '../../cucumber/lifecycle/hooks/install'
import { MISPLACED_REGISTER, REGISTER } from '../../cucumber/lifecycle/support/register-entry'
import { checkedHost } from '../../cucumber/lifecycle/support/start-up-check'
import { warn } from '../../platform/process/warn'
import { configurationFor } from '../../diagnosis/command-line'
import { EXIT, UsageError } from '../exit'
import { describeBeans, type BeanNode } from './graph-formats'

export type Reply = { readonly beans: readonly BeanNode[] } | { readonly problem: string; readonly exitCode: number }

process.once('message', (args: string[]) => {
  void beansOf(args)
    .catch(refusal)
    .then((reply) => process.send?.(reply, () => process.stdout.write('', () => process.exit(0))))
})

async function beansOf(args: string[]): Promise<Reply> {
  const configuration = await configurationFor(args)
  const { importPaths = [], requirePaths = [] } = configuration.support as {
    importPaths?: string[]
    requirePaths?: string[]
  }
  if ([...importPaths, ...requirePaths].includes(REGISTER)) warn(MISPLACED_REGISTER)
  const library = await loadSupport(configuration)
  const beans = describeBeans(
    checkedHost(latestSupportCode(), configuration.runtime.worldParameters).root.runtime.graph,
  )
  if (beans.length > 0 || hasSteps(library)) return { beans }
  // A check that passes because nothing was loaded would be worthless in CI.
  throw new UsageError(
    'The support code declares no beans. It has no steps either.',
    "check `require` or `import` in Cucumber's configuration.",
  )
}

function refusal(error: unknown): Reply {
  if (error instanceof WiringError) return { problem: error.message, exitCode: EXIT.negative }
  return {
    problem: error instanceof ScenarioScopeError ? describeError(error) : inspect(error),
    exitCode: EXIT.unusable,
  }
}
