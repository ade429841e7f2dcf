// A bean that is a function from a key to the one instance for that key.
import { CallSite } from '../../platform/source/call-site'
import { DefinitionError } from '../errors'
import { recipeOf, requireScope, type BeanGenerator, type UncheckedSpec } from './bean-spec'
import {
  definitionOf,
  DISPOSER,
  LOCK_RULES,
  RESETTER,
  type BeanOptions,
  type Construction,
  type Disposer,
  type Recipe,
  type ResetOption,
} from './definition'
import type { Injectable, InjectedArguments } from './dependencies'
import type { Token } from './keys'
import { checkOptions, FUNCTION, LIST, TEXT, TEXTS } from './options'
import { tokenFor } from './own-token'
import { declareBean } from './registry'

/** The argument of `defineKeyedBean`. The key follows what is injected. */
export type KeyedBeanSpec<T, D extends readonly Injectable[] = readonly []> = Pick<
  BeanOptions,
  'profile' | 'lock' | 'readLock'
> & {
  scope: NonNullable<BeanOptions['scope']>
  inject?: D
} & ResetOption<T> &
  (
    | { useFactory: (...args: [...InjectedArguments<D>, key: string]) => T | Promise<T>; dispose?: Disposer<T> }
    | { useGenerator: (...args: [...InjectedArguments<D>, key: string]) => BeanGenerator<T> }
  )

type Factory = Recipe & { kind: 'factory' }

const RULES = {
  scope: TEXT,
  profile: TEXTS,
  inject: LIST,
  useFactory: FUNCTION,
  useGenerator: FUNCTION,
  dispose: DISPOSER,
  reset: RESETTER,
  ...LOCK_RULES,
}

/**
 * Declares a bean that has one instance for each key within its scope, such as a session for each user. Returns the
 * token of a function that gives the instance for a key.
 *
 * @example
 * ```ts
 * import { defineKeyedBean, stepsWith } from 'cucumber-scenario-scope'
 *
 * const basketOf = defineKeyedBean({ scope: 'scenario', useFactory: (owner) => ({ owner, items: 0 }) })
 * const { When } = stepsWith({ basketOf })
 *
 * When('{word} adds an item', async ({ basketOf }, name) => (await basketOf(name)).items++)
 * ```
 */
export function defineKeyedBean<T, const D extends readonly Injectable[] = readonly []>(
  spec: KeyedBeanSpec<T, D>,
): Token<(key: string) => Promise<T>> {
  const site = new CallSite(defineKeyedBean)
  checkOptions('defineKeyedBean', site, spec, RULES)
  const provide = tokenFor<(key: string) => Promise<T>>(site)
  const { dispose, reset, inject = [], scope, profile, lock, readLock } = spec as UncheckedSpec
  requireScope(provide, spec, site)
  if ('useFactory' in spec === 'useGenerator' in spec) {
    throw new DefinitionError(
      `${provide.name} does not have exactly one source (${site}).`,
      'give useFactory or useGenerator.',
    )
  }
  const each = recipeOf(provide, spec as UncheckedSpec, site) as Factory
  if (each.declared.length > inject.length + 1) {
    throw new DefinitionError(
      `${provide.name} (${site}) takes ${each.declared.length} arguments, but gets ${inject.length} from its inject list, and the key.`,
      'list one dependency for each parameter before the key.',
    )
  }

  const create = (args: unknown[], construction: Construction): unknown => {
    const instances = new Map<string, Promise<unknown>>()
    return async (key: string): Promise<unknown> => {
      if (typeof key !== 'string')
        throw new DefinitionError(`${provide.name} (${site}) was given a key that is ${typeof key}.`, 'give a string.')
      if (!instances.has(key)) {
        const recipe: Recipe = { ...each, inject: [], create: (_none, part) => each.create([...args, key], part) }
        const building = construction.buildPart(definitionOf(provide, recipe, { name: key, dispose, reset }, site))
        instances.set(key, building)
        // Those who are waiting share the failure, and the next caller tries again.
        building.catch(() => instances.delete(key))
      }
      return instances.get(key)
    }
  }
  const recipe: Recipe = { kind: 'factory', inject, declared: each.declared, isPlumbing: true, create }
  // Each instance has the real reset. This one is there for the start-up check of the scope.
  const ownReset = reset && ((): void => {})
  const options = { scope, profile, lock, readLock, reset: ownReset, shape: 'function', mutable: true } as const
  declareBean({ ...definitionOf(provide, recipe, options, site), internal: true }, provide)
  return provide
}
