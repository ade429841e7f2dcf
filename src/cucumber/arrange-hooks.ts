// Puts all hooks, plain functions included, in order, and lets the library see what it needs to of their calls.
import type { ITestCaseHookParameter } from '@cucumber/cucumber'
import { isAwaitable } from '../container/lifecycle'
import type { Method } from '../container/members'
import { hooksIn, type HookList } from './builder'
import { splitCallback } from './invoke'
import { state } from './state'
import { cucumberIsAtLeast } from './version'
import { abandonWorker } from './worker'

/** As on the JVM, so that small numbers come before unordered hooks. */
const DEFAULT_ORDER = 10_000
/** The order of the library's own hooks. */
export const OUTERMOST = -Infinity

type Interceptor = (code: Method, receiver: unknown, args: unknown[]) => unknown

const LISTS: HookList[] = [
  'beforeTestRun',
  'beforeTestCase',
  'beforeTestStep',
  'afterTestStep',
  'afterTestCase',
  'afterTestRun',
]

export function arrangeHooks(orders: ReadonlyMap<unknown, number>): void {
  const orderOf = (code: Method): number => orders.get(code) ?? DEFAULT_ORDER
  // After hooks run from the end of their list, so ascending order nests them around the Before hooks.
  for (const list of LISTS) hooksIn(list).sort((one, other) => Math.sign(orderOf(one.code) - orderOf(other.code)) || 0)

  // A proxy, so that the function keeps its length and its kind.
  const intercept = (list: HookList, apply: Interceptor): void => {
    for (const hook of hooksIn(list)) if (orderOf(hook.code) !== OUTERMOST) hook.code = new Proxy(hook.code, { apply })
  }
  intercept('afterTestCase', noteResult)
  if (cucumberIsAtLeast(13)) return
  intercept('beforeTestRun', disposeOnFailure)
  intercept('afterTestRun', disposeOnFailure)
}

function noteResult(code: Method, world: unknown, args: unknown[]): unknown {
  const attempt = state.worker?.run.running
  if (attempt) attempt.result = (args[0] as ITestCaseHookParameter | undefined)?.result
  return code.apply(world, args)
}

/** Up to version 12, Cucumber runs no further run hook after one has failed, ours included. */
function disposeOnFailure(code: Method, context: unknown, args: unknown[]): unknown {
  const { own, callback } = splitCallback(args, code.length)
  const fail = (error: unknown): Promise<never> => abandonWorker().then(() => Promise.reject(error))
  const done = (error?: unknown): void => void (error ? fail(error).catch(callback) : callback?.())
  try {
    const result = code.apply(context, callback ? [...own, done] : args)
    return !callback && isAwaitable(result, undefined) ? Promise.resolve(result).catch(fail) : result
  } catch (error) {
    return callback ? done(error) : fail(error)
  }
}
