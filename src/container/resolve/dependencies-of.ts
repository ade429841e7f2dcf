// Lets an integration ask what a bean rests on, without building anything.
import type { Container } from '../declare/container'
import type { BeanInfo } from '../declare/definition'
import type { Injectable } from '../declare/dependencies'
import type { Key } from '../declare/keys'
import { linksOf } from '../plan/plan'
import { reachedFrom } from '../plan/reach'
import type { Store } from './store'

/**
 * The beans that `dependency` selects, and all the beans that those depend on, however indirectly.
 * It builds nothing.
 *
 * @example
 * ```ts
 * import { createContainer, defineBean, dependenciesOf } from 'cucumber-scenario-scope/container'
 *
 * const prices = defineBean({ scope: 'worker', useFactory: () => new Map<string, number>() })
 * const till = defineBean({ scope: 'scenario', inject: [prices], useFactory: (prices) => ({ prices }) })
 *
 * console.log(dependenciesOf(createContainer(), till).map(({ key }) => key.name)) // till, prices
 * ```
 */
export function dependenciesOf(container: Container, dependency: Injectable): BeanInfo[] {
  const edge = (container as Store).runtime.graph.edgeFor(dependency, 'dependenciesOf()')
  const plans = linksOf(edge).flatMap(({ target }) => [...reachedFrom(target)])
  return [...new Set(plans.map((plan) => plan.standsInFor ?? plan))].map(({ definition, scope }) => ({
    key: definition.provide as Key,
    name: definition.name,
    scope: scope?.name ?? 'prototype',
  }))
}
