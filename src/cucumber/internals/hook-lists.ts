// Puts all hooks, plain functions included, in order, and lets the library see what it needs to of their calls.
import type { Method } from '../../container/declare/member'
import { hooksIn, type HookList } from './builder'
import { CUCUMBER } from './version'

/** As on the JVM, so that small numbers come before unordered hooks. */
const DEFAULT_ORDER = 10_000
/** The order of the library's own hooks. */
export const OUTERMOST = -Infinity

export type Interceptor = (code: Method, receiver: unknown, args: unknown[]) => unknown

const LISTS: HookList[] = [
  'beforeTestRun',
  'beforeTestCase',
  'beforeTestStep',
  'afterTestStep',
  'afterTestCase',
  'afterTestRun',
]

export function arrangeHooks(
  orders: ReadonlyMap<unknown, number>,
  around: { after: Interceptor; runHook: Interceptor },
): void {
  const orderOf = (code: Method): number => orders.get(code) ?? DEFAULT_ORDER
  // After hooks run from the end of their list, so ascending order nests them around the Before hooks.
  for (const list of LISTS) hooksIn(list).sort((one, other) => Math.sign(orderOf(one.code) - orderOf(other.code)) || 0)

  // A proxy, so that the function keeps its length and its kind.
  const intercept = (list: HookList, apply: Interceptor): void => {
    for (const hook of hooksIn(list)) if (orderOf(hook.code) !== OUTERMOST) hook.code = new Proxy(hook.code, { apply })
  }
  intercept('afterTestCase', around.after)
  if (CUCUMBER.runsEveryRunHook) return
  intercept('beforeTestRun', around.runHook)
  intercept('afterTestRun', around.runHook)
}
