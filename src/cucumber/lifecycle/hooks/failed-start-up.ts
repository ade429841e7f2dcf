// Puts a failed start-up check in front of the user. Thrown from a hook, it would come under Cucumber's own stack, and
// once for each worker.
import { describeError, ScenarioScopeError } from '../../../container/errors'
import { flushWarnings, isNews, printError } from '../../../platform/process/warn'
import { CUCUMBER } from '../../adapter/version'
import type { Role } from '../roles/role'
import type { RunContext } from '../run/run'
import { checkedHost } from '../support/start-up-check'
import type { SupportCode } from '../support/support-code'

/** Ends the process where Cucumber would, or else gives what to throw: nothing, if another worker is throwing it. */
export function refuseRun(error: ScenarioScopeError, role: Role): ScenarioScopeError | undefined {
  const text = describeError(error)
  const isFirst = isNews(text)
  const isCommand = role.isUnderCommand
  // Here Cucumber only rejects, with the error as the cause, and callers such as WebdriverIO print no cause.
  const mayGoUnseen = !CUCUMBER.runsEveryRunHook && !role.printsHookErrors
  if (isFirst && (isCommand || mayGoUnseen)) printError(`${text}\n`)
  flushWarnings()
  if (!CUCUMBER.runsEveryRunHook && (isCommand || !isFirst)) process.exit(1)
  if (!isFirst) return undefined
  const thrown = isCommand
    ? new ScenarioScopeError('The start-up check failed.', 'see the message that was printed first, on stderr.')
    : error
  thrown.stack = describeError(thrown)
  return thrown
}

/** A dry run calls no hook. Its exit code stays Cucumber's, which is about the steps. */
export function checkDryRun(support: SupportCode, { parameters }: RunContext): void {
  try {
    checkedHost(support, parameters)
  } catch (error) {
    const text = describeError(error)
    if (isNews(text))
      printError(`${text}\n\nA real run stops here. To fail on this in CI, run \`scenario-scope check\`.\n`)
    flushWarnings()
  }
}
