// The library's BeforeAll and AfterAll hooks, and the calling of the user's.
import { ScenarioScopeError, WiringError } from '../../../container/errors'
import { halted } from '../../../platform/shutdown'
import { hideOwnFrames } from '../../../platform/stack'
import { startTimer, timerLimit, withDeadline } from '../../../platform/timers'
import { flushWarnings } from '../../../platform/warn'
import { callRunHook, timeoutMessage } from '../../internals/calls'
import type { Call, MethodChooser } from '../../internals/supervise'
import { CUCUMBER, throwingLosesReports } from '../../internals/version'
import { abandonBrokenRuns, watchForUncaughtErrors } from '../run/current-run'
import type { Run, RunContext } from '../run/run'
import type { Runner } from '../run/runner'
import { failAtExit } from '../run/uncaught-errors'
import { refuseRun } from './failed-start-up'
import { explainTimeout } from './step-calls'

export function startRun(run: Run, context: RunContext): Promise<void> {
  return asRunHook(run, async () => {
    await abandonBrokenRuns(run)
    const runner = await checkedRunner(run, context)
    if (!runner) return
    watchForUncaughtErrors()
    run.watchSignals()
    // A World's constructor runs before our first hook, and may rely on what an eager bean has done.
    const mayHaveWorlds = run.support.hasOwnWorld && !CUCUMBER.plansBeforeRunHooks
    await disposingOnFailure(run, () => runner.start(run.hasScenarios || mayHaveWorlds))
  })
}

export function endRun(run: Run): Promise<void> {
  return asRunHook(run, async () => {
    const failure = await run.end()
    if (halted()) return halted()
    if (failure && throwingLosesReports()) failAtExit(failure)
    flushWarnings()
    if (failure && !throwingLosesReports()) throw failure
  })
}

/** We keep a run hook's time ourselves, because some versions of Cucumber skip our AfterAll hook once it has run out. */
export function callOutsideScenario(
  run: Run,
  { code, world, timeout }: Pick<Call, 'code' | 'world' | 'timeout'>,
  choose: MethodChooser | undefined,
): Promise<void> {
  if (run.isRefused) return Promise.resolve()
  run.context = world as RunContext
  const guarded = (work: Promise<void>): Promise<void> => run.runner?.uncaught.interrupting(work) ?? work
  return asRunHook(run, () =>
    disposingOnFailure(run, async () => {
      await run.runner?.startEagerBeans()
      const method = choose?.(world, 0)
      await method?.start(timeout)
      const details = { timeout, takesCallback: code.length === 1, method }
      const timedOut = (): Error =>
        explainTimeout(details, run.runner) ?? new Error(timeoutMessage(timeout, details.takesCallback))
      await guarded(withDeadline(callRunHook(code, world), timerLimit(timeout), timedOut, startTimer))
    }),
  )
}

function asRunHook(run: Run, work: () => Promise<void>): Promise<void> {
  if (halted()) return halted() as Promise<never>
  run.pendingHooks++
  return work().finally(() => run.pendingHooks--)
}

async function checkedRunner(run: Run, context: RunContext): Promise<Runner | undefined> {
  try {
    return run.runnerFor(context)
  } catch (error) {
    run.isRefused = true
    const thrown = error instanceof ScenarioScopeError ? refuseRun(error, run.role) : error
    if (!CUCUMBER.runsEveryRunHook) await run.abandon()
    if (thrown) throw thrown
    return undefined
  }
}

async function disposingOnFailure(run: Run, work: () => Promise<void>): Promise<void> {
  try {
    await work()
  } catch (error) {
    await halted()
    // In the coordinator, the check runs when one of the user's hooks first needs a bean.
    if (error instanceof WiringError && !run.runner) {
      run.isRefused = true
      throw refuseRun(error, run.role) ?? error
    }
    if (run.runner) run.runner.explain(error, false)
    else hideOwnFrames(error)
    if (!CUCUMBER.runsEveryRunHook) await run.abandon()
    throw error
  }
}
