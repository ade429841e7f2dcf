import { defineBean, token } from 'cucumber-scenario-scope/container'
import { suite } from './helpers'

/** The proxy that a singleton gets of a scenario bean. */
export function proxied(source) {
  const [provide, HOLDER] = [source.provide ?? source.useClass ?? token('Target'), token('holder')]
  defineBean({ provide, scope: 'scenario', ...source })
  defineBean({ provide: HOLDER, inject: [provide], useFactory: (proxy) => ({ proxy }) })
  const { root, scenario } = suite()
  return { proxy: root.get(HOLDER).proxy, scenario, root }
}
