// How a command ends.
import { ScenarioScopeError } from '../container/errors'

export const EXIT = { ok: 0, negative: 1, unusable: 2, interrupted: 130 } as const

export class UsageError extends ScenarioScopeError {
  constructor(problem: string, fix: string = 'see `scenario-scope --help`.') {
    super(problem, fix)
  }
}
