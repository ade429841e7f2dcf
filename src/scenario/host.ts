// One root container and the scenarios that pass through it: those of a Cucumber worker, or of a container made by hand.
import { registry, unclaimedMembers, type RegistryEntry } from '../container/declare/registry'
import { DisposalError, type DisposalFailure, type ScenarioScopeError } from '../container/errors'
import type { Plan } from '../container/plan/plan'
import { resetBeans } from '../container/resolve/reset'
import { Runtime } from '../container/resolve/runtime'
import type { Slot } from '../container/resolve/slot'
import type { Store } from '../container/resolve/store'
import { startEager } from '../container/resolve/warm-up'
import { timerLimit } from '../platform/process/timers'
import { warn, warnOnce } from '../platform/process/warn'
import { loadProperties } from '../properties/load'
import type { Properties } from '../properties/reading/properties'
import { Attempt, type AttemptHost } from './attempt'
import { builtIns, SCENARIO, STORY_CONTEXT } from './built-ins'
import { contextAttempt } from './current-attempt'
import type { AttemptDetails } from './details'
import { shieldFromLateErrors } from './failures/late-errors'
import { applyDeclaredOverrides } from './override'
import { ScenarioScope, type ScenarioSource } from './scenario-scope'
import { activeProfiles, configured, listOf, type ContainerSettings } from './settings'
import { TimeLimits } from './time-limits'

interface HostOptions extends ContainerSettings {
  readonly entries?: readonly RegistryEntry[] | undefined
  readonly parameters?: Readonly<Record<string, unknown>> | undefined
  readonly problems?: readonly ScenarioScopeError[]
  readonly warn?: (message: string) => void
  readonly makeStandIn: (slot: Slot) => Promise<unknown>
}

const DIRTIES_CONTEXT = '@dirtiesContext'

export class ScenarioHost implements AttemptHost, ScenarioSource {
  readonly root: Store
  readonly properties: Properties
  readonly parameters: Readonly<Record<string, unknown>>
  /** Failures that no scenario could be charged with. They fail the run at its end. */
  readonly lateFailures: ScenarioScopeError[] = []
  readonly lateAccesses: string[] = []
  readonly warn: (message: string) => void
  readonly #running: Attempt[] = []
  readonly #endings = new Map<Attempt, Promise<unknown>>()
  readonly #hasOwnStartTimeout: boolean
  readonly #builtAtOpening: readonly Plan[]
  #resetting: Promise<unknown> | undefined
  #feature: { readonly uri: string; readonly store: Store } | undefined

