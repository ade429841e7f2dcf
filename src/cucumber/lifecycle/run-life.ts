// What outlives the workers: the run beans, and the hub of a parallel run.
import type { Tally } from '../../audit/report'
import { DisposalError, type ScenarioScopeError } from '../../container/errors'
import type { Runtime } from '../../container/resolve/runtime'
import type { Slot } from '../../container/resolve/slot'
import type { RunBeans } from '../../parallel/run-beans/run-beans'
import { borrowStack } from '../../platform/stack'
import { listenForSignals, putOffExits, standDown } from '../../platform/shutdown'
import { warn } from '../../platform/warn'
import { configured } from '../../scenario/settings'
import { local } from './worker'

export function makeStandIn(slot: Slot): Promise<unknown> {
  const { standInFor } =
    require('../../parallel/run-beans/stand-in') as typeof import('../../parallel/run-beans/stand-in')
  return standInFor(slot, local.parallel?.seat ?? local.runBeans ?? ownRunBeans(slot.store.runtime))
}

export function ownRunBeans(runtime: Runtime): RunBeans {
  const { RunBeans } =
    require('../../parallel/run-beans/run-beans') as typeof import('../../parallel/run-beans/run-beans')
  local.runBeans = new RunBeans(runtime)
  // Cucumber calls it under --force-exit, whether or not a worker has crashed.
  putOffExits()
  return local.runBeans
}

export function watchSignals(): void {
  if (configured.settings.handleSignals !== false) listenForSignals()
}

/** Call when this process's or thread's singletons are disposed. */
export async function leaveRun(): Promise<ScenarioScopeError | undefined> {
  if (!local.parallel) return endRun()
  const failure = await local.parallel.seat.leave()
  standDown()
  return failure
}

export async function endRun(): Promise<ScenarioScopeError | undefined> {
  const failures = (await local.runBeans?.close()) ?? []
  local.runBeans = undefined
  const summary = local.summary?.render()
  local.summary = undefined
  if (summary) warn(summary)
  closeHub()
  standDown()
  return failures.length > 0 ? borrowStack(new DisposalError('the run scope', failures), failures[0]?.error) : undefined
}

/** The audit's summary is printed once, at the end of the run. */
export async function passOnTallies(tallies: Tally[]): Promise<void> {
  if (tallies.length === 0 || (await local.parallel?.seat.report(tallies))) return
  const { Summary } = require('../../audit/report') as typeof import('../../audit/report')
  local.summary ??= new Summary()
  local.summary.add(tallies)
  // A worker that cannot reach the hub.
  if (local.parallel) warn(local.summary.render() as string)
}

export function closeHub(): void {
  local.hub?.close()
  local.hub = undefined
  process.off('exit', closeHub)
}
