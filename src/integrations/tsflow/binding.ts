// cucumber-tsflow's classes as scenario beans. It builds any class that it is asked for, so here asking declares one.
import { definitionOf, type Definition } from '../../container/declare/definition'
import { classDecorator } from '../../container/declare/decorators/dialects'
import { ownMembers } from '../../container/declare/decorators/inheritance'
import type { Class } from '../../container/declare/keys'
import { declareBean } from '../../container/declare/registry'
import { addBeanNow } from '../../container/resolve/amendments'
import { defineGlue } from '../../cucumber/glue/define-glue'
import { glueOf, type GlueNote } from '../../cucumber/glue/glue'
import { storeOfWorld } from '../../cucumber/glue/world'
import { SetupError } from '../../cucumber/adapter/errors'
import { install, latestSupportCode } from '../../cucumber/lifecycle/hooks/install'
import { CallSite } from '../../platform/source/call-site'

/** A class that a binding can ask for. */
export type ContextType = new (...args: never) => unknown

/** The context types of each bound class. `binding` may be called again for a class, to change them. */
const contextTypesOf = new WeakMap<Class, unknown[]>()

/** Makes a class a scenario bean whose constructor receives the scenario's instance of each context type. */
export function binding(
  contextTypes: readonly ContextType[] = [],
): (type: ContextType, context?: { readonly kind: 'class' }) => void {
  const site = new CallSite(binding)
  install()
  return classDecorator('@binding', site, (type) => {
    for (const context of contextTypes) if (typeof context === 'function') declareBean(contextDefinition(context, site))
    const known = contextTypesOf.get(type)
    if (known) {
      known.splice(0, Infinity, ...contextTypes)
      return
    }
    const inject = [...contextTypes]
    contextTypesOf.set(type, inject)
    const definition = scenarioDefinition(type, inject, site)
    declareBean(definition, type)
    // cucumber-tsflow defines the static members first.
    const members = ownMembers<GlueNote>(type, 'glue').toSorted(
      (one, other) => Number(other.isStatic) - Number(one.isStatic),
    )
    for (const member of members) {
      const glue = glueOf(type, definition, member)
      const isRunHook = member.note.kind === 'BeforeAll' || member.note.kind === 'AfterAll'
      // cucumber-tsflow calls a run hook with no instance and no arguments.
      defineGlue(isRunHook ? { ...glue, arity: 0, receiver: glue.receiver ?? (type.prototype as object) } : glue)
    }
  })
}

/** The scenario's instance of a class, for a plain function step. */
export function getBindingFromWorld<T extends ContextType>(world: object, contextType: T): InstanceType<T> {
  if (!latestSupportCode()) {
    throw new SetupError(
      'getBindingFromWorld was called in a suite that has no @binding class, so no scenario has a scope.',
      'call ensureWorldIsInitialized() at the top of a support file.',
    )
  }
  const store = storeOfWorld(world)
  if (!store.runtime.graph.has(contextType)) {
    addBeanNow(store, contextDefinition(contextType, new CallSite(getBindingFromWorld)))
  }
  return store.get(contextType as Class) as InstanceType<T>
}

/** Adds the library's hooks, for a suite that uses `getBindingFromWorld` and has no binding class. */
export function ensureWorldIsInitialized(): void {
  install()
}

/** Gives way to a `@binding` or `@Component` on the same class, which is how old and new classes share beans. */
function contextDefinition(type: Class, site: CallSite): Definition {
  return { ...scenarioDefinition(type, [], site), fallback: true }
}

function scenarioDefinition(type: Class, inject: readonly unknown[], site: CallSite): Definition {
  return definitionOf(type, { kind: 'class', type, inject, unchecked: true }, { scope: 'scenario', dispose }, site)
}

function dispose(instance: { dispose?: unknown }): unknown {
  return typeof instance.dispose === 'function' ? instance.dispose() : undefined
}
