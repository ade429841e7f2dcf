import { ScenarioScopeError } from '../container/errors'

/** Something was done to a run bean's stand-in that cannot reach the one instance. */
export class RunBeanError extends ScenarioScopeError {}

/** A scenario reached a locked bean without holding its lock. */
export class LockError extends ScenarioScopeError {}

/** @internal Errors that were thrown in a run bean, and copied. */
export const cameFromRunBean = new WeakSet<object>()
