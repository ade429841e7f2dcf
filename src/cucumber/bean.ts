// Beans for code that is not a bean: plain function steps, hooks and transformers.
import { CallSite } from '../container/call-site'
import { requestOf, type Injectable } from '../container/dependencies'
import { ScopeNotActiveError } from '../container/errors'
import type { Graph } from '../container/graph'
import { proxyFor } from '../container/injection'
import { nameOf } from '../container/keys'
import type { Edge } from '../container/plan'
import { createProxy, unwrap } from '../container/proxy'
import { declare } from '../container/registry'
import type { Store } from '../container/store'
import { contextAttempt } from '../scenario/state'
import { install } from './install'
import { state } from './state'

/** A proxy of the bean as the calling scenario sees it. May be made at module level, before any run. */
export function bean<T extends object>(dependency: Injectable<T>): T {
  const { key } = requestOf(dependency)
  const label = nameOf(key ?? 'a dependency')
  if (!state.worker && install()) {
    const site = new CallSite(bean)
    declare({ kind: 'reference', dependency, holder: () => `bean() (${site})` })
  }
  // A prototype has to stay the same object from one call to the next, so each scenario gets one.
  const prototypes = new WeakMap<Store, unknown>()
  let linked: { readonly graph: Graph; readonly edge: Edge } | undefined
  const resolve = (): unknown => {
    const store = currentStore(label)
    const { graph } = store.runtime
    if (linked?.graph !== graph) linked = { graph, edge: graph.edgeFor(dependency, 'bean()') }
    const { edge } = linked
    if (edge.kind !== 'bean') return store.get(dependency)
    if (edge.target.scope) return store.locate(edge, undefined).require()
    if (!prototypes.has(store)) prototypes.set(store, proxyFor(edge, store))
    return unwrap(prototypes.get(store))
  }
  return createProxy({ label, type: key, resolve }) as T
}

function currentStore(label: string): Store {
  const run = state.worker?.run
  const store = (contextAttempt() ?? run?.running)?.store ?? run?.root
  if (store) return store
  throw new ScopeNotActiveError(
    `bean(${label}) was used while no Cucumber run is active.`,
    'keep the proxy in a variable at load time, and use it only in steps and hooks.',
  )
}
