import { ScenarioScopeError } from '../container/errors'

/** A `StoryContext` key is missing, holds the wrong class, or did not arrive in time; or `fill` met a wrong path. */
export class StoryKeyError extends ScenarioScopeError {}
