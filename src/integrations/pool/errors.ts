import { ScenarioScopeError } from '../../container/errors'

/** No resource became free within `acquireTimeout`. The message names the holders. */
export class PoolExhaustedError extends ScenarioScopeError {}
