// Declares a pool. One that creates its resources is two beans: the pool, a singleton, and the lease, which lives as long as its scenario.
import {
  BEAN_RULES,
  definitionOf,
  LOCK_RULES,
  type BeanOptions,
  type Construction,
  type Definition,
  type Recipe,
} from '../../container/declare/definition'
import type { Dependency, Injectable, InjectedArguments } from '../../container/declare/dependencies'
import { nameOf, token, type Key, type Token } from '../../container/declare/keys'
import {
  ANYTHING,
  checkOptions,
  COUNT,
  DURATION,
  FUNCTION,
  LIST,
  oneOf,
  TEXT,
  TEXTS,
  type Rule,
} from '../../container/declare/options'
import { tokenFor } from '../../container/declare/own-token'
import { declareBeans, type Declaration } from '../../container/declare/registry'
import { DefinitionError } from '../../container/errors'
import { CallSite } from '../../platform/source/call-site'
import { Attempt } from '../../scenario/attempt'
import { ResourcePool, type PoolSettings } from './resource-pool'
import { valuePool } from './value-pool'

/** The argument of `definePool`. */
export interface PoolOptions<T, D extends readonly Injectable[] = readonly []> {
  /** Injecting this key leases a resource. */
  provide: Key<T>
  /** A name by which `named()` selects this pool among several of one type. */
  name?: string
  /** Declares the pool only while a profile is active (`'ci'`), or is not (`'!ci'`). */
  profile?: string | readonly string[]
  /** `scenario`, the default, gives each scenario one lease. `prototype` gives one for each injection. */
  scope?: 'scenario' | 'prototype'
  /** Say so if a resource is a function or an array, so that a proxy of it is one too. */
  shape?: BeanOptions['shape']
  /** A scenario that can reach the pool never runs beside another that holds one of these locks. */
  lock?: BeanOptions['lock']
  /** A scenario that can reach the pool may run beside other readers of these locks, but not beside a writer. */
  readLock?: BeanOptions['readLock']
  /** The arguments of `create`. */
  inject?: D
  /** Makes a resource when none is free. */
  create(...args: InjectedArguments<D>): NoInfer<T> | Promise<NoInfer<T>>
  /** Runs when a resource is given back. If it throws, the resource is destroyed. */
  reset?(resource: NoInfer<T>): unknown
  /** Runs before a resource is lent again. If it returns `false` or throws, the resource is destroyed. */
  validate?(resource: NoInfer<T>): unknown
  /** Closes a resource that the pool no longer keeps. */
  destroy?(resource: NoInfer<T>): unknown
  /** The most resources that one worker may have. The default is 10. */
  max?: number
  /**
   * How long to wait for a free resource, in milliseconds. The default is 4,000, which is below Cucumber's step
   * timeout, so that the failure names the holders.
   */
  acquireTimeout?: number
}

/** The argument of `definePool` for a fixed list, of which no two running scenarios hold the same value. */
export interface ValuePoolOptions<T> extends Pick<PoolOptions<T>, 'name' | 'profile' | 'lock' | 'readLock'> {
  /** A list, or a `value()` that is one. */
  values: readonly T[] | Dependency<readonly T[]>
}

/** The argument of `definePool` for a pool that is known by the token which that returns. */
export interface OwnTokenPoolOptions<T, D extends readonly Injectable[] = readonly []> extends Omit<
  PoolOptions<T, D>,
  'provide' | 'create'
> {
  /** Leave this out: `definePool` returns the token. */
  provide?: never
  /** Makes a resource when none is free. Its result gives the token its type. */
  create(...args: InjectedArguments<D>): T | Promise<T>
}

const VALUE_RULES = { ...LOCK_RULES, provide: ANYTHING, name: TEXT, profile: TEXTS, values: ANYTHING }
const RULES = {
  ...{ shape: BEAN_RULES.shape as Rule, ...LOCK_RULES },
  ...{ provide: ANYTHING, name: TEXT, profile: TEXTS, scope: oneOf('scenario', 'prototype'), inject: LIST },
  ...{ create: FUNCTION, reset: FUNCTION, validate: FUNCTION, destroy: FUNCTION, max: COUNT, acquireTimeout: DURATION },
}

