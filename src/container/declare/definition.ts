// A bean as it was declared: the options users write, and the one internal form that every way of declaring ends in.
import type { CallSite } from '../../platform/source/call-site'
import { DefinitionError } from '../errors'
import { nameOf, type Class, type Key } from './keys'
import { ANYTHING, FLAG, FUNCTION, LIST, oneOf, rule, TEXT, TEXTS, type Rules } from './options'
import type { Subject } from './subject'

/** The options that every way of declaring a bean shares. */
export interface BeanOptions {
  /**
   * How long one instance lives. `scenario` gives each scenario a new one. `worker` (also called `singleton`) shares
   * one between the scenarios of a worker, `feature` between those of a file, and `run` between all workers.
   * `prototype` gives a new one for each use. Any other name comes from `registerScope`.
   */
  scope?: 'run' | 'worker' | 'singleton' | 'feature' | 'scenario' | 'prototype' | (string & {})
  /** Further classes or tokens that the bean answers to. */
  as?: Key | readonly Key[]
  /** A name by which `named()` selects the bean among several of one type. */
  name?: string
  /** Wins when several beans answer to one key. */
  primary?: boolean
  /**
   * Declares the bean only while a profile is active (`'ci'`), or is not (`'!ci'`). With a list, one match is enough.
   */
  profile?: string | readonly string[]
  /** Builds the bean when its scope opens, instead of on first use. */
  eager?: boolean
  /**
   * Whether other beans get a proxy that finds the current instance, in place of the real object. With the default,
   * `auto`, they do if they outlive it.
   */
  proxy?: 'auto' | 'always' | 'never'
  /** Makes its proxies callable, or arrays. A class that extends `Function` or `Array` implies it. */
  shape?: 'function' | 'array'
  /** A scenario that can reach the bean never runs beside another that holds one of these locks. */
  lock?: string | readonly string[]
  /** A scenario that can reach the bean may run beside other readers of these locks, but not beside a writer. */
  readLock?: string | readonly string[]
  /** Tells the audit that the whole bean, or the listed fields, are meant to change. */
  mutable?: boolean | readonly string[]
  /**
   * Says that starting this bean writes to the beans with a `reset` that it depends on, as a server does to its
   * database. Other beans and steps then get those only after this one has started.
   */
  prepares?: boolean
}

/**
 * Makes a worker's bean fresh after each scenario, without building it again: a function, or the name of one of its
 * methods. If it fails, or takes longer than the `disposeTimeout`, the bean and its holders are built again.
 *
 * @example
 * ```ts
 * import { defineBean } from 'cucumber-scenario-scope'
 *
 * export const cache = defineBean({ scope: 'worker', useFactory: () => new Map<string, string>(), reset: 'clear' })
 * ```
 */
export type Resetter<T> = ((bean: T) => unknown) | string

/** The option `reset`, for a bean of type `T`. */
export interface ResetOption<T> {
  /** Makes a worker's bean fresh after each scenario. Other scopes refuse it. */
  reset?: Resetter<T>
}

/**
 * How to dispose a bean: a function, or the name of one of its methods. `true` uses its own `@PreDestroy` and
 * `Symbol.dispose` methods, which is the default except for `useValue`. `false` leaves it alone.
 */
export type Disposer<T> = ((bean: T) => unknown) | string | boolean

/** What a post-processor is told about a bean. */
export interface BeanInfo {
  /** The class or token that the bean was declared for. */
  readonly key: Key
  /** The `name` that the bean was declared with, if any. */
  readonly name: string | undefined
  /** The name of the bean's scope. */
  readonly scope: string
}

/** Sees each new bean once it has started. What it returns, other than `undefined`, is served in its place. */
export type PostProcessor = (bean: unknown, info: BeanInfo) => unknown

/** @internal One bean on its way to being ready: what a recipe may ask of the container that follows it. */
export interface Construction {
  readonly label: string
  readonly ready: boolean
  /** The container that will own the bean. */
  readonly owner: { readonly label: string; readonly subject: Subject | undefined }
  readonly disposeTimeout: number
  /** Set by a recipe that disposes its bean in its own way. */
  disposers: (() => unknown)[] | undefined
  /** Set by a recipe whose bean can be of some use before it is ready. */
  early: object | undefined
  /** For the recipe of a run bean's stand-in. */
  makeStandIn(): Promise<unknown>
  /** Builds a further bean that belongs to this one, and is disposed with it. Its recipe can inject nothing. */
  buildPart(definition: Definition): Promise<unknown>
  /** The beans being built that led here, outermost first. */
  path(): string[]
  /** Runs `work` in the async context of no scenario. */
  outside<T>(work: () => T): T
  /** What injection would give this bean for a `@Bean` method that it calls. */
  callBeanMethod(definition: Definition, args: readonly unknown[]): unknown
}

