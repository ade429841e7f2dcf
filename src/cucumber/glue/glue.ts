// "Glue" is a decorated step, hook or parameter type. This is what the decorators record about one.
import type { Definition } from '../../container/declare/definition'
import { memberDecorator } from '../../container/declare/dialects'
import { methodOf } from '../../container/declare/inheritance'
import type { Class } from '../../container/declare/keys'
import type { Member, Note } from '../../container/declare/member'
import { rule } from '../../container/declare/options'
import { registry } from '../../container/declare/registry'
import type { CallSite } from '../../platform/call-site'
import { install } from '../lifecycle/install'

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
  readonly arity: number
  /** Those of the class and of the method, combined. */
  readonly tags: string | undefined
  /** What the method is called on, when that is not an instance. */
  readonly receiver: object | undefined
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
  const own = member.note.options.tags
  return {
    member,
    definition,
    label: `${type.name}.${String(member.key)}`,
    arity: methodOf(type, member).length,
    tags: classTags && own ? `(${classTags}) and (${own})` : (classTags ?? own),
    receiver: member.isStatic ? type : undefined,
  }
}

export function describeGlue({ label, member }: Glue): string {
  return `${label} (${member.note.site})`
}
