// Declares beans, their injected fields and their lifecycle with decorators.
import { CallSite } from '../../../platform/source/call-site'
import { DefinitionError } from '../../errors'
import { BEAN_RULES, definitionOf, type BeanOptions, type ResetOption } from '../definition'
import type { Injectable, InjectedArguments } from '../dependencies'
import { classDecorator, memberDecorator, type DecoratesMethod } from './dialects'
import { allMembers } from './inheritance'
import type { Member, Note } from './member'
import { checkOptions, warnOfBareDecorator } from '../options'
import { declareBean } from '../registry'

/** A class decorator, standard or experimental, for a class whose constructor takes `Args`. */
export type DecoratesClass<Args extends readonly unknown[] = never> = <C extends new (...args: Args) => object>(
  type: C &
    ([Args] extends [never]
      ? unknown
      : Args['length'] extends ConstructorParameters<C>['length']
        ? unknown
        : 'the inject list is longer than the constructor'),
  context?: { readonly kind: 'class' },
) => void

/** A class decorator for a prototype, whose constructor may take run-time arguments after `Args`. */
export type DecoratesPrototype<Args extends readonly unknown[]> = (
  type: new (...args: [...Args, ...never[]]) => object,
  context?: { readonly kind: 'class' },
) => void

/** A decorator for a field that can hold a `T`. With `experimentalDecorators`, it also fits a constructor parameter. */
export interface DecoratesField<T> {
  /** The form that the compiler calls with `experimentalDecorators`. */
  (target: object, key: string | symbol | undefined, position?: number): void
  /** The form that the compiler calls for a standard decorator. */
  <Holder>(value: unknown, context: { readonly access: { set: (holder: Holder, value: T) => void } }): void
}

/** @internal */
export interface InjectNote extends Note {
  readonly role: 'inject'
  readonly dependency: unknown
}

/** Declares a class as a bean that is built anew for each use. A `provider` may pass it further arguments. */
export function Component<const D extends readonly Injectable[]>(
  options: BeanOptions & ResetOption<never> & { scope: 'prototype'; inject: D },
): DecoratesPrototype<InjectedArguments<D>>
/**
 * Declares a class as a bean, whose constructor gets the beans in `inject`. Without a `scope`, each worker has one
 * instance, which its scenarios share.
 *
 * @example
 * ```ts
 * import { Component, StoryContext } from 'cucumber-scenario-scope'
 *
 * @Component({ scope: 'scenario', inject: [StoryContext] })
 * export class Checkout {
 *   constructor(private readonly story: StoryContext) {}
 * }
 * ```
 */
export function Component<const D extends readonly Injectable[]>(
  options: BeanOptions & ResetOption<never> & { inject: D },
): DecoratesClass<InjectedArguments<D>>
/**
 * Declares a class as a bean: an object that the library builds for the steps and beans that ask for it. Without a
 * `scope`, each worker has one instance, which its scenarios share.
 */
export function Component(options?: BeanOptions & ResetOption<never> & { inject?: undefined }): DecoratesClass
export function Component(options: BeanOptions & ResetOption<never> & { inject?: readonly unknown[] } = {}): unknown {
  const site = new CallSite(Component)
  checkOptions('@Component', site, options, BEAN_RULES)
  return classDecorator('@Component', site, (type) => {
    const definition = definitionOf(type, { kind: 'class', type, inject: options.inject }, options, site)
    declareBean(definition, type)
    for (const member of allMembers(type, 'glue')) member.note.adopt?.(type, definition, member)
  })
}

/** Injects a field after the constructor has run, or names the dependency of a constructor parameter. */
export function Inject<T>(dependency: Injectable<T>): DecoratesField<T> {
  const note: InjectNote = { role: 'inject', decorator: '@Inject', site: new CallSite(Inject), dependency }
  return memberDecorator(note, ['field', 'parameter'], refuseStatic)
}

/** Runs once the bean's fields are injected. Whoever needs the bean waits for the promise it returns. */
export function PostConstruct(): DecoratesMethod
export function PostConstruct(...decorated: unknown[]): DecoratesMethod {
  if (decorated.length > 1) warnOfBareDecorator('@PostConstruct')
  const note = { role: 'start', decorator: '@PostConstruct', site: new CallSite(PostConstruct) }
  return memberDecorator(note, ['method'], refuseStatic)
}

/** Runs, and is awaited, when the scope that owns the bean closes. */
export function PreDestroy(): DecoratesMethod
export function PreDestroy(...decorated: unknown[]): DecoratesMethod {
  if (decorated.length > 1) warnOfBareDecorator('@PreDestroy')
  const note = { role: 'stop', decorator: '@PreDestroy', site: new CallSite(PreDestroy) }
  return memberDecorator(note, ['method'], refuseStatic)
}

/** @internal */
export function refuseStatic({ isStatic, key, note }: Member): void {
  if (!isStatic) return
  throw new DefinitionError(
    `${note.decorator} is on the static member ${String(key)}, which no scope owns (${note.site}).`,
    'remove "static".',
  )
}
