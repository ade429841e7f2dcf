// Which run the calling code belongs to. A program that uses Cucumber's API may have several at once.
import { AsyncLocalStorage } from 'node:async_hooks'
import { nextTurn } from '../../../platform/process/timers'
import { claimUncaughtErrors, type Uncaught } from '../../../platform/process/uncaught-errors'
import { shieldFromLateErrors } from '../../../scenario/failures/late-errors'
import type { Run } from './run'
import { UncaughtErrors } from '../../../scenario/failures/uncaught-errors'

/** The command has one run, so it never pays for a context. */
const flow = new AsyncLocalStorage<Run | undefined>()
let hasSeveralRuns = false
/** Oldest first. */
let runs: Run[] = []

/** For code that Cucumber does not call itself, and so cannot be handed its run. */
export function currentRun(): Run | undefined {
  const own = flow.getStore()
  return own && !own.hasEnded ? own : runs.find(({ runner, context }) => runner ?? context)
}

/** The run that has claimed the calling async flow, also if it has ended. */
export function runOfFlow(): Run | undefined {
  return flow.getStore()
}

/** Node 20 can give a context only to the promises that are made once some storage is in use. */
export function expectSeveralRuns(): void {
  hasSeveralRuns = true
  flow.enterWith(flow.getStore())
}

/** Call from the async flow of the run, all the rest of which then belongs to it. */
export function enterRun(run: Run): Run {
  runs = [...runs.filter(({ hasEnded }) => !hasEnded), run]
  if (hasSeveralRuns || runs.length > 1) flow.enterWith(run)
  return run
}

/**
 * A World's constructor that throws ends a serial run without its AfterAll hooks. A run that goes on is never idle
 * when the event loop turns, because Cucumber moves from one hook to the next in microtasks.
 */
export async function abandonBrokenRuns(starting: Run): Promise<void> {
  const others = runs.filter((run) => run !== starting && run.runner?.hasStarted)
  if (others.length > 0) await nextTurn()
  for (const run of others) if (run.pendingHooks === 0 && run.runner?.attempts.isIdle) await run.abandon()
}

/** Call when a run or a scenario opens, in case the suite has removed the process's listeners. */
export function watchForUncaughtErrors(): void {
  shieldFromLateErrors()
  claimUncaughtErrors(claim)
}

function claim(uncaught: Uncaught): boolean {
  return UncaughtErrors.claim(currentRun()?.runner?.uncaught, uncaught)
}
