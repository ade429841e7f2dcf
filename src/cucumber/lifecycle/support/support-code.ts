// What is kept of one load of the support code. Any number of runs may share it, so it holds nothing of a run.
import type { Definition } from '../../../container/declare/definition'
import type { Entry } from '../../../container/declare/registry'
import type { ScenarioScopeError } from '../../../container/errors'
import type { Library } from '../../internals/builder'
import type { MethodChooser } from '../../internals/supervise'

/** A step, a hook or a parameter type that was defined through this library. */
export interface Decorated {
  readonly choose?: MethodChooser
  readonly order?: number | undefined
  /** The beans that it may run on in a scenario with these tags, or in any scenario. */
  classes?(tags?: readonly string[]): Definition[]
}

export class SupportCode {
  /** Steps and hooks by the options that Cucumber was given, and parameter types by name. */
  readonly decorated = new Map<object | string, Decorated>()
  /** Faults in steps and hooks, kept for the start-up check. */
  readonly problems: ScenarioScopeError[] = []
  /** Those that ask for the scope `run`, which is a fault unless the suite has its own scope of that name. */
  readonly sharedStepClasses: Definition[] = []
  /** Those of the steps and hooks, and the World's class, before any wrapper. */
  readonly functions: object[] = []
  /** The World that `/register` has set, which runs no code of the user's. */
  defaultWorld: object | undefined
  /** For snippets, which follow the style of the suite. */
  hasStepFunctions = false
  readonly stepCounts = { functions: 0, methods: 0 }
  hasOwnWorld = false
  hasCoordinatorHooks = false
  /** Once it has been finalized. */
  library: Library | undefined
  /** How many entries the registry had by then. */
  entryCount = 0
  /** Set when a later load takes over the registry. */
  entries: readonly Entry[] | undefined

  constructor(readonly identity: object) {}
}
