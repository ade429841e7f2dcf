// The library's BeforeAll and AfterAll hooks, and the calling of the user's.
import { combine, ScenarioScopeError, WiringError } from '../../../container/errors'
import { startEager } from '../../../container/resolve/warm-up'
import { hideOwnFrames } from '../../../platform/stack'
import { halted } from '../../../platform/shutdown'
import { timerLimit, withDeadline } from '../../../platform/timers'
import { flushWarnings } from '../../../platform/warn'
import { callRunHook, timeoutMessage } from '../../internals/calls'
import type { Call, MethodChooser } from '../../internals/supervise'
import { CUCUMBER, throwingLosesReports } from '../../internals/version'
import { refuseRun } from './failed-start-up'
import { leaveRun } from '../run-life'
import { explainTimeout } from './step-calls'
import { failAtExit, unlessUncaught } from '../run/uncaught-errors'
import { local, type RunContext, type Worker } from '../worker'
import { abandonWorker, closeWorker, currentWorker } from '../worker-life'

export async function startWorker(this: RunContext): Promise<void> {
  if (halted()) return halted()
  // A caller of Cucumber's API may start another run after one that broke off.
  if (local.worker) await abandonWorker()
  local.isRefused = false
  const worker = checkedWorker(this)
  if (!worker) return
  await disposingOnFailure(async () => {
    await local.parallel?.seat.open(this.parameters, worker.host.root.runtime.graph.hasLocks)
    const starting = startEager(worker.host.root)
    if (starting) await unlessUncaught(worker, starting)
  })
}

function checkedWorker(context: RunContext): Worker | undefined {
  try {
    return currentWorker(context)
  } catch (error) {
    local.isRefused = true
    const thrown = error instanceof ScenarioScopeError ? refuseRun(error) : error
    if (thrown) throw thrown
    return undefined
  }
}

export async function stopWorker(): Promise<void> {
  if (halted()) return halted()
  local.isRefused = false
  const failure = combine([await closeWorker(), await leaveRun()].filter((error) => error !== undefined))
  if (halted()) return halted()
  if (failure && throwingLosesReports()) failAtExit(failure)
  flushWarnings()
  if (failure && !throwingLosesReports()) throw failure
}

/** We keep a run hook's time ourselves, because some versions of Cucumber skip our AfterAll hook once it has run out. */
export function callOutsideScenario(
  call: Pick<Call, 'code' | 'world' | 'timeout'>,
  choose: MethodChooser | undefined,
): Promise<void> {
  const { code, world, timeout } = call
  const guarded = (work: Promise<void>): Promise<void> => (local.worker ? unlessUncaught(local.worker, work) : work)
  if (local.isRefused) return Promise.resolve()
  local.context = world as RunContext
  return (
    halted() ??
    disposingOnFailure(async () => {
      const method = choose?.(world, 0)
      const starting = method?.start(timeout)
      if (starting) await guarded(starting)
      const details = { timeout, takesCallback: code.length === 1, method }
      const timedOut = (): Error => explainTimeout(details) ?? new Error(timeoutMessage(timeout, details.takesCallback))
      await guarded(withDeadline(callRunHook(code, world), timerLimit(timeout), timedOut))
    })
  )
}

async function disposingOnFailure(work: () => Promise<void>): Promise<void> {
  try {
    await work()
  } catch (error) {
    await halted()
    // In the coordinator, the check runs when one of the user's hooks first needs a bean.
    if (error instanceof WiringError && !local.worker) {
      local.isRefused = true
      throw refuseRun(error) ?? error
    }
    hideOwnFrames(error)
    if (!CUCUMBER.runsEveryRunHook) await abandonWorker()
    throw error
  }
}
