// Factory classes: `@Configuration` and its `@Bean` methods.
import { AsyncLocalStorage } from 'node:async_hooks'
import { types } from 'node:util'
import { CallSite } from '../../../platform/source/call-site'
import { DefinitionError } from '../../errors'
import { refuseStatic, type DecoratesClass } from './decorators'
import {
  BEAN_RULES,
  definitionOf,
  DISPOSER,
  type BeanOptions,
  type Construction,
  type Definition,
  type Disposer,
  type ResetOption,
} from '../definition'
import type { Injectable, InjectedArguments } from '../dependencies'
import { classDecorator, memberDecorator } from './dialects'
import { allMembers, methodOf } from './inheritance'
import type { Class, Key } from '../keys'
import type { Member, Note } from './member'
import { ANYTHING, checkOptions, LIST, TEXTS } from '../options'
import { declareBean, registry } from '../registry'

/** A method decorator, standard or experimental, for a method that takes `Args` and makes a `T`. */
export interface DecoratesFactory<T, Args extends readonly unknown[]> {
  /** The form that the compiler calls with `experimentalDecorators`. */
  <M extends (...args: [...Args, ...never[]]) => T | Promise<T>>(
    target: object,
    key: string | symbol,
    descriptor: TypedPropertyDescriptor<M>,
  ): void
  /** The form that the compiler calls for a standard decorator. */
  (method: (...args: [...Args, ...never[]]) => T | Promise<T>, context: { readonly kind: 'method' }): void
}

interface BeanNote extends Note {
  readonly role: 'bean'
  readonly options: BeanOptions &
    ResetOption<never> & { provide?: unknown; inject?: readonly unknown[]; dispose?: Disposer<never> }
}

// Tells a @Bean method which bean is calling it, across awaits. On Node 20 an enabled AsyncLocalStorage slows every
// promise in the process, so it is on only while a factory runs.
const callers = { storage: new AsyncLocalStorage<Construction>(), running: 0 }

/** Declares a class whose `@Bean` methods make beans, and whose constructor gets the beans in `inject`. */
export function Configuration<const D extends readonly Injectable[]>(options: {
  inject: D
  profile?: string | readonly string[]
}): DecoratesClass<InjectedArguments<D>>
/**
 * Declares a class whose `@Bean` methods make beans. Each worker has one instance of it. A `profile` applies to all of
 * its beans.
 */
export function Configuration(options?: { inject?: undefined; profile?: string | readonly string[] }): DecoratesClass
export function Configuration(options: Pick<BeanNote['options'], 'inject' | 'profile'> = {}): unknown {
  const site = new CallSite(Configuration)
  checkOptions('@Configuration', site, options, { inject: LIST, profile: TEXTS })
  return classDecorator('@Configuration', site, (type) => {
    const members = allMembers<BeanNote>(type, 'bean')
    const constructed = (instance: object, construction: Construction): void => {
      for (const [member, definition] of factories) routeThroughContainer(instance, member, definition, construction)
    }
    const configuration = definitionOf(
      type,
      { kind: 'class', type, inject: options.inject, constructed },
      options,
      site,
    )
    const factories = members.map((member) => [member, factoryDefinition(type, member, configuration)] as const)
    for (const member of members) registry.unclaimed.delete(member)
    declareBean(configuration, type)
    for (const [, definition] of factories) declareBean(definition, type)
  })
}

/** Declares a method of a `@Configuration` class as the factory of a bean, named after the method by default. */
export function Bean<T = unknown, const D extends readonly Injectable[] = readonly []>(
  options?: BeanOptions & ResetOption<NoInfer<T>> & { provide?: Key<T>; inject?: D; dispose?: Disposer<NoInfer<T>> },
): DecoratesFactory<T, InjectedArguments<D>>
export function Bean(options: BeanNote['options'] = {}): unknown {
  const site = new CallSite(Bean)
  checkOptions('@Bean', site, options, { provide: ANYTHING, ...BEAN_RULES, dispose: DISPOSER })
  return memberDecorator<BeanNote>({ role: 'bean', decorator: '@Bean', site, options }, ['method'], (member) => {
    refuseStatic(member)
    if (String(member.key).startsWith('#')) {
      throw new DefinitionError(
        `Calls to the private @Bean method ${String(member.key)} could not go through the container (${site}).`,
        'remove the # from its name.',
      )
    }
    registry.unclaimed.set(member, '@Configuration()')
  })
}

function factoryDefinition(type: Class, member: Member<BeanNote>, parent: Definition): Definition {
  const { options, site } = member.note
  const method = methodOf(type, member)
  const emitted = (name: string): unknown => Reflect.getMetadata(name, type.prototype as object, String(member.key))
  const returned = emitted('design:returntype')
  const provide = 'provide' in options || returned === Object || returned === Promise ? options.provide : returned
  const recipe = {
    kind: 'factory',
    inject: [type],
    declared: method,
    parameters: { listed: options.inject, emitted: emitted('design:paramtypes') as unknown[] | undefined },
    create: ([configuration, ...args]: unknown[], construction: Construction) =>
      asCaller(construction, () => method.apply(configuration, args)),
  } as const
  const definition = definitionOf(provide, recipe, { name: String(member.key), ...options }, site)
  return { ...definition, parent, label: provide ? definition.label : `${type.name}.${String(member.key)}` }
}

function asCaller(construction: Construction, factory: () => unknown): unknown {
  const finished = (): void => {
    callers.running--
    if (callers.running === 0) callers.storage.disable()
  }
  let result: unknown
  callers.running++
  try {
    result = callers.storage.run(construction, factory)
    return result
  } finally {
    if (types.isPromise(result)) result.then(finished, finished)
    else finished()
  }
}

function routeThroughContainer(
  instance: object,
  member: Member,
  definition: Definition,
  configuration: Construction,
): void {
  const value = (...args: unknown[]): unknown => {
    const caller = callers.storage.getStore()
    return (caller && !caller.ready ? caller : configuration).callBeanMethod(definition, args)
  }
  Object.defineProperty(instance, member.key, { value, configurable: true, writable: true })
}
