// Declares beans and post-processors without decorators.
import { CallSite } from '../../platform/call-site'
import { DefinitionError } from '../errors'
import {
  BEAN_RULES,
  definitionOf,
  DISPOSER,
  type BeanOptions,
  type Definition,
  type Disposer,
  type PostProcessor,
  type Recipe,
} from './definition'
import type { Injectable, InjectedArguments } from './dependencies'
import { isKey, nameOf, type Class, type Key } from './keys'
import { ANYTHING, checkOptions, FUNCTION, LIST, type Rules } from './options'
import { declare, declareBean, type Declaration } from './registry'

/** Where an instance comes from: exactly one of `useClass`, `useFactory` and `useValue`. */
export type BeanSource<T, D extends readonly Injectable[] = readonly []> = { dispose?: Disposer<T> } & (
  | { useClass: new (...args: [...InjectedArguments<D>, ...never[]]) => T; inject?: D }
  | { useFactory: (...args: [...InjectedArguments<D>, ...never[]]) => T | Promise<T>; inject?: D }
  | { useValue: T }
)

/** The argument of `defineBean`. */
export type BeanSpec<T, D extends readonly Injectable[] = readonly []> = BeanOptions & {
  provide: Key<T>
} & BeanSource<NoInfer<T>, D>

/** @internal */
export interface UncheckedSpec extends BeanOptions {
  provide?: unknown
  useClass?: unknown
  useFactory?: (...args: never) => unknown
  useValue?: unknown
  inject?: readonly unknown[]
  dispose?: Disposer<never>
}

/** @internal */
export const SOURCE_RULES: Rules = {
  useClass: FUNCTION,
  useFactory: FUNCTION,
  useValue: ANYTHING,
  inject: LIST,
  dispose: DISPOSER,
}

/** Declares a bean: a singleton unless told otherwise. */
export function defineBean<T, const D extends readonly Injectable[] = readonly []>(spec: BeanSpec<T, D>): Declaration {
  return declareBean(specDefinition(spec as UncheckedSpec, new CallSite(defineBean)))
}

/** Declares a post-processor. Several run in order of declaration. */
export function definePostProcessor(process: PostProcessor): Declaration {
  if (typeof process !== 'function') {
    throw new DefinitionError('definePostProcessor takes a function.', 'write definePostProcessor((bean) => ...).')
  }
  return declare({ kind: 'processor', process })
}

/** @internal */
export function specDefinition(spec: UncheckedSpec, site: CallSite): Definition {
  checkOptions('defineBean', site, spec, { provide: ANYTHING, ...SOURCE_RULES, ...BEAN_RULES })
  const { provide, useValue, scope = 'singleton' } = spec
  if ('useValue' in spec && scope !== 'singleton' && Object(useValue) === useValue) {
    throw new DefinitionError(
      `${nameOf(provide)} has the scope "${scope}", but useValue would share one object between scopes (${site}).`,
      'use useFactory to make a fresh one each time, or remove the scope.',
    )
  }
  return definitionOf(provide, recipeOf(provide, spec, site), spec, site)
}

/** @internal */
export function recipeOf(provide: unknown, spec: UncheckedSpec, site: CallSite): Recipe {
  const { useClass, useFactory, useValue, inject } = spec
  const given = ['useClass', 'useFactory', 'useValue'].filter((source) => source in spec)
  if (given.length !== 1 || (inject && 'useValue' in spec)) {
    throw new DefinitionError(
      `${isKey(provide) ? nameOf(provide) : 'A bean'} does not have exactly one source (${site}).`,
      'give useClass or useFactory, each with an optional inject list, or useValue alone.',
    )
  }
  if ('useValue' in spec) return { kind: 'value', isPrimitive: Object(useValue) !== useValue, read: () => useValue }
  if (!useFactory) return { kind: 'class', type: useClass as Class, inject }
  return {
    kind: 'factory',
    inject: inject ?? [],
    declared: useFactory,
    create: (args) => useFactory(...(args as never)),
  }
}
