// The two decorator dialects. A legacy decorator is handed its class. A standard one is not: it shares only a metadata
// object with the other decorators of that class. This file records decorated members in one shape for both.
import 'reflect-metadata'
import type { CallSite } from '../../../platform/source/call-site'
import { DefinitionError } from '../../errors'
import type { Class } from '../keys'
import type { Member, Method, Note, Placement } from './member'
import { registry } from '../registry'

/** A method decorator, standard or experimental. */
export interface DecoratesMethod {
  /** The form that the compiler calls with `experimentalDecorators`. */
  (target: object, key: string | symbol, descriptor: PropertyDescriptor): void
  /** The form that the compiler calls for a standard decorator. */
  (method: (...args: never) => unknown, context: { readonly kind: 'method' }): void
}

interface StandardContext {
  readonly kind: string
  readonly name: string | symbol
  readonly static: boolean
  readonly metadata?: object
  readonly access: { get(holder: unknown): unknown; set(holder: unknown, value: unknown): void }
}

/** @internal Makes a decorator that records `note` on a member. */
export function memberDecorator<N extends Note>(
  note: N,
  allowed: readonly Placement[],
  recorded?: (member: Member<N>) => void,
): (...args: unknown[]) => void {
  return function decorate(target: unknown, context: unknown, detail: unknown): void {
    if (note.role === 'glue') note.site.noteApplication(decorate)
    const [owner, member] = isStandard(context)
      ? standardMember(note, target, context)
      : legacyMember(note, target as object, context as string | symbol | undefined, detail)
    if (!member || !allowed.includes(member.placement)) {
      const places = allowed.map((place) => (place === 'parameter' ? 'constructor parameter' : place)).join(' or ')
      throw new DefinitionError(`${note.decorator} is misplaced (${note.site}).`, `put it on a ${places}.`)
    }
    const { className, key, placement } = member
    if (placement !== 'parameter') {
      const text = typeof note.pattern === 'object' ? note.pattern.source : note.pattern
      note.site.decoration = { decorator: note.decorator, className, member: String(key), text }
    }
    recorded?.(member)
    registry.members.set(owner, [...(registry.members.get(owner) ?? []), member])
  }
}

/** @internal Makes a class decorator, which plain JavaScript may also call as a function. */
export function classDecorator(name: string, site: CallSite, apply: (type: Class) => void): (...a: unknown[]) => void {
  return (type: unknown, context: unknown): void => {
    if (typeof type !== 'function' || (isStandard(context) ? context.kind !== 'class' : context !== undefined)) {
      throw new DefinitionError(`${name} is misplaced (${site}).`, 'put it on a class.')
    }
    // The class receives its metadata object only after its decorators have run.
    const members = isStandard(context) && context.metadata && registry.members.get(context.metadata)
    if (members) registry.members.set(type, members)
    site.decoration = { decorator: name, className: type.name }
    apply(type as Class)
  }
}

function isStandard(context: unknown): context is StandardContext {
  return typeof context === 'object' && context !== null && 'kind' in context
}

function standardMember<N extends Note>(note: N, value: unknown, context: StandardContext): [object, Member<N>?] {
  if (!context.metadata) {
    throw new DefinitionError(
      `${note.decorator} received no metadata object from the compiler (${note.site}).`,
      'compile with TypeScript 5.2 or later, or set experimentalDecorators.',
    )
  }
  const placement = context.kind === 'accessor' ? 'field' : context.kind
  if (placement !== 'method' && placement !== 'field') return [context.metadata]
  const member: Member<N> = {
    note,
    placement,
    key: context.name,
    isStatic: context.static,
    className: undefined,
    method: placement === 'method' ? (value as Method) : undefined,
    read: context.access.get,
    write: context.access.set,
  }
  return [context.metadata, member]
}

function legacyMember<N extends Note>(
  note: N,
  target: object,
  name: string | symbol | undefined,
  detail: unknown,
): [object, Member<N>?] {
  const type = typeof target === 'function' ? target : target.constructor
  const key = typeof detail === 'number' ? (name === undefined ? detail : undefined) : name
  if (key === undefined) return [type]
  const declared: unknown = Object.getOwnPropertyDescriptor(target, key)?.value
  const method = typeof declared === 'function' ? (declared as Method) : undefined
  const member: Member<N> = {
    note,
    placement: typeof key === 'number' ? 'parameter' : method ? 'method' : 'field',
    key,
    isStatic: target === type && typeof key !== 'number',
    className: type.name,
    method,
    read: (holder) => (holder as Record<PropertyKey, unknown>)[key],
    write: (holder, value) => void ((holder as Record<PropertyKey, unknown>)[key] = value),
  }
  return [type, member]
}
