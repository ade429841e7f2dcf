// Turns declarations into plans and links them, collecting every problem on the way.
import { Container } from '../declare/container'
import type { Definition, PostProcessor } from '../declare/definition'
import { requestOf, type Request } from '../declare/dependencies'
import { isKey, nameOf, type Key } from '../declare/keys'
import type { Condition, RegistryEntry } from '../declare/registry'
import { DefinitionError, ScenarioScopeError } from '../errors'
import { asyncStartOf } from './bean-methods'
import { choose, describeHolder, type Caller, type Holder } from './lookup'
import { linksOf, Plan, type Edge, type Link } from './plan'
import { planStandIn } from './run-scope'
import type { ScopeBinding } from './scope-binding'
import { argumentsOf, injectedFields } from './signature'

const NOTHING: Edge = { kind: 'constant', value: undefined }
/** Playwright's word. */
const FOREIGN_SCOPES = new Map([['test', "write scope: 'scenario'."]])

export class Graph {
  readonly plans: Plan[] = []
  readonly processors: PostProcessor[] = []
  readonly overrides: { readonly plan: Plan; readonly condition: Condition | undefined }[] = []
  hasRunBeans = false
  hasLocks = false
  /** Messages are built last, when the path to each bean is known. */
  readonly #problems: (() => ScenarioScopeError)[] = []
  /** Those that some bean asks for or against. */
  readonly knownProfiles = new Set<string>()
  readonly #byKey = new Map<unknown, Plan[]>()
  readonly #byDefinition = new Map<Definition, Plan>()
  readonly #inactive: Definition[] = []
  readonly #missedBySteps = new Set<unknown>()
  readonly #edges = new WeakMap<object, Edge>()

  constructor(
    readonly scopes: ReadonlyMap<string, ScopeBinding | undefined>,
    /** The scope whose containers carry overrides. */
    readonly swapScope: ScopeBinding,
    private readonly profiles: readonly string[],
    private readonly environment: unknown,
  ) {}

  /** Adds beans. They may refer to each other, and to those added before, in any order. */
  add(definitions: readonly Definition[]): void {
    const start = this.plans.length
    for (const definition of definitions) if (!definition.fallback) this.#register(definition)
    for (const definition of definitions) {
      if (definition.fallback && !this.#byKey.has(definition.provide)) this.#register(definition)
    }
    for (const plan of this.plans.slice(start)) this.#compile(plan)
  }

  addOverride({ definition, condition }: RegistryEntry & { kind: 'override' }): void {
    this.attempt(() => {
      const plan = this.replacement(definition)
      plan.replaces?.replacements.push(plan)
      this.overrides.push({ plan, condition })
    })
  }

  /** Plans a bean that stands in for the one that `definition.provide` asks for. */
  replacement(definition: Definition): Plan {
    const original = this.beanFor(definition.provide, `An override (${definition.site})`)
    const { provide, name, proxy, shape } = original.definition
    const label = `${original.label} [override]`
    const plan = new Plan(
      { ...definition, provide, name, proxy, shape, label },
      original.scope && this.swapScope,
      original,
    )
    this.#compile(plan)
    return plan
  }

  takeProblems(): ScenarioScopeError[] {
    return this.#problems.splice(0).map((describe) => describe())
  }

  /** The beans and their declared replacements. */
  allPlans(): Plan[] {
    return [...this.plans, ...this.overrides.map(({ plan }) => plan)]
  }

  has(key: Key): boolean {
    return this.#byKey.has(key)
  }

  /** The plan of a definition, unless a profile or another definition has displaced it. */
  planOf(definition: Definition): Plan | undefined {
    return this.#byDefinition.get(definition)
  }

  /** Links a dependency that is asked for outside any bean. */
  edgeFor(dependency: unknown, holder: Caller): Edge {
    let edge = this.#edges.get(dependency as object)
    if (!edge) {
      edge = this.#link(requestOf(dependency), holder)
      this.#edges.set(dependency as object, edge)
    }
    return edge
  }

  /** The one bean that a class, a token or `named()` selects. */
  beanFor(dependency: unknown, holder: string): Plan {
    const edge = this.edgeFor(dependency, holder)
    if (edge.kind === 'bean') return edge.target
    throw new DefinitionError(`${holder} does not select one bean.`, 'give a class, a token or named(T, name).')
  }

  /** Runs `work` and keeps what it throws for the start-up report. */
  attempt<T>(work: () => T): T | undefined {
    try {
      return work()
    } catch (error) {
      if (!(error instanceof ScenarioScopeError)) throw error
      this.#problems.push(() => error)
      return undefined
    }
  }

  #register(definition: Definition): void {
    if (!this.#isActive(definition)) {
      this.#inactive.push(definition)
      return
    }
    const { scope = 'singleton', provide, label, site } = definition
    if (!this.scopes.has(scope)) {
      const fix =
        FOREIGN_SCOPES.get(scope) ?? `use one of ${[...this.scopes.keys()].join(', ')}, or add it with registerScope().`
      this.#problems.push(() => new DefinitionError(`${label} (${site}) has the unknown scope "${scope}".`, fix))
    }
    const plan = new Plan(definition, this.scopes.get(scope))
    if (definition.reset && this.scopes.has(scope) && plan.scope?.name !== 'singleton') {
      this.#problems.push(() => misplacedReset(plan, scope))
    }
    plan.number = this.plans.push(plan) - 1
    this.#byDefinition.set(definition, plan)
    if (plan.scope?.isRun) this.plans.push(planStandIn(plan, this.scopes.get('singleton')))
    const served = plan.standIn ?? plan
    if (definition.eager) served.scope?.eager.push(served)
    this.hasRunBeans ||= served !== plan
    this.hasLocks ||= plan.isValuePool || definition.lock !== undefined || definition.readLock !== undefined
    for (const key of new Set([provide, ...definition.aliases])) {
      if (isKey(key)) this.#byKey.set(key, [...(this.#byKey.get(key) ?? []), plan])
      else this.#problems.push(() => notAKey(`${plan} is registered under`, key, 'give `provide` or `as`'))
    }
  }

