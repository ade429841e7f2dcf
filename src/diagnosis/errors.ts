import { ScenarioScopeError } from '../container/errors'

/** A command line that cannot be followed. */
export class UsageError extends ScenarioScopeError {
  constructor(problem: string, fix: string = 'see `scenario-scope --help`.') {
    super(problem, fix)
  }
}
