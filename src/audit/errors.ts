import { ScenarioScopeError } from '../container/errors'

/** A scenario left something behind, or code used a scenario's beans after it had ended. */
export class AuditError extends ScenarioScopeError {}
