// Finds the decorated members of a class, its own and those that it inherits.
import type { Class } from '../keys'
import type { Member, Method, Note } from './member'
import { registry } from '../registry'

// Compilers create the metadata object only where this symbol exists, and Node does not define it yet.
const METADATA = ((Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata'))

/** The members that this very class declares in one role. */
export function ownMembers<N extends Note>(type: Class, role: N['role']): Member<N>[] {
  const metadata = Object.getOwnPropertyDescriptor(type, METADATA)?.value as object | undefined
  const members = registry.members.get(type) ?? (metadata && registry.members.get(metadata)) ?? []
  return members.filter((member): member is Member<N> => member.note.role === role)
}

/** The members of a class and its bases, base first. A subclass's declaration replaces its base's. */
export function allMembers<N extends Note>(type: Class, role: N['role']): Member<N>[] {
  return lineage(type).reduceRight<Member<N>[]>((inherited, ancestor) => {
    const own = ownMembers<N>(ancestor, role)
    return [...inherited.filter((member) => !own.some((other) => isSameMember(member, other))), ...own]
  }, [])
}

/** Private names look alike across classes, but never override each other. */
export function isSameMember(one: Member, other: Member): boolean {
  return one.key === other.key && one.isStatic === other.isStatic && !String(one.key).startsWith('#')
}

/** A class, then its bases. */
export function lineage(type: Class): Class[] {
  const types: Class[] = []
  for (let next: unknown = type; typeof next === 'function' && next.prototype; next = Object.getPrototypeOf(next)) {
    types.push(next as Class)
  }
  return types
}

/** The method that instances of `type` really run for a member: an override, if there is one. */
export function methodOf(type: Class, member: Member): Method {
  const holder = (member.isStatic ? type : type.prototype) as Record<PropertyKey, Method | undefined>
  return holder[member.key] ?? (member.method as Method)
}
