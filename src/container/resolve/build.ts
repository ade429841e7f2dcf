// Builds one bean: gather its inputs, construct it, start it, post-process it. Stays synchronous unless something waits.
// Closures stay out of the functions on the synchronous path: each would cost an allocation even when it is not used.
import { types } from 'node:util'
import { isAwaitable } from '../../platform/awaitable'
import { borrowStack } from '../../platform/source/stack'
import type { Recipe } from '../declare/definition'
import type { Key } from '../declare/keys'
import type { Member, Method } from '../declare/decorators/member'
import type { Subject } from '../declare/subject'
import { BeanCreationError, describeError, ScenarioScopeError, sharedFailures } from '../errors'
import { disposersOf, lifecycleOf, type Lifecycle } from '../plan/bean-methods'
import type { Edge, Plan } from '../plan/plan'
import { asyncBeansBehindProxies } from '../plan/reach'
import { disposeLate } from './disposal'
import { Later, supply } from './injection'
import { checkShape } from './proxy/warnings'
import { enlistForResets } from './reset'
import { Slot } from './slot'
import type { Store } from './store'

type Constructor = new (...args: unknown[]) => object
/** A provider's run-time arguments. */
type Extra = readonly unknown[] | undefined
type Pending = Promise<void> | undefined

/** Starts a new instance in `store`. The slot is ready on return, or has `starting` set. */
export function create(plan: Plan, store: Store, requester: Slot | undefined, extra?: Extra): Slot {
  if (store.closed) throw store.closedError(plan)
  const slot = new Slot(plan, store, requester)
  if (plan.scope) store.slots.add(slot)
  let work: Pending
  try {
    // A requester that is being built in the same container has entered its context already.
    const isInside = requester?.store === store && !requester.ready
    work = store.subject && !isInside ? buildIn(store.subject, slot, extra) : build(slot, extra)
  } catch (error) {
    throw abandon(slot, error)
  }
  if (work) track(slot, work)
  return slot
}

/** Waits for all of them even if one fails, so that none is left starting with nobody to dispose it in order. */
export async function settle(slots: readonly Slot[]): Promise<void> {
  for (const result of await Promise.allSettled(slots.map(({ starting }) => starting))) {
    if (result.status === 'rejected') throw result.reason
  }
}

function buildIn(subject: Subject, slot: Slot, extra: Extra): Pending {
  return subject.enter(() => build(slot, extra))
}

function build(slot: Slot, extra: Extra): Pending {
  const { edges } = slot.plan
  const inputs = new Array<unknown>(edges.length)
  try {
    for (let index = 0; index < edges.length; index++) inputs[index] = supply(edges[index] as Edge, slot.store, slot)
    if (slot.plan.group.reachesAsync || slot.store.runtime.hasOverrides) startBeansBehindProxies(slot)
  } catch (error) {
    if (!slot.waitsFor) throw error
    return failAfter(slot.waitsFor, error)
  }
  return slot.waitsFor ? constructAfter(slot.waitsFor, slot, inputs, extra) : construct(slot, inputs, extra)
}

async function failAfter(waits: readonly Slot[], error: unknown): Promise<void> {
  await settle(waits)
  throw error
}

async function constructAfter(waits: readonly Slot[], slot: Slot, inputs: unknown[], extra: Extra): Promise<void> {
  await settle(waits)
  slot.waitsFor = undefined
  if (slot.store.closed) throw slot.store.closedError(slot.plan)
  await construct(slot, inputs.map(Later.read), extra)
}

/** The constructor may use its proxies. Beans in a cycle with this one cannot come first, and are left to the caller. */
function startBeansBehindProxies(slot: Slot): void {
  const { plan, store } = slot
  for (const needed of asyncBeansBehindProxies(plan, store.activeOverrides())) {
    const owner = needed.group !== plan.group && !needed.replaces && needed.scope && store.enclosing(needed.scope)
    const started = owner ? owner.obtain(needed, slot) : undefined
    if (started?.starting) (slot.waitsFor ??= []).push(started)
  }
}

function construct(slot: Slot, inputs: unknown[], extra: Extra): Pending {
  const stop = slot.store.runtime.time?.('start', slot)
  if (!stop) return constructUntimed(slot, inputs, extra)
  let work: Pending
  try {
    return (work = constructUntimed(slot, inputs, extra)?.finally(stop))
  } finally {
    if (!work) stop()
  }
}

function constructUntimed(slot: Slot, inputs: unknown[], extra: Extra): Pending {
  const { runtime, scope } = slot.store
  if (scope === runtime.graph.swapScope) return followRecipe(slot, inputs, extra)
  return constructOutside(slot, inputs, extra)
}

function constructOutside(slot: Slot, inputs: unknown[], extra: Extra): Pending {
  const { runtime, scope } = slot.store
  const outer = runtime.constructing
  runtime.constructing = slot
  try {
    if (!runtime.aroundLongerLived || slot.plan.definition.recipe.kind === 'value')
      return followRecipe(slot, inputs, extra)
    return runtime.inLifeOf(scope, () => followRecipe(slot, inputs, extra))
  } finally {
    runtime.constructing = outer
  }
}

