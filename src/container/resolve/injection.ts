// Decides what a holder receives for each dependency: the real object, a proxy or a provider.
import type { Definition } from '../declare/definition'
import type { Provider } from '../declare/dependencies'
import { DefinitionError, LifetimeError, MissingBeanError } from '../errors'
import type { Edge, Link, Plan } from '../plan/plan'
import { createProxy } from './proxy/proxy'
import { noticeCapture } from './proxy/warnings'
import type { Slot } from './slot'
import type { Store } from './store'
import { prepare } from './warm-up'

/** Stands in for an input whose bean is still starting. */
export class Later {
  constructor(private readonly deliver: () => unknown) {}

  static of(slot: Slot): Later {
    return new Later(() => slot.value)
  }

  static read(this: void, input: unknown): unknown {
    return Later.isOne(input) ? input.deliver() : input
  }

  // Not `instanceof`, which would make a scoped proxy look up its target.
  readonly #brand = true
  static isOne(input: unknown): input is Later {
    return typeof input === 'object' && input !== null && #brand in input
  }
}

/** The input for one edge of a holder that lives in `store`. Without a `holder` slot, it cannot wait. */
export function supply(edge: Edge, store: Store, holder: Slot | undefined): unknown {
  switch (edge.kind) {
    case 'bean': {
      // Not a function of its own: each frame on this recursive path lowers the depth that a chain of beans can have.
      const slot = obtainDirectly(edge, store, holder)
      if (!slot) return proxyFor(edge, store, holder)
      return slot.ready ? slot.value : whenReady(slot, holder)
    }
    case 'lazy':
      return proxyFor(edge, store, holder)
    case 'provider':
      return providerFor(edge, store, holder)
    case 'all':
      return supplyAll(edge.items, store, holder)
    case 'constant':
      return edge.value
    case 'container':
      return store
  }
}

function whenReady(slot: Slot, holder: Slot | undefined): unknown {
  if (!holder) return slot.require()
  if (!slot.starting) throw slot.cycleError(holder)
  holder.waitsFor ??= []
  holder.waitsFor.push(slot)
  return Later.of(slot)
}

function supplyAll(links: readonly Link[], store: Store, holder: Slot | undefined): unknown {
  const items = links.map((link) => supply(link, store, holder))
  return items.some(Later.isOne) ? new Later(() => items.map(Later.read)) : items
}

/** One `@Bean` method has called another: the caller gets what injection would have given it. */
export function callBeanMethod(definition: Definition, caller: Slot, args: readonly unknown[]): unknown {
  const { store, plan } = caller
  const target = store.runtime.graph.planOf(definition)
  if (!target) {
    throw new MissingBeanError(
      `${plan} calls the @Bean method of ${definition.label} (${definition.site}), whose profile is not active.`,
      'give both the same profile.',
    )
  }
  if (Boolean(target.scope?.isRun) !== Boolean(plan.scope?.isRun)) {
    throw new LifetimeError(
      `${plan} calls the @Bean method of ${target}, and only one of the two is a run bean.`,
      'inject it as a parameter, so that the start-up check can see it.',
    )
  }
  if (!plan.scope?.isRun) store.runtime.guard?.(target)
  const link: Link = { kind: 'bean', target, real: false }
  for (let slot: Slot | undefined = caller; slot && !slot.ready; slot = slot.requester) {
    if (slot.plan === target) throw slot.cycleError(caller)
  }
  // Disposal and refresh have to know of this edge, though it was never declared.
  if (!caller.ready && !plan.links.some((known) => known.target === target)) {
    plan.links.push(link)
    plan.group.dependencies.add(target.group)
  }
  const runTimeArguments = args.slice(target.edges.length - 1)
  const slot = obtainDirectly(link, store, caller, runTimeArguments)
  const deliver = (): unknown => (slot ? slot.require() : proxyFor(link, store, caller))
  return target.returnsPromise || (target.async === 'yes' && !slot?.ready)
    ? Promise.resolve(slot?.starting).then(deliver)
    : deliver()
}

/** The slot of the real object, or `undefined` where the holder has to get a proxy. */
function obtainDirectly(link: Link, store: Store, holder: Slot | undefined, extra?: unknown[]): Slot | undefined {
  let { target } = link
  if (target.definition.proxy === 'always') return undefined
  if (!link.real && (target.overridden || target.replacements.length > 0)) {
    if (target.replacements.length > 0 && !store.enclosing(store.runtime.graph.swapScope)) return undefined
    target = store.effective(target)
  }
  return (target.scope ? store.enclosing(target.scope) : store)?.obtain(target, holder, extra)
}

/** A proxy of `link.target`, as seen from a holder that lives in `store`. */
export function proxyFor(link: Link, store: Store, holder?: Slot): unknown {
  const { target } = link
  const { provide, recipe, proxy, shape } = target.definition
  const type = recipe.kind === 'class' ? recipe.type : provide
  if (!target.scope && proxy === 'always') {
    return createProxy({
      label: target.label,
      type,
      shape,
      fresh: true,
      resolve: () => store.locate(link, holder).require(),
    })
  }
  if (!target.scope) {
    return createProxy({ label: target.label, type, shape, resolve: ownPrototype(link, store, holder) })
  }
  const pinned = store.enclosing(target.scope)
  const shared = pinned === store && !link.real ? (store.pinnedProxies ??= new Map()) : undefined
  if (shared?.has(target)) return shared.get(target)
  const resolve = (isProbe?: boolean, member?: string | symbol): unknown => {
    if (!isProbe) noticeCapture(store, target, holder, member)
    const slot = pinned && !pinned.closed && !target.overridden ? pinned.slots.get(target) : undefined
    return (slot ?? store.locate(link, undefined)).require()
  }
  const created = createProxy({ label: target.label, type, shape, resolve, owner: pinned })
  shared?.set(target, created)
  return created
}

/** Builds the holder's one prototype on first use, and one replacement for each scope that overrides it. */
function ownPrototype(link: Link, store: Store, holder: Slot | undefined): () => unknown {
  const built = new WeakMap<Store, Map<Plan, Slot>>()
  return () => {
    const plan = link.real ? link.target : store.effective(link.target)
    const owner = plan === link.target ? store : (store.swapStore() as Store)
    const slots = built.get(owner) ?? new Map<Plan, Slot>()
    if (!slots.has(plan)) built.set(owner, slots.set(plan, owner.obtain(plan, holder)))
    return (slots.get(plan) as Slot).require()
  }
}

function providerFor(link: Link, store: Store, holder: Slot | undefined): Provider<unknown> {
  const locate = (args: unknown[]): Slot => {
    noticeCapture(store, link.target, holder)
    if (holder && !holder.ready && link.target.scope?.encloses(store.scope)) {
      ;(holder.plan.taken ??= new Set()).add(link.target)
    }
    if (args.length === 0 || !link.target.scope) return store.locate(link, holder, args)
    throw new DefinitionError(
      `${link.target} was given run-time arguments, but its scope shares one instance.`,
      "call get() without arguments, or give the bean scope: 'prototype'.",
    )
  }
  return {
    get: (...args) => locate(args).require(),
    getAsync: async (...args) => {
      const slot = locate(args)
      await prepare(store, slot)
      return slot.value
    },
  }
}
