import { ScenarioScopeError } from '../../container/errors'

/** Several steps have the same pattern, and a scenario's tags choose none of them, or more than one. */
export class StepMatchError extends ScenarioScopeError {}
