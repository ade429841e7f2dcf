// What a stand-in has to know of a run bean: its data, and which of its other members can be reached.
import { types } from 'node:util'
import { pack, tryPacking, unpack, type PackedError } from './packing'

export type OutlinedMember =
  | { readonly kind: 'data'; readonly copy: Buffer }
  | { readonly kind: 'async method' | 'synchronous method' | 'getter' | 'field that cannot be copied' }

/** A bean that is nothing but data is copied whole. */
export type Outline =
  | { readonly whole: Buffer }
  | { readonly members: ReadonlyMap<string, OutlinedMember> }
  | { readonly refusal: PackedError }

export function outlineOf(bean: unknown, label: string): Outline {
  const isBuiltIn = [Array.isArray, types.isMap, types.isSet, types.isDate, ArrayBuffer.isView].some((is) => is(bean))
  if (typeof bean !== 'object' || bean === null || isBuiltIn)
    return { whole: pack(bean, () => `The run bean ${label}`) }
  const members = membersOf(bean)
  const isData = isPlain(bean) && [...members.values()].every(({ kind }) => kind === 'data')
  return isData ? { whole: pack(bean, () => `The run bean ${label}`) } : { members }
}

/** Of an instance, or of a class's prototype. Runs no getter. */
export function membersOf(object: object): Map<string, OutlinedMember> {
  const members = new Map<string, OutlinedMember>()
  for (
    let holder: object | null = object;
    holder && holder !== Object.prototype;
    holder = Reflect.getPrototypeOf(holder)
  ) {
    for (const [key, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (key !== 'constructor' && !members.has(key)) members.set(key, outlineMember(descriptor))
    }
  }
  return members
}

function outlineMember({ value, get }: { value?: unknown; get?: unknown }): OutlinedMember {
  if (get) return { kind: 'getter' }
  if (typeof value === 'function') return { kind: isAsync(value) ? 'async method' : 'synchronous method' }
  const copy = tryPacking(value)
  return copy && !isHollow(value, copy) ? { kind: 'data', copy } : { kind: 'field that cannot be copied' }
}

/** For old targets, compilers turn an async method into a call of their helper. */
function isAsync(method: object): boolean {
  if (types.isAsyncFunction(method)) return !types.isGeneratorFunction(method)
  return /__awaiter|__async\b|_async_?to_?generator/i.test(Function.prototype.toString.call(method))
}

/** An object that keeps all its state in private fields, as a URL does, would arrive empty. */
function isHollow(value: unknown, copy: Buffer): boolean {
  if (typeof value !== 'object' || value === null || isPlain(value)) return false
  const arrived = unpack(copy) as object
  return isPlain(arrived) && Object.keys(arrived).length === 0
}

function isPlain(object: object): boolean {
  return [Object.prototype, null].includes(Reflect.getPrototypeOf(object))
}
