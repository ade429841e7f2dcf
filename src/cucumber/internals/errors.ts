import { ScenarioScopeError } from '../../container/errors'

/** The library and Cucumber are not installed or loaded in a way that can work. */
export class SetupError extends ScenarioScopeError {}
