// One open scope: its instances, and the way from it to any other bean.
import { Container } from '../declare/container'
import type { Injectable } from '../declare/dependencies'
import { nameOf, type Class } from '../declare/keys'
import type { Subject } from '../declare/subject'
import {
  DefinitionError,
  DisposalError,
  LifetimeError,
  ScopeClosedError,
  ScopeNotActiveError,
  type DisposalFailure,
} from '../errors'
import { linksOf, type Edge, type Link, type Plan } from '../plan/plan'
import { ScopeBinding } from '../plan/scope-binding'
import { injectedFields } from '../plan/signature'
import { create } from './build'
import { awaitStartingBeans, disposeBeans } from './disposal'
import { supply } from './injection'
import { noticeCapture } from './proxy/warnings'
import { refresh } from './refresh'
import type { Runtime } from './runtime'
import type { Slot } from './slot'
import { SlotTable } from './slot-table'
import { prepare, startAll, startEager } from './warm-up'

export class Store extends Container {
  readonly slots: SlotTable
  /** One pinned proxy for each bean serves all of its holders. */
  pinnedProxies: Map<Plan, object> | undefined = undefined
  /** The beans that have something to dispose, in the order they became ready. */
  disposables: Slot[] = []
  /** Kept only while the runtime is observed. */
  prototypes: Slot[] | undefined = undefined
  children: Store[] | undefined = undefined
  overrides: Map<Plan, Plan> | undefined = undefined
  subject: Subject | undefined = undefined
  closed = false
  /** Counts up as scopes are opened. */
  readonly serial: number
  #closing: Promise<DisposalFailure[]> | undefined

  constructor(
    readonly runtime: Runtime,
    readonly scope: ScopeBinding,
    readonly parent: Store | undefined,
  ) {
    super()
    this.slots = new SlotTable(scope)
    this.serial = runtime.opened++
    scope.openCount++
    if (parent) (parent.children ??= []).push(this)
  }

  get root(): Store {
    return this.runtime.root
  }

  get label(): string {
    return this.subject?.label ?? `the ${this.scope.name} scope`
  }

  get<T>(dependency: Injectable<T>): T {
    const edge = this.runtime.graph.edgeFor(dependency, 'get()')
    if (edge.kind === 'bean') return this.fetch(edge).require() as T
    if (edge.kind === 'all') return edge.items.map((item) => this.fetch(item).require()) as T
    return this.#supplyUndeclared(edge) as T
  }

  async getAsync<T>(dependency: Injectable<T>): Promise<T> {
    const edge = this.runtime.graph.edgeFor(dependency, 'getAsync()')
    if (edge.kind !== 'bean' && edge.kind !== 'all') return this.get(dependency)
    const slots = linksOf(edge).map((link) => this.fetch(link))
    await Promise.all(slots.map((slot) => prepare(this, slot)))
    // Through the root, a preparer may be the one who asks.
    if (this.parent) for (const { plan } of slots) if (plan.laterPreparers) await startAll(this, plan.laterPreparers)
    const values = slots.map(({ value }) => value)
    return (edge.kind === 'all' ? values : values[0]) as T
  }

