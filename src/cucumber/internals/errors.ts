import { ScenarioScopeError } from '../../container/errors'
import { keepUsersFrames } from '../../platform/stack'

/** The library and Cucumber are not installed or loaded in a way that can work. */
export class SetupError extends ScenarioScopeError {
  /** @internal */
  constructor(...args: ConstructorParameters<typeof ScenarioScopeError>) {
    super(...args)
    keepUsersFrames(this)
  }
}

/** A command line that cannot be followed. */
export class UsageError extends ScenarioScopeError {
  constructor(problem: string, fix: string = 'see `scenario-scope --help`.') {
    super(problem, fix)
  }
}
