// Declares beans and post-processors without decorators.
import { CallSite } from '../../platform/source/call-site'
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
  type ResetOption,
} from './definition'
import type { Injectable, InjectedArguments } from './dependencies'
import { generatorRecipe } from './generator'
import { isKey, nameOf, type Class, type Key, type Token } from './keys'
import { ANYTHING, checkOptions, FUNCTION, LIST, type Rules } from './options'
import { tokenFor } from './own-token'
import { declare, declareBean, type Declaration } from './registry'

/** Yields a bean once. What follows the `yield` disposes it. */
export type BeanGenerator<T> = Generator<T, unknown, undefined> | AsyncGenerator<T, unknown, undefined>

/** Where an instance comes from: exactly one of `useClass`, `useFactory`, `useGenerator` and `useValue`. */
export type BeanSource<T, D extends readonly Injectable[] = readonly []> = { dispose?: Disposer<T> } & (
  | { useClass: new (...args: [...InjectedArguments<D>, ...never[]]) => T; inject?: D }
  | { useFactory: (...args: [...InjectedArguments<D>, ...never[]]) => T | Promise<T>; inject?: D }
  | { useGenerator: (...args: [...InjectedArguments<D>, ...never[]]) => BeanGenerator<T>; inject?: D }
  | { useValue: T }
)

/** The argument of `defineBean`. */
export type BeanSpec<T, D extends readonly Injectable[] = readonly []> = BeanOptions & {
  provide: Key<T>
} & BeanSource<NoInfer<T>, D> &
  ResetOption<NoInfer<T>>

/** The argument of `defineBean` without `provide`. The bean is known by the token that `defineBean` returns. */
export type OwnTokenBeanSpec<T, D extends readonly Injectable[] = readonly []> = BeanOptions & {
  provide?: never
  scope: NonNullable<BeanOptions['scope']>
} & BeanSource<T, D> &
  ResetOption<T>

/** @internal */
export interface UncheckedSpec extends BeanOptions, ResetOption<never> {
  provide?: unknown
  useClass?: unknown
  useFactory?: (...args: never) => unknown
  useGenerator?: (...args: never) => unknown
  useValue?: unknown
  inject?: readonly unknown[]
  dispose?: Disposer<never>
}

/** @internal */
export const SOURCE_RULES: Rules = {
  useClass: FUNCTION,
  useFactory: FUNCTION,
  useGenerator: FUNCTION,
  useValue: ANYTHING,
  inject: LIST,
  dispose: DISPOSER,
}

// A package such as our `/playwright` declares beans for the user, whose line is the one to show.
const THROUGH_A_HELPER = 3

/**
 * Declares a bean: an object that the library builds when a step first needs it, and disposes when its scope ends.
 * Returns the token by which `stepsWith` and `inject` ask for it.
 *
 * @example
 * ```ts
 * import { mkdtemp, rm } from 'node:fs/promises'
 * import { defineBean, stepsWith } from 'cucumber-scenario-scope'
 *
 * const folder = defineBean({
 *   scope: 'scenario',
 *   async *useGenerator() {
 *     const path = await mkdtemp('downloads-')
 *     yield path
 *     await rm(path, { recursive: true })
 *   },
 * })
 *
 * export const { Given, When, Then } = stepsWith({ folder })
 * ```
 */
export function defineBean<T, const D extends readonly Injectable[] = readonly []>(
  spec: OwnTokenBeanSpec<T, D>,
): Token<T>
/** Declares the bean of the class or token in `provide`. Without a `scope`, each worker has one instance. */
export function defineBean<T, const D extends readonly Injectable[] = readonly []>(spec: BeanSpec<T, D>): Declaration
export function defineBean(given: unknown): unknown {
  const site = new CallSite(defineBean, THROUGH_A_HELPER)
  const spec = given as UncheckedSpec
  // A `provide` that is undefined comes from an import cycle, which the start-up check reports.
  if (typeof spec !== 'object' || spec === null || Array.isArray(spec) || 'provide' in spec)
    return declareBean(specDefinition(spec, site))
  const provide = tokenFor(site)
  const definition = specDefinition({ ...spec, provide }, site)
  requireScope(provide, spec, site)
  return declareBean(definition, provide)
}

/** @internal The default would share one instance between scenarios, which nobody should get by leaving something out. */
export function requireScope({ name }: Token, { scope }: BeanOptions, site: CallSite): void {
  if (scope !== undefined) return
  throw new DefinitionError(
    `${name} has no scope (${site}).`,
    "give scope: 'scenario' for a new one in each scenario, 'worker' for one in each worker, or 'run' for one in all.",
  )
}

/** Declares a function that sees each new bean, and may replace it. Several run in the order of declaration. */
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
  if ('useValue' in spec && scope !== 'singleton' && scope !== 'worker' && Object(useValue) === useValue) {
    throw new DefinitionError(
      `${nameOf(provide)} has the scope "${scope}", but useValue would share one object between scopes (${site}).`,
      'use useFactory to make a fresh one each time, or remove the scope.',
    )
  }
  return definitionOf(provide, recipeOf(provide, spec, site), spec, site)
}

/** @internal */
export function recipeOf(provide: unknown, spec: UncheckedSpec, site: CallSite): Recipe {
  const { useClass, useFactory, useGenerator, useValue, inject } = spec
  const given = ['useClass', 'useFactory', 'useGenerator', 'useValue'].filter((source) => source in spec)
  if (given.length !== 1 || (inject && 'useValue' in spec)) {
    throw new DefinitionError(
      `${isKey(provide) ? nameOf(provide) : 'A bean'} does not have exactly one source (${site}).`,
      'give useClass, useFactory or useGenerator, each with an optional inject list, or useValue alone.',
    )
  }
  if ('useValue' in spec) return { kind: 'value', isPrimitive: Object(useValue) !== useValue, read: () => useValue }
  if (useGenerator && spec.dispose !== undefined) {
    throw new DefinitionError(
      `${nameOf(provide)} has both useGenerator and dispose (${site}).`,
      'clean up after the yield.',
    )
  }
  if (useGenerator) return generatorRecipe(useGenerator, inject ?? [], site)
  if (!useFactory) return { kind: 'class', type: useClass as Class, inject }
  return {
    kind: 'factory',
    inject: inject ?? [],
    declared: useFactory,
    create: (args) => useFactory(...(args as never)),
  }
}