  autowire<T extends object>(object: T): T {
    for (const field of injectedFields(object.constructor as Class)) {
      const holder = (): string => `${nameOf(object.constructor)}.${String(field.key)} (${field.note.site})`
      const edge = this.runtime.graph.edgeFor(field.note.dependency, holder)
      field.write(object, this.#supplyUndeclared(edge))
    }
    return object
  }

  createChild(name: string): Store {
    const { scopes } = this.runtime.graph
    const known = scopes.get(name)
    if (!scopes.has(name) || name === 'singleton' || name === 'prototype' || known?.isRun) {
      throw new DefinitionError(`There is no scope "${name}" to open.`, 'add it with registerScope().')
    }
    // The beans of an alias live in the scope that it names, so its own container stays empty.
    const scope = known?.name === name ? known : new ScopeBinding(name, this.runtime.root.scope)
    let parent: Store | undefined
    for (let outer = scope.within; outer && !parent; outer = outer.within) parent = this.active(outer)
    if (!parent || parent.closed) {
      throw new ScopeClosedError(`Cannot open the ${name} scope: ${parent?.label} has closed.`, 'open it earlier.')
    }
    return new Store(this.runtime, scope, parent)
  }

  async start(): Promise<void> {
    try {
      await startEager(this)
    } catch (error) {
      await this.close().catch((failure: DisposalError) => this.runtime.reportLate(failure))
      throw error
    }
  }

  refresh(dependency?: Injectable): Promise<void> {
    if (dependency === undefined) return refresh(this, undefined)
    const target = this.runtime.graph.beanFor(dependency, 'refresh()')
    if (target.standsInFor) {
      throw new LifetimeError(
        `${target} is a run bean, which other workers may be using, so it cannot be refreshed.`,
        'give it an async method that resets it, and call that under a lock.',
      )
    }
    return refresh((target.scope && this.active(target.scope)) ?? this, target)
  }

  async close(): Promise<void> {
    const closing = this.shut()
    const failures = closing && (await closing)
    if (failures?.length) throw new DisposalError(this.label, failures)
  }

  /** As `close`, but synchronous when nothing needs disposing, and failures are returned. */
  shut(): Promise<DisposalFailure[]> | undefined {
    if (this.#closing) return this.#closing.then(() => [])
    if (this.closed) return undefined
    if (this.parent && this.disposables.length === 0 && !this.children?.length) return this.#markClosed()
    return (this.#closing = this.#disposeAll())
  }

  /** This container's instance of a bean, or a new one of a prototype. */
  obtain(plan: Plan, requester: Slot | undefined, extra?: readonly unknown[]): Slot {
    if (this.closed) this.subject?.usedLate?.(plan)
    return this.slots.get(plan) ?? create(plan, this, requester, plan.scope ? undefined : extra)
  }

  /** The instance that a link means at this moment, wherever it lives. */
  locate({ target, real }: Link, holder: Slot | undefined, extra?: readonly unknown[]): Slot {
    const plan = real ? target : this.effective(target)
    if (!plan.scope) {
      // What a bean takes from a provider while it is being built is part of that bean.
      return holder && !holder.ready
        ? this.obtain(plan, holder, extra)
        : innermostScope(this).obtain(plan, undefined, extra)
    }
    const owner = this.active(plan.scope)
    if (owner) return owner.obtain(plan, undefined)
    throw new ScopeNotActiveError(
      `${plan} was used while no ${plan.scope.name} is active.`,
      `use it only during a ${plan.scope.name}: not at load time, in a run hook or while an eager singleton starts.`,
    )
  }

  /** As `locate`, for code that asks for a bean without having declared that it would. */
  fetch(link: Link, member?: string | symbol): Slot {
    this.runtime.guard?.(link.target)
    noticeCapture(this, link.target, undefined, member)
    return this.locate(link, undefined)
  }

  /** This container or the ancestor that serves `scope`. */
  enclosing(scope: ScopeBinding): Store | undefined {
    if (this.scope === scope) return this
    let outer = this.parent
    while (outer && outer.scope !== scope) outer = outer.parent
    return outer
  }

  /** The container that serves `scope` for the calling code. */
  active(scope: ScopeBinding): Store | undefined {
    return this.enclosing(scope) ?? (scope.current(this.runtime.root) as Store | undefined)
  }

  swapStore(): Store | undefined {
    return this.active(this.runtime.graph.swapScope)
  }

  activeOverrides(): ReadonlyMap<Plan, Plan> | undefined {
    return this.runtime.hasOverrides ? this.swapStore()?.overrides : undefined
  }

  /** The plan itself, or what replaces it for the calling code. */
  effective(plan: Plan): Plan {
    return (plan.overridden ? this.activeOverrides()?.get(plan) : undefined) ?? plan
  }

  closedError(plan: Plan): ScopeClosedError {
    return new ScopeClosedError(
      `${plan} cannot be created, because ${this.label} has ended.`,
      'stop the work when its scope ends: await it, or watch Scenario.signal.',
    )
  }

  #supplyUndeclared(edge: Edge): unknown {
    for (const { target } of linksOf(edge)) this.runtime.guard?.(target)
    return supply(edge, this, undefined)
  }

  async #disposeAll(): Promise<DisposalFailure[]> {
    const failures: DisposalFailure[] = []
    // A worker process may exit as soon as the root has closed, and would take undisposed beans with it.
    if (!this.parent && this.runtime.starting.size > 0) await awaitStartingBeans(this, [...this.runtime.starting])
    do {
      for (const child of [...(this.children ?? [])].reverse()) failures.push(...((await child.shut()) ?? []))
      await disposeBeans(this, failures)
    } while (this.disposables.length > 0 || this.children?.length)
    this.#markClosed()
    if (this === this.root) failures.push(...((await this.runtime.afterClosing?.()) ?? []))
    return failures
  }

  /** The instances stay, for code that outlives the scope. Nothing longer-lived refers to them any more. */
  #markClosed(): undefined {
    this.closed = true
    this.scope.openCount--
    const siblings = this.parent?.children
    if (siblings?.at(-1) === this) siblings.pop()
    else siblings?.splice(siblings.indexOf(this), 1)
  }
}

/** The most deeply nested scope that is open now, and of two alike the later one. */
function innermostScope(store: Store): Store {
  return [...store.runtime.graph.scopes.values()].reduce<Store>((best, scope) => {
    if (!scope || scope.depth < best.scope.depth) return best
    const open = (scope.openCount > 0 || scope === store.runtime.graph.swapScope) && store.active(scope)
    const lead = open ? open.scope.depth - best.scope.depth || open.serial - best.serial : 0
    return open && lead > 0 ? open : best
  }, store)
}
