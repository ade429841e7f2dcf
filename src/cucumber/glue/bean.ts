// Beans for code that is not a bean: plain function steps, hooks and transformers.
import { impliedShape, type BeanOptions, type Definition } from '../../container/declare/definition'
import { requestOf, type Injectable } from '../../container/declare/dependencies'
import { nameOf } from '../../container/declare/keys'
import { declare, registry } from '../../container/declare/registry'
import { ScopeNotActiveError } from '../../container/errors'
import type { Graph } from '../../container/plan/graph'
import type { Edge } from '../../container/plan/plan'
import { proxyFor } from '../../container/resolve/injection'
import { createProxy, unwrap } from '../../container/resolve/proxy/proxy'
import { checkShape } from '../../container/resolve/proxy/warnings'
import type { Store } from '../../container/resolve/store'
import { CallSite } from '../../platform/source/call-site'
import { contextAttempt } from '../../scenario/current-attempt'
import { install } from '../lifecycle/hooks/install'
import { currentRun } from '../lifecycle/run/current-run'

/**
 * Gives a plain Cucumber step a bean. The result is a proxy that finds the calling scenario's instance, so you may keep
 * it at the top of a module.
 *
 * @example
 * ```ts
 * import { Given } from '@cucumber/cucumber'
 * import { bean, StoryContext } from 'cucumber-scenario-scope'
 *
 * const story = bean(StoryContext)
 *
 * Given('a customer {word}', (name: string) => story.put(name, { name }))
 * ```
 */
export function bean<T extends object>(dependency: Injectable<T>): T {
  const { key } = requestOf(dependency)
  const label = nameOf(key ?? 'a dependency')
  const shape = shapeOf(dependency)
  if (install()) {
    const site = new CallSite(bean)
    declare({ kind: 'reference', dependency, shape, holder: () => `bean() (${site})` })
  }
  // A prototype has to stay the same object from one call to the next, so each scenario gets one.
  const prototypes = new WeakMap<Store, unknown>()
  let linked: { readonly graph: Graph; readonly edge: Edge } | undefined
  let hasMetTarget = false
  const resolve = (isProbe?: boolean, member?: string | symbol): unknown => {
    const store = currentStore(label)
    const { graph } = store.runtime
    if (linked?.graph !== graph) linked = { graph, edge: graph.edgeFor(dependency, 'bean()') }
    const { edge } = linked
    if (edge.kind !== 'bean') return store.get(dependency)
    if (edge.target.scope) {
      const instance = (isProbe ? store.locate(edge, undefined) : store.fetch(edge, member)).require()
      if (!hasMetTarget) checkShape(edge.target, instance, shape)
      hasMetTarget = true
      return instance
    }
    if (!prototypes.has(store)) prototypes.set(store, proxyFor(edge, store))
    return unwrap(prototypes.get(store))
  }
  return createProxy({ label, type: key, shape, resolve }) as T
}

/** There is no graph yet at load time, so this goes by what has been declared so far. */
function shapeOf(dependency: Injectable): BeanOptions['shape'] {
  const { key, name, mode } = requestOf(dependency)
  if (mode !== 'one') return mode === 'all' ? 'array' : undefined
  const answers = ({ provide, aliases, name: own }: Definition): boolean =>
    (provide === key || aliases.includes(key)) && (name === undefined || name === own)
  return registry.shaped.find(answers)?.shape ?? impliedShape(key)
}

/** @internal */
export function currentStore(label: string): Store {
  const run = currentRun()
  const host = (run?.runner ?? (run?.context && run.runnerFor(run.context)))?.host
  const store = (contextAttempt() ?? host?.running)?.store ?? host?.root
  if (store) return store
  throw new ScopeNotActiveError(
    `bean(${label}) was used while no Cucumber run is active.`,
    'keep the proxy in a variable at load time, and use it only in steps and hooks.',
  )
}
