// Cucumber charges an uncaught exception to whichever step is running. When this library throws at code that has
// outlived its scenario (a forgotten timer, say), that would fail an innocent scenario, so such errors are diverted.
import { ScenarioScopeError, ScopeClosedError } from '../container/errors'
import { warn } from '../container/warn'
import { contextAttempt, state } from './state'

export function shieldFromLateErrors(): void {
  if (state.shieldsLateErrors) return
  state.shieldsLateErrors = true
  // Node calls the monitor just before it chooses between a capture callback and the 'uncaughtException' listeners.
  process.on('uncaughtExceptionMonitor', (error) => {
    if (!isLate(error) || process.hasUncaughtExceptionCaptureCallback()) return
    process.setUncaughtExceptionCaptureCallback(() => {
      process.setUncaughtExceptionCaptureCallback(null)
      warn(`Code that outlived its scenario did not catch this ${error.name}: ${error.message}`)
    })
  })
}

function isLate(error: unknown): boolean {
  return error instanceof ScopeClosedError || (error instanceof ScenarioScopeError && !!contextAttempt()?.store.closed)
}
