// Cucumber charges an uncaught exception to whichever step is running. When this library makes code throw that has
// outlived its scenario (a forgotten timer, say), that would fail an innocent scenario, so such errors are diverted.
// A listener cannot stop the other listeners, and Node's capture callback is unavailable once ts-node has loaded the
// `domain` module. That leaves wrapping `process.emit`, which happens only when late code has become possible.
import { describeError, ScenarioScopeError, ScopeClosedError } from '../container/errors'
import { warn } from '../platform/warn'
import { contextAttempt } from './current-attempt'

const abortReasons = new WeakSet<object>()
let isShielding = false

/** `abortReason` is what work that watches an ended scenario's signal rejects with. */
export function shieldFromLateErrors(abortReason?: object): void {
  if (abortReason) abortReasons.add(abortReason)
  if (isShielding) return
  isShielding = true
  const emit = process.emit as (...args: unknown[]) => boolean
  process.emit = function (this: unknown, ...args: unknown[]): boolean {
    const [event, error] = args
    if (event !== 'uncaughtException' || !isLate(error)) return emit.apply(this, args)
    warn(`Code that outlived its scenario did not catch this ${describeError(error)}`)
    return true
  } as typeof process.emit
}

function isLate(error: unknown): boolean {
  if (error instanceof ScenarioScopeError) return error instanceof ScopeClosedError || !!contextAttempt()?.store.closed
  return error instanceof Error && (abortReasons.has(error) || abortReasons.has(error.cause as object))
}
