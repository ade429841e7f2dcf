import { ScenarioScopeError } from '../../container/errors'

/** None, or several, of the methods that share a step's wording apply to a scenario's tags. */
export class StepMatchError extends ScenarioScopeError {}
