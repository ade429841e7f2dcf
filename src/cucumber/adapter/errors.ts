import { ScenarioScopeError } from '../../container/errors'
import { keepUsersFrames } from '../../platform/source/stack'

/** The library and Cucumber are not installed or loaded in a way that can work. */
export class SetupError extends ScenarioScopeError {
  /** @internal */
  constructor(...args: ConstructorParameters<typeof ScenarioScopeError>) {
    super(...args)
    keepUsersFrames(this)
  }
}