/** @internal */
export type Recipe =
  | {
      readonly kind: 'class'
      readonly type: Class
      readonly inject: readonly unknown[] | undefined
      /** Sees the instance before anything else does. */
      readonly constructed?: (instance: object, construction: Construction) => void
      /** Passes `inject` as it stands, however many parameters the constructor has. */
      readonly unchecked?: boolean
    }
  | {
      readonly kind: 'factory'
      readonly inject: readonly unknown[]
      /** The user's function, read for its parameter count and for whether it is `async`. */
      readonly declared: (...args: never) => unknown
      /** For a method: its own parameters, which follow `inject`. */
      readonly parameters?: { readonly listed?: readonly unknown[]; readonly emitted?: readonly unknown[] }
      /** The object belongs to somebody else, so its own lifecycle methods are not run. */
      readonly borrows?: boolean
      /** The library's own, which never waits, takes `inject` as it stands, and borrows. */
      readonly isPlumbing?: boolean
      /** Holds the beans of one function step or hook. */
      readonly isStep?: boolean
      /** Gives a scenario one of the values that are its only input. */
      readonly isValuePool?: boolean
      create(args: unknown[], construction: Construction): unknown
    }
  /** An existing object, served as it is: not started and not post-processed. */
  | {
      readonly kind: 'value'
      readonly isPrimitive?: boolean
      readonly belongsToWorker?: boolean
      read(construction: Construction): unknown
    }

/** @internal */
export interface Definition extends Omit<BeanOptions, 'as'> {
  readonly provide: unknown
  /** From `as`, unchecked: an import cycle leaves `undefined` here for the start-up check to report. */
  readonly aliases: readonly unknown[]
  readonly label: string
  readonly recipe: Recipe
  readonly dispose?: Disposer<never>
  readonly reset?: Resetter<never>
  readonly site: CallSite | string
  /** The `@Configuration` class, whose profile applies too. */
  readonly parent: Definition | undefined
  /** The library's own plumbing, which post-processors do not see. */
  readonly internal: boolean
  /** Gives way to any other definition of the same key. */
  readonly fallback: boolean
}

// A name has to fit into a tag.
const LOCK_NAMES = rule('a name without spaces or @, or a list of such names', (value) =>
  [value].flat().every((name) => typeof name === 'string' && /^[^\s@]+$/.test(name)),
)

/** @internal */
export const LOCK_RULES: Rules = { lock: LOCK_NAMES, readLock: LOCK_NAMES }

/** @internal */
export const RESETTER = rule('a function or a method name', (value) => FUNCTION.accepts(value) || TEXT.accepts(value))

/** @internal */
export const BEAN_RULES: Rules = {
  scope: TEXT,
  inject: LIST,
  as: ANYTHING,
  name: TEXT,
  primary: FLAG,
  profile: TEXTS,
  eager: FLAG,
  proxy: oneOf('auto', 'always', 'never'),
  shape: oneOf('function', 'array'),
  ...LOCK_RULES,
  mutable: rule('true, false or a list of field names', (value) => FLAG.accepts(value) || LIST.accepts(value)),
  reset: RESETTER,
  prepares: FLAG,
}

/** @internal */
export const DISPOSER = rule('a function, a method name, true or false', (value) =>
  ['function', 'string', 'boolean'].includes(typeof value),
)

/** @internal */
export function definitionOf(
  provide: unknown,
  recipe: Recipe,
  options: BeanOptions & ResetOption<never> & { dispose?: Disposer<never> },
  site: CallSite | string,
): Definition {
  const base = nameOf((recipe.kind === 'class' && recipe.type) || provide)
  const label = options.name === undefined ? base : `${base}(${JSON.stringify(options.name)})`
  if (options.eager && options.scope === 'prototype') {
    throw new DefinitionError(
      `${label} is a prototype, which has no scope to start with, so it cannot be eager (${site}).`,
      'remove eager, or give it a scope.',
    )
  }
  // Every field is listed, so that all definitions and their copies have one shape. Node 20 gives each object that is
  // spread and then added to a shape of its own, which makes every bean slower to build the more beans there are.
  return {
    provide,
    label,
    recipe,
    site,
    aliases: Object.hasOwn(options, 'as') ? [options.as].flat() : [],
    scope: options.scope,
    name: options.name,
    primary: options.primary,
    profile: options.profile,
    eager: options.eager,
    proxy: options.proxy,
    shape: options.shape ?? impliedShape(recipe.kind === 'class' ? recipe.type : provide),
    lock: options.lock,
    readLock: options.readLock,
    mutable: options.mutable,
    dispose: options.dispose,
    reset: options.reset,
    prepares: options.prepares,
    parent: undefined,
    internal: false,
    fallback: false,
  } satisfies Record<keyof Definition, unknown>
}

/** @internal */
export function impliedShape(type: unknown): BeanOptions['shape'] {
  const isA = (base: Class): boolean => type === base || (typeof type === 'function' && type.prototype instanceof base)
  return isA(Array) ? 'array' : isA(Function) ? 'function' : undefined
}

/** @internal Stands in for a file and line where the library itself declares something. */
export const BUILT_IN_SITE = 'built in'

/** @internal A bean that the library supplies as it is. */
export function builtInDefinition(
  key: Key,
  read: (construction: Construction) => unknown,
  options: BeanOptions = {},
): Definition {
  return definitionOf(key, { kind: 'value', read }, options, BUILT_IN_SITE)
}
