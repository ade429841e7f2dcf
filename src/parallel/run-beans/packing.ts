// Errors as bytes. A serial run packs them too, so that it obeys the same rules as a parallel one.
import { types } from 'node:util'
import { deserialize, serialize } from 'node:v8'
import * as containerErrors from '../../container/errors'
import { describeError, ScenarioScopeError } from '../../container/errors'
import { cameFromRunBean, RunBeanError } from '../errors'

export interface PackedError {
  /** What was thrown, as far as the engine copies it: of an error, the standard class, the message and the stack. */
  readonly copy: Buffer
  readonly fields: readonly (readonly [key: string, value: PackedError, isEnumerable: boolean])[]
  readonly isOurs: boolean
}

const MAX_CAUSES = 5

export function packError(error: unknown, depth: number = 0): PackedError {
  if (!(error instanceof Error || types.isNativeError(error))) {
    return { copy: tryPacking(error) ?? serialize(describeError(error)), fields: [], isOurs: false }
  }
  const keys = new Set(['name', 'message', 'stack', 'cause', 'errors', ...Object.keys(error)])
  const fields = [...keys].flatMap((key) => {
    const value: unknown = Reflect.get(error, key)
    const isCopied = value instanceof Error ? depth < MAX_CAUSES : value !== undefined && tryPacking(value)
    return isCopied ? [[key, packError(value, depth + 1), Object.keys(error).includes(key)] as const] : []
  })
  const Standard = [TypeError, RangeError, SyntaxError, ReferenceError].find((type) => error instanceof type) ?? Error
  return { copy: serialize(new Standard()), fields, isOurs: error instanceof ScenarioScopeError }
}

export function unpackError({ copy, fields, isOurs }: PackedError): unknown {
  const error = deserialize(copy) as Error
  for (const [key, value, enumerable] of fields) {
    Object.defineProperty(error, key, { value: unpackError(value), enumerable, writable: true, configurable: true })
  }
  if (error instanceof Error) cameFromRunBean.add(error)
  if (!isOurs) return error
  const Class = Reflect.get({ ...containerErrors, RunBeanError }, error.name) as typeof Error | undefined
  return Object.setPrototypeOf(error, (Class ?? ScenarioScopeError).prototype)
}

function tryPacking(value: unknown): Buffer | undefined {
  try {
    return serialize(value)
  } catch {
    return undefined
  }
}
