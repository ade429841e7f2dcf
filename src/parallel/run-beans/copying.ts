// Copies a value to bytes and back, whole or not at all.
//
// V8's serializer turns an object that keeps its state in private fields into `{}` without a word. So the value is
// searched first. A URL and its kin travel as data beside it, and take their places again on arrival.
import { types } from 'node:util'
import { DefaultDeserializer, serialize } from 'node:v8'
import { isProbe } from '../../container/resolve/proxy/members'
import { RunBeanError } from '../errors'

/** `shell` is the object as it arrives. */
type RevivedPart = readonly [shell: object, kind: keyof typeof REVIVERS, data: unknown]

const REVIVERS = {
  URL: (href: unknown): object => new URL(href as string),
  URLSearchParams: (pairs: unknown): object => new URLSearchParams(pairs as [string, string][]),
  Headers: (pairs: unknown): object => new Headers(pairs as [string, string][]),
  lost: (problem: unknown): object => refusingReads(problem as string),
}

export const OR_A_SINGLETON =
  'If steps need the real object, as with a browser, make it a singleton: that is one for each worker.'
const FIX = `use only what structuredClone can copy, such as plain data, and keep functions and connections on one side. ${OR_A_SINGLETON}`

/**
 * `describe` words the subject of "… cannot be copied". With `isLenient`, a part that would arrive empty is refused
 * only when it is read, so that the rest stays of use.
 */
export function pack(value: unknown, describe: () => string, isLenient: boolean = false): Buffer {
  const extras: RevivedPart[] = []
  const problemAt = (path: string, what: string): string =>
    `${describe()} cannot be copied between workers: ${path ? `${path.replace(/^\./, '')} is` : 'it is'} ${what}.`
  visitParts(value, (part, path) => {
    if (typeof part !== 'object') throw new RunBeanError(problemAt(path(), `a ${typeof part}`), FIX)
    const kind = tagOf(part as object)
    if (kind === 'URL') extras.push([part as object, kind, String(part)])
    else if (kind === 'URLSearchParams' || kind === 'Headers')
      extras.push([part as object, kind, [...(part as Headers)]])
    else if (isHollow(part as object)) {
      const problem = problemAt(path(), `a ${part?.constructor?.name || kind}, which keeps its state in private`)
      if (!isLenient || part === value) throw new RunBeanError(problem, FIX)
      extras.push([part as object, 'lost', problem])
    }
  })
  try {
    return serialize([[value], extras])
  } catch (error) {
    const reason = (error as Error).message.split('\n', 1)[0]?.slice(0, 200)
    throw new RunBeanError(`${describe()} cannot be copied between workers: ${reason}`, FIX)
  }
}

export function unpack(bytes: Buffer): unknown {
  const reader = new Reader(bytes)
  reader.readHeader()
  const [box, extras] = reader.readValue() as [[unknown], RevivedPart[]]
  if (extras.length === 0) return box[0]
  const revived = new Map<unknown, object>(extras.map(([shell, kind, data]) => [shell, REVIVERS[kind](data)]))
  const holders: object[] = []
  visitParts(box, (part) => holders.push(part as object))
  for (const holder of holders) replaceParts(holder, (part) => revived.get(part) ?? part)
  return box[0]
}

/** Node's own reader gives a view of the whole message, in which the array's `buffer` shows all the rest. */
class Reader extends DefaultDeserializer {
  _readHostObject(): ArrayBufferView {
    const read = Reflect.get(DefaultDeserializer.prototype, '_readHostObject') as () => ArrayBufferView
    const view = read.call(this)
    const own = view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength)
    return Buffer.isBuffer(view) ? Buffer.from(own) : (Reflect.construct(view.constructor, [own]) as ArrayBufferView)
  }
}

/** Each object once, and every function or symbol. */
function visitParts(root: unknown, see: (part: unknown, path: () => string) => void): void {
  const seen = new Set<unknown>()
  const queue: [unknown, () => string][] = []
  const add = (part: unknown, path: () => string): void => {
    if ((Object(part) !== part && typeof part !== 'symbol') || seen.has(part)) return
    seen.add(part)
    queue.push([part, path])
  }
  add(root, () => '')
  for (const [part, path] of queue) {
    // The serializer refuses a proxy, and looking into one would run its traps.
    if (types.isProxy(part)) continue
    see(part, path)
    if (ArrayBuffer.isView(part) || types.isNativeError(part) || types.isDate(part)) continue
    if (types.isMap(part) || types.isSet(part)) {
      for (const entry of part.entries()) for (const side of entry) add(side, () => `${path()}.<entry>`)
    } else {
      const isList = Array.isArray(part)
      for (const [key, child] of Object.entries(part as object))
        add(child, () => path() + (isList ? `[${key}]` : `.${key}`))
    }
  }
}

function replaceParts(holder: object, replace: (part: unknown) => unknown): void {
  if (types.isMap(holder) || types.isSet(holder)) {
    const entries = [...holder.entries()]
    ;(holder as Set<unknown>).clear()
    for (const [key, value] of entries) {
      if (holder instanceof Map) holder.set(replace(key), replace(value))
      else (holder as Set<unknown>).add(replace(value))
    }
  } else if (!ArrayBuffer.isView(holder)) {
    for (const [key, part] of Object.entries(holder)) Reflect.set(holder, key, replace(part))
  }
}

const COPIED_BY_THE_ENGINE = [
  ...[Array.isArray, ArrayBuffer.isView, types.isAnyArrayBuffer, types.isMap, types.isSet],
  ...[types.isDate, types.isRegExp, types.isNativeError, types.isBoxedPrimitive],
] as ((value: unknown) => boolean)[]

/** An instance of a class that has no state at all is no loss. */
function isHollow(object: object): boolean {
  const prototype = Reflect.getPrototypeOf(object)
  if (!prototype || prototype === Object.prototype || COPIED_BY_THE_ENGINE.some((is) => is(object))) return false
  if (Object.keys(object).length > 0) return false
  if (tagOf(object) !== 'Object' || Reflect.ownKeys(object).length > 0) return true
  for (let type: unknown = object.constructor; typeof type === 'function'; type = Reflect.getPrototypeOf(type)) {
    if (/\.#[\w$]|PrivateField|_private_field|__private/.test(Function.prototype.toString.call(type))) return true
  }
  return false
}

function tagOf(object: object): string {
  return Object.prototype.toString.call(object).slice('[object '.length, -1)
}

function refusingReads(problem: string): object {
  const get = (target: object, key: string | symbol): unknown => {
    if (isProbe(key) || key in target) return Reflect.get(target, key)
    throw new RunBeanError(problem, FIX)
  }
  return Object.create(new Proxy({}, { get })) as object
}
