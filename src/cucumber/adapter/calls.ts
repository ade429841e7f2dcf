// How Cucumber calls a step or a hook, and how it tells that one has timed out.
import type { Method } from '../../container/declare/decorators/member'
import { isAwaitable } from '../../platform/awaitable'

export type Callback = (error?: unknown, result?: unknown) => void

/** Calls a function whose last parameter takes the callback. What it throws at once is thrown. */
export function callWithCallback(code: Method, world: object, args: readonly unknown[]): Promise<unknown> {
  let callback!: Callback
  const called = new Promise((resolve, reject) => {
    callback = (error, result): void => (error === undefined || error === null ? resolve(result) : reject(error))
  })
  if (!isAwaitable(code.call(world, ...args, callback), undefined)) return called
  throw new Error(
    'function uses multiple asynchronous interfaces: callback and promise\n' +
      'to use the callback interface: do not return a promise\n' +
      'to use the promise interface: remove the last argument to the function',
  )
}

/** In Cucumber's words, which people search their logs for. */
export function timeoutMessage(limit: number, takesCallback: boolean): string {
  const awaited = takesCallback ? 'callback is executed' : 'promise resolves'
  return `function timed out, ensure the ${awaited} within ${limit} milliseconds`
}
