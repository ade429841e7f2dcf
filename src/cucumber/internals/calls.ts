// How Cucumber calls a step or a hook, and how it tells that one has timed out.
import type { Method } from '../../container/declare/member'
import { isAwaitable } from '../../platform/awaitable'

export type Callback = (error?: unknown, result?: unknown) => void

/** Left in, the callback would land in a default or a rest parameter. */
export function splitCallback(args: readonly unknown[], arity: number): { own: unknown[]; callback?: Callback } {
  const last = args.at(-1)
  if (typeof last !== 'function') return { own: [...args] }
  return { own: args.slice(0, -1), callback: arity === args.length ? (last as Callback) : undefined }
}

/** In Cucumber's words, which people search their logs for. */
export function timeoutMessage(limit: number, takesCallback: boolean): string {
  const awaited = takesCallback ? 'callback is executed' : 'promise resolves'
  return `function timed out, ensure the ${awaited} within ${limit} milliseconds`
}

/** Calls a run hook as Cucumber would. */
export function callRunHook(code: Method, context: unknown): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const callback: Callback = (error, result) =>
      error === undefined || error === null ? resolve(result) : reject(error)
    const result = code.call(context, callback)
    if (code.length !== 1) resolve(result)
    else if (isAwaitable(result, undefined))
      reject(new Error('function uses multiple asynchronous interfaces: callback and promise'))
  })
}
