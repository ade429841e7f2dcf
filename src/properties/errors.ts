import { ScenarioScopeError } from '../container/errors'

/** A property file cannot be read, or a value is missing or invalid. The message never contains a value. */
export class PropertyError extends ScenarioScopeError {}
