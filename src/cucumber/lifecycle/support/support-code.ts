// What is kept of one load of the support code. Any number of runs may share it, so it holds nothing of a run.
import type { Definition } from '../../../container/declare/definition'
import type { RegistryEntry } from '../../../container/declare/registry'
import type { ScenarioScopeError } from '../../../container/errors'
import type { Slot } from '../../../container/resolve/slot'
import type { Store } from '../../../container/resolve/store'
import type { Callable, Library } from '../../adapter/builder'
import type { DefinedCode } from '../../adapter/supervise'

/** The method or function of ours that one call runs, with its beans. */
export interface ChosenMethod {
  readonly label: string
  /** How many of Cucumber's arguments it takes, the callback included. */
  readonly arity: number
  readonly timeout: number | undefined
  readonly store: Store
  /** A wrapper of the user's may have stopped waiting for it. */
  readonly isRunning: boolean
  /** Names the parameter that would receive Cucumber's callback. */
  describeCallback(): string
  /** Begins to build its bean, where something may have to be waited for. */
  buildAhead(): Slot | undefined
  /** Cucumber's callback comes last in `args`, whether or not it is wanted. */
  invoke(args: readonly unknown[]): unknown
}

/** A step, a hook or a parameter type that was defined through this library. */
export interface Decorated {
  /** The function that Cucumber was given for a step or a hook. */
  readonly code?: object
  /** `store` is the scenario's, or else the root. */
  choose?(store: Store, argumentCount: number): ChosenMethod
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
  hasLoaded = false
  /** Once it has been finalized. */
  library: Library | undefined
  supervised: ReadonlyMap<Callable, DefinedCode> = new Map()
  /** How many entries the registry had by then. */
  entryCount = 0
  /** Set when a later load takes over the registry. */
  entries: readonly RegistryEntry[] | undefined

  constructor(readonly identity: object) {}
}
