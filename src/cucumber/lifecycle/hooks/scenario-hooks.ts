// The library's Before and After hooks.
import type { ITestCaseHookParameter } from '@cucumber/cucumber'
import { halted } from '../../../platform/process/shutdown'
import { outOfOrder } from '../../adapter/version'
import { watchForUncaughtErrors } from '../run/current-run'
import type { Run } from '../run/run'
import type { Runner } from '../run/runner'

export function openScenario(run: Run, world: object, hook: ITestCaseHookParameter): unknown {
  if (halted()) return halted()
  // Only a worker runs scenarios that were planned elsewhere.
  if (!run.hasScenarios && run.role.workerId === undefined) throw outOfOrder()
  watchForUncaughtErrors()
  const runner = runnerOf(run)
  return runner.attempts.begin(world, hook)?.catch((error: unknown) => runner.failCall(error, false))
}

export async function closeScenario(run: Run, hook: ITestCaseHookParameter): Promise<void> {
  if (halted()) return halted()
  const { host, attempts, failures, uncaught } = runnerOf(run)
  attempts.world = undefined
  attempts.retries.ended(hook, false)
  const attempt = host.running
  if (!attempt) return
  attempt.result = hook.result
  // Before disposal, which may empty or close what the report shows.
  const reporting = hook.result?.status === 'FAILED' && failures.failed(attempt, hook.error, 'closing')
  if (reporting) await uncaught.during(reporting)
  const error = await attempts.end(attempt)
  if (!error) return
  attempts.retries.ended(hook, true)
  await failures.failed(attempt, error)
  throw error
}

/** Our BeforeAll and AfterAll hooks have to enclose every scenario. */
export function runnerOf({ runner }: Run): Runner {
  if (!runner?.hasStarted) throw outOfOrder()
  return runner
}
