// What a stand-in has to know of a run bean: its data, and which of its other members can be reached.
import { types } from 'node:util'
import { pack } from './copying'
import type { PackedError } from './packing'

export type OutlinedMember =
  | { readonly kind: 'data'; readonly copy: Buffer }
  | { readonly kind: 'async method' | 'synchronous method' | 'getter' | 'field that cannot be copied' }

/** A bean that is nothing but data is copied whole. */
export type Outline =
  | { readonly whole: Buffer }
  | { readonly members: ReadonlyMap<string, OutlinedMember> }
  | { readonly refusal: PackedError }

export function outlineOf(bean: unknown, label: string, isCallable: boolean): Outline {
  const whole = (): Outline => ({ whole: pack(bean, () => `The run bean ${label}`, true) })
  if (typeof bean === 'function' && isCallable && isAsync(bean)) return { members: new Map() }
  const isBuiltIn =
    [Array.isArray, types.isMap, types.isSet, types.isDate, ArrayBuffer.isView].some((is) => is(bean)) ||
    bean instanceof URL
  if (typeof bean !== 'object' || bean === null || isBuiltIn) return whole()
  const members = membersOf(bean, label)
  const isData = isPlain(bean) && [...members.values()].every(({ kind }) => kind === 'data')
  return isData ? whole() : { members }
}

/** Of an instance, or of a class's prototype. Runs no getter. */
export function membersOf(object: object, label: string): Map<string, OutlinedMember> {
  const members = new Map<string, OutlinedMember>()
  for (
    let holder: object | null = object;
    holder && holder !== Object.prototype;
    holder = Reflect.getPrototypeOf(holder)
  ) {
    for (const [key, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (key !== 'constructor' && !members.has(key)) members.set(key, outlineMember(descriptor, `${label}.${key}`))
    }
  }
  return members
}

function outlineMember({ value, get }: { value?: unknown; get?: unknown }, path: string): OutlinedMember {
  if (get) return { kind: 'getter' }
  if (typeof value === 'function') return { kind: isAsync(value) ? 'async method' : 'synchronous method' }
  try {
    return { kind: 'data', copy: pack(value, () => `A part of ${path}`, true) }
  } catch {
    return { kind: 'field that cannot be copied' }
  }
}

/** `undefined` for a member that is gone. */
export function changedMembers(
  before: ReadonlyMap<string, OutlinedMember>,
  now: ReadonlyMap<string, OutlinedMember>,
): Map<string, OutlinedMember | undefined> {
  const isSame = (one?: OutlinedMember, other?: OutlinedMember): boolean =>
    one?.kind === 'data' && other?.kind === 'data' ? one.copy.equals(other.copy) : one?.kind === other?.kind
  const keys = [...new Set([...before.keys(), ...now.keys()])].filter((key) => !isSame(before.get(key), now.get(key)))
  return new Map(keys.map((key) => [key, now.get(key)]))
}

/** For old targets, compilers turn an async method into a call of their helper. */
function isAsync(method: object): boolean {
  if (types.isAsyncFunction(method)) return !types.isGeneratorFunction(method)
  return /__awaiter|__async\b|_async_?to_?generator/i.test(Function.prototype.toString.call(method))
}

function isPlain(object: object): boolean {
  return [Object.prototype, null].includes(Reflect.getPrototypeOf(object))
}
