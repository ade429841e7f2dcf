// The two decorator dialects. A legacy decorator is handed its class. A standard one is not: it shares only a metadata
// object with the other decorators of that class. This file records decorated members in one shape for both.
import 'reflect-metadata'
import type { CallSite } from './call-site'
import type { Definition } from './definition'
import { DefinitionError } from './errors'
import type { Class } from './keys'
import { registry } from './registry'

// Compilers create the metadata object only where this symbol exists, and Node does not define it yet.
const METADATA = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata'))

/** A method decorator in either dialect. */
export interface DecoratesMethod {
  (target: object, key: string | symbol, descriptor: PropertyDescriptor): void
  (method: (...args: never) => unknown, context: { readonly kind: 'method' }): void
}

/** @internal */
export type Method = (this: unknown, ...args: unknown[]) => unknown

/** @internal */
export type Placement = 'method' | 'field' | 'parameter'

/** @internal What a decorator wants remembered. `role` tells the kinds of note apart. */
export interface Note {
  readonly role: string
  readonly decorator: string
  readonly site: CallSite
  /** What tells it from others of its kind on the same member. */
  readonly pattern?: string | RegExp | undefined
  /** Called when `@Component` turns the member's class into a bean. */
  adopt?(type: Class, definition: Definition, member: Member): void
}

/** @internal */
export interface Member<N extends Note = Note> {
  readonly note: N
  readonly placement: Placement
  /** The member's name, or a parameter's position. */
  readonly key: string | symbol | number
  readonly isStatic: boolean
  /** Known in the legacy dialect only. */
  readonly className: string | undefined
  /** The method as it was declared. */
  readonly method: Method | undefined
  read(holder: unknown): unknown
  write(holder: unknown, value: unknown): void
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
  return (target: unknown, context: unknown, detail: unknown): void => {
    const [owner, member] = isStandard(context)
      ? standardMember(note, target, context)
      : legacyMember(note, target as object, context as string | symbol | undefined, detail)
    if (!member || !allowed.includes(member.placement)) {
      const places = allowed.map((place) => (place === 'parameter' ? 'constructor parameter' : place)).join(' or ')
      throw new DefinitionError(`${note.decorator} is misplaced (${note.site}).`, `put it on a ${places}.`)
    }
    const { className, key, placement } = member
    if (className && placement !== 'parameter') {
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

/** @internal The members that this very class declares in one role. */
export function ownMembers<N extends Note>(type: Class, role: N['role']): Member<N>[] {
  const metadata = Object.getOwnPropertyDescriptor(type, METADATA)?.value as object | undefined
  const members = registry.members.get(type) ?? (metadata && registry.members.get(metadata)) ?? []
  return members.filter((member): member is Member<N> => member.note.role === role)
}

/** @internal The members of a class and its bases, base first. A subclass's declaration replaces its base's. */
export function allMembers<N extends Note>(type: Class, role: N['role']): Member<N>[] {
  return lineage(type).reduceRight<Member<N>[]>((inherited, ancestor) => {
    const own = ownMembers<N>(ancestor, role)
    return [...inherited.filter((member) => !own.some((other) => isSameMember(member, other))), ...own]
  }, [])
}

/** @internal Private names look alike across classes, but never override each other. */
export function isSameMember(one: Member, other: Member): boolean {
  return one.key === other.key && one.isStatic === other.isStatic && !String(one.key).startsWith('#')
}

/** @internal A class, then its bases. */
export function lineage(type: Class): Class[] {
  const types: Class[] = []
  for (let next: unknown = type; typeof next === 'function' && next.prototype; next = Object.getPrototypeOf(next)) {
    types.push(next as Class)
  }
  return types
}

/** @internal The method that instances of `type` really run for a member: an override, if there is one. */
export function methodOf(type: Class, member: Member): Method {
  const holder = (member.isStatic ? type : type.prototype) as Record<PropertyKey, Method | undefined>
  return holder[member.key] ?? (member.method as Method)
}

/** @internal Decorated members whose class never got the decorator that would put them to use. */
export function unclaimedMembers(role: string): DefinitionError[] {
  const members = [...registry.unclaimed].filter(([{ note }]) => note.role === role)
  return members.map(([{ note, className, key }, missing]) => {
    const method = className ? `${className}.${String(key)}` : `the method ${String(key)}`
    return new DefinitionError(
      `${note.decorator} on ${method} (${note.site}) would never run, because its class lacks ${missing}.`,
      `put ${missing} on that class, or on a subclass that is loaded.`,
    )
  })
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
