// Cucumber charges an uncaught exception to whichever step is running. When this library makes code throw that has
// outlived its scenario (a forgotten timer, say), that would fail an innocent scenario, so it becomes a warning.
import { describeError, ScenarioScopeError, ScopeClosedError } from '../../container/errors'
import { claimUncaughtErrors, type Uncaught } from '../../platform/process/uncaught-errors'
import { warn } from '../../platform/process/warn'
import { contextAttempt } from '../current-attempt'

const abortReasons = new WeakSet<object>()

/** `abortReason` is what work that watches an ended scenario's signal rejects with. */
export function shieldFromLateErrors(abortReason?: object): void {
  if (abortReason) abortReasons.add(abortReason)
  claimUncaughtErrors(warnIfCausedByEnding)
}

function warnIfCausedByEnding({ error }: Uncaught): boolean {
  if (!isCausedByEnding(error)) return false
  warn(`Code that outlived its scenario did not catch this ${describeError(error)}`)
  return true
}

function isCausedByEnding(error: unknown): boolean {
  if (error instanceof ScenarioScopeError) return error instanceof ScopeClosedError || !!contextAttempt()?.store.closed
  return error instanceof Error && (abortReasons.has(error) || abortReasons.has(error.cause as object))
}
