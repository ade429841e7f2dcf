// Which run the calling code belongs to. A program that uses Cucumber's API may have several at once.
import { AsyncLocalStorage } from 'node:async_hooks'
import { nextTurn } from '../../../platform/timers'
import { claimUncaughtErrors, type Uncaught } from '../../../platform/uncaught-errors'
import { shieldFromLateErrors } from '../../../scenario/late-errors'
import type { Run } from './run'
import { UncaughtErrors } from './uncaught-errors'

/** The first run needs no context, so the command never pays for one. */
const concurrent = new AsyncLocalStorage<Run | undefined>()
/** Oldest first. */
let runs: Run[] = []

export function currentRun(): Run | undefined {
  const own = concurrent.getStore()
  return own && !own.hasEnded ? own : runs.find(isInProgress)
}

/** Node 20 can give a context only to the promises that are made once some storage is in use. */
export function expectSeveralRuns(): void {
  concurrent.enterWith(concurrent.getStore())
}

/** Call from the async flow of the run, all the rest of which then belongs to it. */
export function enterRun(run: Run): Run {
  runs = [...runs.filter(isInProgress), run]
  if (runs.length > 1) concurrent.enterWith(run)
  return run
}

/**
 * A World's constructor that throws ends a serial run without its AfterAll hooks. A run that goes on is never idle
 * when the event loop turns, because Cucumber moves from one hook to the next in microtasks.
 */
export async function abandonBrokenRuns(starting: Run): Promise<void> {
  const others = runs.filter((run) => run !== starting && run.runner?.hasStarted)
  if (others.length > 0) await nextTurn()
  for (const run of others) if (run.pendingHooks === 0 && run.runner?.isIdle) await run.abandon()
}

function isInProgress({ hasEnded }: Run): boolean {
  return !hasEnded
}

/** Call when a run or a scenario opens, in case the suite has removed the process's listeners. */
export function watchForUncaughtErrors(): void {
  shieldFromLateErrors()
  claimUncaughtErrors(claim)
}

function claim(uncaught: Uncaught): boolean {
  return UncaughtErrors.claim(currentRun()?.runner?.uncaught, uncaught)
}