  /** Runs the start-up check, and builds no bean. */
  constructor(options: HostOptions) {
    const settings = { ...configured.settings, ...options }
    const profiles = activeProfiles(options.profiles)
    const problems = [...(options.problems ?? []), ...(options.entries ? [] : unclaimedMembers('bean'))]
    this.warn = options.warn ?? warn
    this.parameters = options.parameters ?? {}
    const loaded = loadProperties(listOf(settings.properties), profiles, this.parameters)
    const { properties } = loaded
    const featureScope = { current: (): Store | undefined => this.current()?.store.parent ?? this.#feature?.store }
    const limits = new TimeLimits(
      timerLimit(settings.startTimeout ?? 60_000),
      timerLimit(settings.disposeTimeout ?? 10_000),
    )
    const { root, graph } = new Runtime({
      defaults: [...builtIns(new ScenarioScope(this), featureScope, properties, limits), ...registry.defaults],
      entries: options.entries ?? registry.entries.map(({ entry }) => entry),
      swapScope: 'scenario',
      profiles,
      environment: properties,
      startTimeout: limits.startTimeout,
      disposeTimeout: limits.disposeTimeout,
      problems: [...problems, ...loaded.problems],
      reportLate: (error) => this.reportLate(error),
      makeStandIn: options.makeStandIn,
    })
    for (const name of profiles.filter(
      (profile) => !loaded.usedProfiles.has(profile) && !graph.knownProfiles.has(profile),
    )) {
      warnOnce(
        `The profile "${name}" selects no file, no section of one and no bean.\nFix: check its spelling and its case, or drop it.`,
      )
    }
    this.root = root
    this.properties = properties
    this.#hasOwnStartTimeout = settings.startTimeout !== undefined
    this.#builtAtOpening = [STORY_CONTEXT, SCENARIO].map((definition) => graph.planOf(definition) as Plan)
  }

  /** The one attempt in progress. With several at once there is no telling which is meant. */
  get running(): Attempt | undefined {
    return this.#running.length === 1 ? this.#running[0] : undefined
  }

  current(): Attempt | undefined {
    const attempt = contextAttempt()
    return attempt?.host === this ? attempt : this.running
  }

  /** How long the beans of a step with that timeout may take to start. The default never gives them less than the step. */
  startLimit(stepTimeout: number): number {
    const { startTimeout } = this.root.runtime
    return this.#hasOwnStartTimeout ? startTimeout : Math.max(startTimeout, timerLimit(stepTimeout))
  }

  /** Disposes the feature beans, unless the next scenario is in the same file. */
  leaveFeatureFor(uri: string | undefined): Promise<void> | undefined {
    const feature = this.#feature
    if (!feature || feature.uri === uri || feature.store.children?.length) return undefined
    const forget = (failures: DisposalFailure[] = []): undefined => {
      if (this.#feature === feature) this.#feature = undefined
      if (failures.length > 0) this.reportLate(new DisposalError(feature.store.label, failures))
    }
    const closing = this.#outside(() => feature.store.shut())
    return closing ? closing.then(forget) : forget()
  }

  open(details: AttemptDetails): Attempt {
    const { uri, featureName } = details
    if (this.#feature?.uri !== uri) {
      const store = this.root.createChild('feature')
      store.subject = {
        label: `the feature ${JSON.stringify(featureName)} (${uri})`,
        enter: (work) => this.#outside(work),
      }
      this.#feature = { uri, store }
    }
    const attempt = new Attempt(this, this.#feature.store.createChild('scenario'), details)
    this.#running.push(attempt)
    return attempt
  }

  /** Applies overrides and starts eager beans, outermost first: a refresh may have removed some of the outer ones. */
  start(attempt: Attempt): Promise<void> | undefined {
    // Only a container that is made by hand can open a scenario while another is ending.
    if (this.#resetting) return this.#resetting.then(() => this.start(attempt))
    const { store, details } = attempt
    if (store.runtime.graph.overrides.length > 0) applyDeclaredOverrides(store, details.tags)
    // These exist from the start, so that late code always finds its own scenario's.
    for (const plan of this.#builtAtOpening) store.obtain(plan, undefined)
    const stores = [this.root, store.parent as Store, store]
    const opened = (): undefined => {
      if (attempt.phase === 'opening') attempt.phase = 'open'
    }
    if (stores.every(({ scope }) => scope.eager.length === 0)) return opened()
    return stores.reduce((previous, next) => previous.then(() => startEager(next)), Promise.resolve()).then(opened)
  }

  /** The first caller gets the failures. A later one only waits for the same ending. */
  end(attempt: Attempt): Promise<DisposalFailure[]> | undefined {
    if (attempt.isEnding) return this.#endings.get(attempt)?.then(() => [])
    attempt.phase = 'closing'
    const disposal = attempt.end()
    const hasMoreToDo = this.root.runtime.resettable.length > 0 || attempt.details.tags.includes(DIRTIES_CONTEXT)
    if (!disposal && !hasMoreToDo) return this.#retire(attempt)
    const ending = this.#finishEnding(attempt, disposal)
    this.#endings.set(attempt, ending)
    return ending
  }

  /** Disposes everything that is left. Failures are added to `lateFailures`. */
  async close(): Promise<void> {
    await Promise.all(this.#endings.values())
    await this.leaveFeatureFor(undefined)
    await this.root.close().catch((error: DisposalError) => this.lateFailures.push(error))
  }

  reportLate(error: ScenarioScopeError): void {
    this.lateFailures.push(error)
    this.warn(error.message)
  }

  expectLateErrors(abortReason?: object): void {
    shieldFromLateErrors(abortReason)
  }

  async #finishEnding(attempt: Attempt, disposal: Promise<DisposalFailure[]> | undefined): Promise<DisposalFailure[]> {
    const failures = (await disposal) ?? []
    this.#retire(attempt)
    // Where scenarios overlap, the last one to end resets. A bean that is about to be disposed is reset too, since
    // its state may lie outside the process.
    if (this.root.runtime.resettable.length > 0 && this.#running.length === 0) {
      this.#resetting = this.#outside(() => resetBeans(this.root, attempt, this.warn, failures))
      await this.#resetting
      this.#resetting = undefined
    }
    if (attempt.details.tags.includes(DIRTIES_CONTEXT)) {
      await this.#outside(() => this.root.refresh()).catch((error: DisposalError) => failures.push(...error.failures))
    }
    this.#endings.delete(attempt)
    return failures
  }

  #retire(attempt: Attempt): undefined {
    attempt.phase = 'closed'
    this.#running.splice(this.#running.indexOf(attempt), 1)
  }

  #outside<T>(work: () => T): T {
    return this.root.runtime.outside(work)
  }
}
