// Calls a decorated method for Cucumber, as if it were the plain function that Cucumber believes it is calling.
import { types } from 'node:util'
import { hideOwnFrames } from '../container/call-site'
import { isAwaitable } from '../container/lifecycle'
import type { Method } from '../container/members'
import type { Plan } from '../container/plan'
import { prepare } from '../container/starting'
import type { Store } from '../container/store'
import type { Attempt } from '../scenario/attempt'
import type { Glue } from './glue'

type Callback = (error?: unknown, result?: unknown) => void

/** Runs a step or a scenario hook. Cucumber appends its callback to `args` whether or not it is wanted. */
export function invokeInScenario(glue: Glue, attempt: Attempt, args: readonly unknown[]): unknown {
  const { own, callback } = splitCallback(args, glue.arity)
  const finished = (error?: unknown): void => {
    attempt.unfinishedCalls--
    hideOwnFrames(error)
  }
  const done: Callback | undefined =
    callback &&
    ((error, result): void => {
      finished(error)
      callback(error, result)
    })
  attempt.unfinishedCalls++
  try {
    const result = callOnBean(glue, attempt.store, done ? [...own, done] : own, done)
    if (done) return result
    if (types.isPromise(result)) result.then(() => finished(), finished)
    else finished()
    return result
  } catch (error) {
    finished(error)
    throw error
  }
}

/** Left in, the callback would land in a default or a rest parameter. */
export function splitCallback(args: readonly unknown[], arity: number): { own: unknown[]; callback?: Callback } {
  const last = args.at(-1)
  if (typeof last !== 'function') return { own: [...args] }
  return { own: args.slice(0, -1), callback: arity === args.length ? (last as Callback) : undefined }
}

/** Builds the method's bean if need be. With a `callback`, no promise of ours is returned: Cucumber refuses both. */
export function callOnBean(glue: Glue, store: Store, args: readonly unknown[], callback?: Callback): unknown {
  if (glue.receiver) return callMethod(glue, glue.receiver, args)
  const target = store.runtime.graph.planOf(glue.definition) as Plan
  const slot = store.locate({ kind: 'bean', target, real: false }, undefined)
  const starting = prepare(store, slot)
  if (!starting) return callMethod(glue, slot.value, args)
  const result = starting.then(() => {
    // The step timed out while its beans were starting, and must not begin now.
    if (store.closed) throw store.closedError(target)
    return callMethod(glue, slot.value, args)
  })
  return callback ? void result.catch(callback) : result
}

export function callMethod({ member }: Glue, receiver: unknown, args: readonly unknown[]): unknown {
  const result = (member.read(receiver) as Method).apply(receiver, args as unknown[])
  // Cucumber would await a fluent method's own object, if one of its steps is named `then`.
  return result === receiver && isAwaitable(result, undefined) ? undefined : result
}
