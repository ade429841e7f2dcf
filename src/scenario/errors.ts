import { ScenarioScopeError } from '../container/errors'

/** A `StoryContext` key is missing, holds the wrong class, or did not arrive in time. */
export class StoryKeyError extends ScenarioScopeError {}
