// Compares two sets of world parameters.
import { isDeepStrictEqual } from 'node:util'

/** The dotted path of each value that differs. */
export function changedPaths(before: object, after: object): string[] {
  const isMap = (value: unknown): value is object => Object.prototype.toString.call(value) === '[object Object]'
  return Object.keys({ ...before, ...after }).flatMap((key) => {
    const [old, now]: unknown[] = [Reflect.get(before, key), Reflect.get(after, key)]
    if (isMap(old) && isMap(now)) return changedPaths(old, now).map((path) => `${key}.${path}`)
    return isDeepStrictEqual(old, now) ? [] : [key]
  })
}
