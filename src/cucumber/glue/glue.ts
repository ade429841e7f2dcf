// "Glue" is a step, a hook or a parameter type: a decorated method, or a function of `stepsWith`.
import { definitionOf, type BeanOptions, type Definition, type Recipe } from '../../container/declare/definition'
import { memberDecorator } from '../../container/declare/decorators/dialects'
import { methodOf } from '../../container/declare/decorators/inheritance'
import { token, type Class } from '../../container/declare/keys'
import type { Member, Method, Note } from '../../container/declare/decorators/member'
import { rule } from '../../container/declare/options'
import { declareBean, registry } from '../../container/declare/registry'
import type { CallSite } from '../../platform/source/call-site'
import { isVariadic, parameterName } from '../../platform/source/parameters'
import { createStamp } from '../../platform/stamp'
import { install } from '../lifecycle/hooks/install'

export type StepKind = 'Given' | 'When' | 'Then'
export type ScenarioHookKind = 'Before' | 'After' | 'BeforeStep' | 'AfterStep'
export type RunHookKind = 'BeforeAll' | 'AfterAll'
export type GlueKind = StepKind | ScenarioHookKind | RunHookKind | 'ParameterType'

export type Locks = Pick<BeanOptions, 'lock' | 'readLock'>

export interface GlueOptions extends Locks {
  readonly tags?: string | undefined
  readonly timeout?: number | undefined
  readonly name?: string | undefined
  readonly order?: number | undefined
  readonly on?: string | undefined
  readonly inject?: readonly unknown[] | undefined
  readonly wrapperOptions?: unknown
}

export interface GlueNote extends Note {
  readonly role: 'glue'
  readonly kind: GlueKind
  readonly options: GlueOptions
}

/** A decorated method together with the bean that it runs on. */
export interface Glue {
  readonly member: Member<GlueNote>
  readonly definition: Definition
  /** `Class.method` */
  readonly label: string
  /** The method whose parameters count: the declared one, where a decorator has put a catch-all wrapper in its place. */
  readonly signature: Method
  /** `undefined` where only such a wrapper is to be seen, which takes whatever it is given. */
  readonly arity: number | undefined
  /** Those of the class and of the method, combined. */
  readonly tags: string | undefined
  /** What the method is called on, when that is not an instance. */
  readonly receiver: object | undefined
  /** The bean that lists the injected arguments of a static method, which `arity` leaves out. */
  readonly injected?: Definition | undefined
  /** It gets its bean as its first argument, which `arity` leaves out, and the World as `this`. */
  readonly isFunction: boolean
}

export const TIMEOUT = rule('whole milliseconds, or -1 for none', Number.isInteger)

export function glueNote(kind: GlueKind, site: CallSite, options: GlueOptions, pattern?: string | RegExp): GlueNote {
  return { role: 'glue', decorator: `@${kind}`, kind, site, options, pattern }
}

export function glueDecorator(note: GlueNote): (...args: unknown[]) => void {
  install()
  return memberDecorator(note, ['method'], (member) => registry.unclaimed.set(member, '@Steps()'))
}

export function glueOf(type: Class, definition: Definition, member: Member<GlueNote>, classTags?: string): Glue {
  const actual = methodOf(type, member)
  const signature = member.method && actual !== member.method && isVariadic(actual) ? member.method : actual
  return {
    member,
    definition,
    label: `${type.name}.${String(member.key)}`,
    signature,
    arity: signature.length === 0 && isVariadic(signature) ? undefined : signature.length,
    tags: bothTags(classTags, member.note.options.tags),
    receiver: member.isStatic ? type : undefined,
    isFunction: false,
  }
}

/** Declares the bean that stands for one step, hook or transformer in the graph, which checks, starts and locks it. */
export function declareStepBean(
  label: string,
  site: CallSite,
  locks: readonly Locks[],
  inject: readonly unknown[] = [],
  create: (values: unknown[]) => unknown = (values): unknown => values,
): Definition {
  const names = (kind: keyof Locks): string[] | undefined =>
    locks.some((own) => own[kind]) ? locks.flatMap((own) => own[kind] ?? []) : undefined
  const recipe: Recipe = { kind: 'factory', inject, declared: create, isPlumbing: true, isStep: true, create }
  const options = { scope: 'prototype', lock: names('lock'), readLock: names('readLock') }
  const definition = { ...definitionOf(token(label), recipe, options, site), internal: true }
  declareBean(definition)
  return definition
}

export function bothTags(outer: string | undefined, own: string | undefined): string | undefined {
  return outer && own ? `(${outer}) and (${own})` : (outer ?? own)
}

export function describeGlue({ label, member }: Glue): string {
  return `${label} (${member.note.site})`
}

export function describeCallback(glue: Glue): string {
  const signature = hiddenCallbackTaker(glue) ?? glue.signature
  const name = parameterName(signature, signature.length - 1) ?? `number ${signature.length}`
  return `${describeGlue(glue)} has a spare parameter, ${name}, which receives Cucumber's callback`
}

/** How many of Cucumber's arguments it takes in a call that has so many, the callback included. */
export function arityOf(glue: Glue, argumentCount: number): number {
  const { arity, isFunction } = glue
  if (!arity && hiddenCallbackTaker(glue)?.length === argumentCount + (isFunction ? 2 : 1)) return argumentCount + 1
  // The compiler lets a function leave out arguments that it has no use for.
  return isFunction ? Math.max(arity ?? 0, argumentCount) : (arity ?? argumentCount)
}

const callbackTakers = createStamp<{ readonly fn: Method | undefined }>()

/** Behind a catch-all wrapper, a function that never got its callback would pass whatever it went on to do. */
function hiddenCallbackTaker(glue: Glue): Method | undefined {
  const { signature } = glue
  if (signature.length > 0) return undefined
  if (!callbackTakers.get(glue)) {
    const load = (): typeof import('../../audit/code/wrapped-function') => require('../../audit/code/wrapped-function')
    callbackTakers.set(glue, {
      fn: isVariadic(signature) ? (load().callbackTakerBehind(signature) as Method) : undefined,
    })
  }
  return callbackTakers.get(glue)?.fn
}