/**
 * Declares a fixed list of values, such as test accounts. Each scenario that needs one holds a value that no other
 * running scenario has. Returns the value's token.
 *
 * @example
 * ```ts
 * import { stepsWith } from 'cucumber-scenario-scope'
 * import { definePool } from 'cucumber-scenario-scope/pool'
 *
 * const account = definePool({ values: [{ user: 'ada' }, { user: 'alan' }] })
 *
 * export const { Given, When, Then } = stepsWith({ account })
 * ```
 */
export function definePool<T>(options: ValuePoolOptions<T> & { provide?: never }): Token<T>
/** Declares a bean that scenarios lease from a pool and give back when they end. Returns its token. */
export function definePool<T, const D extends readonly Injectable[] = readonly []>(
  options: OwnTokenPoolOptions<T, D>,
): Token<T>
/** Declares a fixed list of values, of which a scenario gets one by asking for the key in `provide`. */
export function definePool<T>(options: ValuePoolOptions<NoInfer<T>> & { provide: Key<T> }): Declaration
/** Declares a pool of resources, of which a scenario leases one by asking for the key in `provide`. */
export function definePool<T, const D extends readonly Injectable[] = readonly []>(
  options: PoolOptions<T, D>,
): Declaration
export function definePool(options: object): unknown {
  const site = new CallSite(definePool)
  const hasValues = Object(options) === options && 'values' in options
  checkOptions(hasValues ? 'definePool with values' : 'definePool', site, options, hasValues ? VALUE_RULES : RULES)
  const own = 'provide' in options ? undefined : tokenFor(site)
  const provide = own ?? (options as PoolOptions<unknown>).provide
  const definitions = hasValues
    ? [valuePool(provide, options.values, options as BeanOptions, site)]
    : resourcePool(provide, options as PoolOptions<unknown>, site)
  return declareBeans(definitions, own)
}

function resourcePool(provide: Key, options: PoolOptions<unknown>, site: CallSite): Definition[] {
  const { name, profile, scope = 'scenario', inject = [], create, max = 10, acquireTimeout = 4000 } = options
  const label = nameOf(provide)
  if (!create)
    throw new DefinitionError(
      `The pool of ${label} has no create (${site}).`,
      'give a function that makes one, or a list of values.',
    )
  const { reset, validate, destroy } = options as Pick<PoolSettings, 'reset' | 'validate' | 'destroy'>

  const { shape, lock, readLock } = options
  const POOL = token<ResourcePool>(`the pool of ${label}`)
  const makePool = (args: unknown[], { disposeTimeout }: Construction): ResourcePool =>
    new ResourcePool({
      ...{ label, max, acquireTimeout, reset, validate, destroy },
      create: () => create(...(args as [])),
      // Half of the disposer's time, so that a resource whose reset hangs can still be destroyed.
      resetTimeout: disposeTimeout / 2,
    })
  const poolRecipe: Recipe = { kind: 'factory', inject, declared: create, create: makePool }
  const leaseRecipe: Recipe = { kind: 'factory', inject: [POOL], declared: asyncFactory, create: lease, borrows: true }
  return [
    { ...definitionOf(POOL, poolRecipe, { profile, mutable: true, dispose: 'drain' }, site), internal: true },
    definitionOf(provide, leaseRecipe, { scope, name, profile, shape, lock, readLock }, site),
  ]
}

/** Tells the container that a lease is always asynchronous. */
async function asyncFactory(): Promise<void> {}

/** Pool work runs outside the scenario's async context, because a resource's sockets and timers outlive the lease. */
async function lease([injected]: unknown[], construction: Construction): Promise<unknown> {
  const pool = injected as ResourcePool
  const { subject, label } = construction.owner
  const pooled = await construction.outside(() => pool.lease(`${construction.path().join(' -> ')} in ${label}`))
  const wasInterrupted = (): boolean => subject instanceof Attempt && subject.wasInterrupted
  construction.disposers = [(): Promise<void> => construction.outside(() => pool.giveBack(pooled, wasInterrupted()))]
  return pooled.resource
}