  #isActive({ profile, parent }: Definition): boolean {
    for (const name of [profile ?? []].flat()) this.knownProfiles.add(name.replace(/^!/, ''))
    const matches = (name: string): boolean =>
      name.startsWith('!') ? !this.profiles.includes(name.slice(1)) : this.profiles.includes(name)
    return (!parent || this.#isActive(parent)) && (profile === undefined || [profile].flat().some(matches))
  }

  #compile(plan: Plan): void {
    const { recipe } = plan.definition
    if (recipe.kind === 'class' && typeof recipe.type !== 'function') {
      this.#problems.push(() => notAKey(`${plan} has as its useClass`, recipe.type, 'give useClass'))
      return
    }
    const fields = recipe.kind === 'class' ? injectedFields(recipe.type) : []
    const args = this.attempt(() => argumentsOf(plan)) ?? []
    plan.fields = fields
    plan.async = asyncStartOf(plan.definition)
    plan.edges = [...args, ...fields.map(({ note }) => note.dependency)].map((dependency) => {
      const link = (): Edge => this.#link(requestOf(dependency), plan)
      try {
        return link()
      } catch (error) {
        if (!(error instanceof ScenarioScopeError)) throw error
        // Hundreds of steps may name one missing bean.
        if (plan.isStep && this.#missedBySteps.has(dependency)) return NOTHING
        if (plan.isStep) this.#missedBySteps.add(dependency)
        // Linked again for the report, when the message can name the beans that lead to this one.
        this.#problems.push(() => thrownBy(link) ?? error)
        return NOTHING
      }
    })
    plan.links = plan.edges.flatMap(linksOf)
    if (!plan.replaces) for (const { target } of plan.links) target.dependent ??= plan
  }

  #link(request: Request, holder: Holder): Edge {
    const { mode, key, optional = false } = request
    if (request.compute) {
      return { kind: 'constant', value: request.compute(this.environment, optional, describeHolder(holder)) }
    }
    if (request.deferred) {
      const inner = requestOf(request.deferred())
      const edge = this.#link({ ...inner, optional: optional || inner.optional }, holder)
      return edge.kind === 'bean' ? { ...edge, kind: 'lazy' } : edge
    }
    if (!isKey(key)) throw notAKey(`${describeHolder(holder)} asks for`, key, 'ask for')
    if (key === Container && mode === 'one') return { kind: 'container' }
    const candidates = this.#byKey.get(key) ?? []
    const link = (kind: Link['kind'], target: Plan): Link => {
      // Overrides belong to one scenario, and a run bean serves them all.
      if (holder instanceof Plan && holder.scope?.isRun) return { kind, target, real: true }
      const served = target.standIn ?? target
      return { kind, target: served, real: holder instanceof Plan && holder.replaces === served }
    }
    if (mode === 'all') {
      return { kind: 'all', items: candidates.filter((plan) => plan !== holder).map((plan) => link('bean', plan)) }
    }
    const target = choose(request, candidates, holder, this.#inactive)
    return target ? link(mode === 'provider' ? 'provider' : 'bean', target) : NOTHING
  }
}

function misplacedReset(plan: Plan, scope: string): DefinitionError {
  return new DefinitionError(
    `${plan} has the scope "${scope}", but only a bean that is built once for each worker can have a reset.`,
    `give it scope: '${scope === 'worker' ? 'singleton' : 'worker'}', or remove reset.`,
  )
}

function thrownBy(work: () => unknown): ScenarioScopeError | undefined {
  try {
    work()
    return undefined
  } catch (error) {
    return error as ScenarioScopeError
  }
}

function notAKey(subject: string, found: unknown, action: string): DefinitionError {
  if (found !== undefined) {
    return new DefinitionError(`${subject} the ${typeof found} ${nameOf(found)}.`, `${action} a class or a token().`)
  }
  return new DefinitionError(
    `${subject} undefined. A class is undefined while an import cycle is still loading its file.`,
    `${action} a class or a token that exists by then: break the import cycle, or inject lazy(() => T).`,
  )
}
