// "Glue" is a step, a hook or a parameter type: a decorated method, or a function of `stepsWith`.
import type { Definition } from '../../container/declare/definition'
import { memberDecorator } from '../../container/declare/dialects'
import { methodOf } from '../../container/declare/inheritance'
import type { Class } from '../../container/declare/keys'
import type { Member, Method, Note } from '../../container/declare/member'
import { rule } from '../../container/declare/options'
import { registry } from '../../container/declare/registry'
import type { CallSite } from '../../platform/call-site'
import { isVariadic, parameterName } from '../../platform/parameters'
import { install } from '../lifecycle/hooks/install'

export type StepKind = 'Given' | 'When' | 'Then'
export type ScenarioHookKind = 'Before' | 'After' | 'BeforeStep' | 'AfterStep'
export type RunHookKind = 'BeforeAll' | 'AfterAll'
export type GlueKind = StepKind | ScenarioHookKind | RunHookKind | 'ParameterType'

export interface GlueOptions {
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

export function bothTags(outer: string | undefined, own: string | undefined): string | undefined {
  return outer && own ? `(${outer}) and (${own})` : (outer ?? own)
}

export function describeGlue({ label, member }: Glue): string {
  return `${label} (${member.note.site})`
}

export function describeCallback(glue: Glue): string {
  const position = glue.signature.length - 1
  const name = parameterName(glue.signature, position)
  return `${describeGlue(glue)} has a spare parameter, ${name ?? `number ${position + 1}`}, which receives Cucumber's callback`
}
