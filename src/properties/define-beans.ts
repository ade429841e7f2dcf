// Beans that are declared from data, once properties are known.
import { specDefinition, type BeanSpec, type UncheckedSpec } from '../container/declare/bean-spec'
import type { Injectable } from '../container/declare/dependencies'
import { declare, type Declaration } from '../container/declare/registry'
import { DefinitionError } from '../container/errors'
import { CallSite } from '../platform/source/call-site'
import type { Properties } from './reading/properties'

/** Declares one bean, as `defineBean` does, from inside `defineBeans`. */
export type DefineBean = <T, const D extends readonly Injectable[] = readonly []>(spec: BeanSpec<T, D>) => void

/** Declares beans from data. `declareAll` runs at start-up, once properties are known, and must not be async. */
export function defineBeans(declareAll: (define: DefineBean, properties: Properties) => void): Declaration {
  const site = new CallSite(defineBeans)
  const malformed = (): DefinitionError =>
    new DefinitionError(
      `defineBeans needs a synchronous function (${site}).`,
      'write defineBeans((define, properties) => { ... }).',
    )
  if (typeof declareAll !== 'function') throw malformed()
  return declare({
    kind: 'beans',
    definitions(environment) {
      const specs: UncheckedSpec[] = []
      const result: unknown = declareAll((spec) => void specs.push(spec as UncheckedSpec), environment as Properties)
      if (result instanceof Promise) throw malformed()
      return specs.map((spec) => specDefinition(spec, site))
    },
  })
}
