// How users add a scope of their own.
import { CallSite } from '../../platform/source/call-site'
import { DefinitionError } from '../errors'
import { isKey, type Key } from './keys'
import { checkOptions, TEXT } from './options'
import { declare, type Declaration } from './registry'
import type { Scope } from './scope'

const BUILT_IN = ['singleton', 'prototype', 'feature', 'scenario']

/**
 * Adds a scope. Give a `Scope`, or the key of a worker's bean that is one, or the name of another scope to make this
 * name mean that one. `within` names a scope that always outlives this one.
 */
export function registerScope(
  name: string,
  scope: Scope | Key<Scope> | string,
  options: { within?: string } = {},
): Declaration {
  const site = new CallSite(registerScope)
  checkOptions('registerScope', site, options, { within: TEXT })
  if (!TEXT.accepts(name) || BUILT_IN.includes(name)) {
    throw new DefinitionError(
      `A scope cannot be named ${JSON.stringify(name)} (${site}).`,
      `choose a name other than ${BUILT_IN.join(', ')}.`,
    )
  }
  if (typeof scope === 'string' && !options.within) {
    return declare({ kind: 'scope', name, source: { aliasOf: scope }, site })
  }
  if (typeof scope === 'string' || !(isKey(scope) || typeof scope?.current === 'function')) {
    throw new DefinitionError(
      `The scope "${name}" has no usable implementation (${site}).`,
      'give an object with a current() method or the class of such a bean, or, without `within`, the name of a scope.',
    )
  }
  return declare({ kind: 'scope', name, source: { scope, within: options.within }, site })
}
