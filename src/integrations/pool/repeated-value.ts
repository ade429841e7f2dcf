// Finds a value that a list has twice, in linear time: only values that have the same outline are compared.
import { isDeepStrictEqual, types } from 'node:util'

/** Stands for every part that leads to a cycle or is too deep. Comparing still tells such parts apart. */
const ENDLESS = '∞'
const DEEPEST = 200

/** The two places of the first value that repeats an earlier one. */
export function firstRepeat(values: readonly unknown[]): [earlier: number, later: number] | undefined {
  const outlineOf = outlines()
  const seen = new Map<unknown, number[]>()
  for (const [later, value] of values.entries()) {
    const key = isData(value) ? outlineOf(value as object) : value
    const alike = seen.get(key) ?? []
    const earlier = alike.find((place) => isDeepStrictEqual(values[place], value) || values[place] === value)
    if (earlier !== undefined) return [earlier, later]
    alike.push(later)
    seen.set(key, alike)
  }
  return undefined
}

/** Instances of a class may differ in private, so in the list itself each one equals only itself. */
function isData(value: unknown): boolean {
  return Array.isArray(value) || (Object(value) === value && Object.getPrototypeOf(value) === Object.prototype)
}

/** Gives equal values the same text. An object that many values share is read once. */
function outlines(): (value: object) => string {
  const numbers = new Map<unknown, number>()
  const known = new Map<object, string>()
  const numberOf = (value: unknown): string => `#${numbers.get(value) ?? numbers.set(value, numbers.size).size - 1}`
  const outlineOf = (value: object, depth: number = 0): string => {
    const parts = contentsOf(value).map((part) => part.map((it) => nameOf(it, depth + 1)).join(':'))
    return `{${parts.sort().join()}}`
  }
  const nameOf = (value: unknown, depth: number): string => {
    if (typeof value !== 'object' || value === null) return numberOf(value)
    if (!known.has(value) && depth <= DEEPEST) {
      known.set(value, ENDLESS)
      const outline = outlineOf(value, depth)
      if (!outline.includes(ENDLESS)) known.set(value, numberOf(outline))
    }
    return known.get(value) ?? ENDLESS
  }
  return outlineOf
}

function contentsOf(value: object): unknown[][] {
  if (types.isMap(value) || types.isSet(value)) return [...value.entries()]
  if (types.isDate(value)) return [[value.getTime()]]
  if (types.isAnyArrayBuffer(value)) return [[Buffer.from(value).toString('hex')]]
  if (ArrayBuffer.isView(value))
    return [[Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('hex')]]
  const hasText = types.isRegExp(value) || types.isNativeError(value) || types.isBoxedPrimitive(value)
  const keys = Reflect.ownKeys(value).filter((key) => Object.prototype.propertyIsEnumerable.call(value, key))
  const fields = keys.map((key) => [key, Reflect.get(value, key)])
  return hasText || value instanceof URL ? [[value.toString()], ...fields] : fields
}