function followRecipe(slot: Slot, inputs: unknown[], extra: Extra): Pending {
  const { fields, definition } = slot.plan
  const { recipe } = definition
  if (recipe.kind === 'value') {
    const value = recipe.read(slot)
    return start(slot, value, definition.dispose === true ? lifecycleOfObject(value) : undefined, [])
  }
  const fieldValues = fields.length > 0 ? inputs.splice(-fields.length) : inputs
  const args = extra ? [...inputs, ...extra] : inputs
  if (recipe.kind === 'class') {
    const instance = instantiate(recipe.type as Constructor, args)
    for (let index = 0; index < fields.length; index++) (fields[index] as Member).write(instance, fieldValues[index])
    recipe.constructed?.(instance, slot)
    const lifecycle = (slot.plan.lifecycle ??= lifecycleOf(recipe.type))
    return start(slot, instance, lifecycle, lifecycle.start)
  }
  return callFactory(slot, recipe, args)
}

function callFactory(slot: Slot, recipe: Recipe & { kind: 'factory' }, args: unknown[]): Pending {
  const adopt = (made: unknown): Pending => {
    // A factory that hands on another bean must not start or dispose it a second time.
    const isBorrowed =
      recipe.borrows || recipe.isPlumbing || args.includes(made) || slot.store.runtime.managed.has(made as object)
    const lifecycle = isBorrowed ? undefined : lifecycleOfObject(made)
    return start(slot, made, lifecycle, lifecycle?.start ?? [])
  }
  const made = recipe.create(args, slot)
  if (!types.isPromise(made)) return adopt(made)
  slot.plan.returnsPromise = true
  return made.then(adopt)
}

/** Spreading is several times slower than passing the usual few arguments one by one. */
function instantiate(Type: Constructor, args: readonly unknown[]): object {
  switch (args.length) {
    case 0:
      return new Type()
    case 1:
      return new Type(args[0])
    case 2:
      return new Type(args[0], args[1])
    case 3:
      return new Type(args[0], args[1], args[2])
    default:
      return new Type(...args)
  }
}

function start(slot: Slot, instance: unknown, lifecycle: Lifecycle | undefined, steps: readonly Member[]): Pending {
  slot.instance = instance
  slot.disposers ??= disposersOf(instance, slot.plan.definition, lifecycle)
  if (lifecycle && (slot.disposers || steps.length > 0) && Object(instance) === instance) {
    slot.store.runtime.managed.add(instance as object)
  }
  return steps.length > 0 ? runStartMethods(slot, steps, 0) : finish(slot)
}

function runStartMethods(slot: Slot, steps: readonly Member[], from: number): Pending {
  const { instance } = slot
  for (let index = from; index < steps.length; index++) {
    const result = ((steps[index] as Member).read(instance) as Method).call(instance)
    if (isAwaitable(result, instance))
      return Promise.resolve(result).then(() => runStartMethods(slot, steps, index + 1))
  }
  return finish(slot)
}

function finish(slot: Slot): undefined {
  const { plan, store } = slot
  if (store.closed) throw store.closedError(plan)
  slot.value = store.runtime.graph.processors.length > 0 ? postProcess(slot) : slot.instance
  if (plan.definition.reset) enlistForResets(slot)
  slot.ready = true
  if (plan.isProxied) checkShape(plan, slot.value, plan.definition.shape)
  if (plan.scope) slot.requester = undefined
  else if (store.runtime.observe) (store.prototypes ??= []).push(slot)
  if (slot.disposers) store.disposables.push(slot)
  store.runtime.observe?.(slot)
}

function postProcess({ plan, store, instance }: Slot): unknown {
  const { provide, name, recipe, internal } = plan.definition
  if (recipe.kind === 'value' || internal) return instance
  const info = { key: provide as Key, name, scope: plan.scope?.name ?? 'prototype' }
  return store.runtime.graph.processors.reduce((bean: unknown, process) => {
    const replacement = process(bean, info)
    if (types.isPromise(replacement)) throw new TypeError('a post-processor returned a promise, but cannot be async')
    return replacement ?? bean
  }, instance)
}

function track(slot: Slot, work: Promise<void>): void {
  const { starting, startClocks } = slot.store.runtime
  starting.add(slot)
  slot.starting = work.then(
    () => {
      starting.delete(slot)
      slot.starting = undefined
      // A service that has waited for its database gets the whole limit too. Prototypes could prolong it for ever.
      if (slot.plan.scope) for (const clock of startClocks) clock.refresh()
    },
    async (error: unknown) => {
      const failure = abandon(slot, error)
      if (slot.store.closed) await disposeLate(slot)
      starting.delete(slot)
      throw failure
    },
  )
  // Whoever asked may have given up waiting, and an unhandled rejection would fail some other scenario.
  slot.starting.catch(() => {})
}

/** Forgets a bean that failed, so that the next request tries again. What it had built is still disposed. */
function abandon(slot: Slot, error: unknown): unknown {
  const { plan, store } = slot
  store.slots.remove(slot)
  if (slot.disposers && !store.closed) store.disposables.push(slot)
  const failure = error instanceof ScenarioScopeError ? error : creationError(slot, error)
  if (plan.scope && !store.parent) sharedFailures.add(failure)
  return failure
}

function creationError(slot: Slot, error: unknown): BeanCreationError {
  const failure = new BeanCreationError(
    `${slot.plan} could not be built: ${describeError(error)}\nPath: ${slot.path().join(' -> ')}`,
    `correct what the constructor, factory or @PostConstruct method of ${slot.plan.label} throws.`,
    { cause: error },
  )
  return borrowStack(failure, error)
}

function lifecycleOfObject(instance: unknown): Lifecycle {
  return lifecycleOf((instance as object | undefined)?.constructor)
}
