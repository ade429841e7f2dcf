// The library's BeforeAll and AfterAll hooks, and the calling of the user's.
import { ScenarioScopeError, WiringError } from '../../../container/errors'
import { halted } from '../../../platform/process/shutdown'
import { hideOwnFrames } from '../../../platform/source/stack'
import { flushWarnings } from '../../../platform/process/warn'
import type { DefinedCode } from '../../adapter/supervise'
import { CUCUMBER, outOfOrder, throwingLosesReports } from '../../adapter/version'
import { Call } from '../run/call'
import { abandonBrokenRuns, watchForUncaughtErrors } from '../run/current-run'
import type { Run, RunContext } from '../run/run'
import type { Runner } from '../run/runner'
import { failAtExit } from '../../../scenario/failures/uncaught-errors'
import { refuseRun } from './failed-start-up'

export function startRun(run: Run, context: RunContext): Promise<void> {
  return asRunHook(run, async () => {
    // Two runs have been taken for one.
    if (run.runner?.hasStarted) throw outOfOrder()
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
    const missed = run.runner?.attempts.retries.missedRetry()
    if (missed) run.runner?.host.lateFailures.push(missed)
    const failure = await run.end()
    if (halted()) return halted()
    if (failure && throwingLosesReports()) failAtExit(failure)
    flushWarnings()
    if (failure && !throwingLosesReports()) throw failure
  })
}

export function callRunHook(run: Run, defined: DefinedCode, context: RunContext): Promise<void> {
  if (run.isRefused) return Promise.resolve()
  const call = new Call(defined, run.support.decorated.get(defined.options), context, run)
  return asRunHook(run, () =>
    disposingOnFailure(run, async () => {
      if (run.hasEnded || (run.role.runsScenarios && !run.runner?.hasStarted)) throw outOfOrder()
      run.context = context
      await run.runner?.startEagerBeans()
      call.chooseIn(call.decorated && run.runnerFor(context).host.root, [])
      await call.start()
      const running = Promise.resolve(call.run(() => {}))
      await (run.runner?.uncaught.interrupting(running) ?? running).finally(() => call.end(false))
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
