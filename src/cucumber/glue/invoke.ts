// Calls a decorated method for Cucumber, as if it were the plain function that Cucumber believes it is calling.
import { types } from 'node:util'
import type { Method } from '../../container/declare/member'
import type { Plan } from '../../container/plan/plan'
import type { Store } from '../../container/resolve/store'
import { prepare } from '../../container/resolve/warm-up'
import { isAwaitable } from '../../platform/awaitable'
import { hideOwnFrames } from '../../platform/call-site'
import type { Attempt } from '../../scenario/attempt'
import { splitCallback, type Callback } from '../internals/calls'
import type { Glue } from './glue'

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
  if (!callback) return result
  result.catch(callback)
  return undefined
}

export function callMethod({ member }: Glue, receiver: unknown, args: readonly unknown[]): unknown {
  const result = (member.read(receiver) as Method).apply(receiver, args as unknown[])
  // Cucumber would await a fluent method's own object, if one of its steps is named `then`.
  return result === receiver && isAwaitable(result, undefined) ? undefined : result
}
