// Calls a decorated method for Cucumber, as if it were the plain function that Cucumber believes it is calling.
import { types } from 'node:util'
import type { Method } from '../../container/declare/member'
import { DefinitionError } from '../../container/errors'
import type { Plan } from '../../container/plan/plan'
import type { Slot } from '../../container/resolve/slot'
import type { Store } from '../../container/resolve/store'
import { prepare } from '../../container/resolve/warm-up'
import { isAwaitable } from '../../platform/awaitable'
import { hideOwnFrames } from '../../platform/stack'
import type { Attempt } from '../../scenario/attempt'
import { splitCallback, type Callback } from '../internals/calls'
import type { ChosenMethod } from '../internals/supervise'
import { currentRun } from '../lifecycle/run/current-run'
import { describeCallback, type Glue } from './glue'
import { slotForCall, startBeans } from './start-beans'

/** Runs a step or a scenario hook. Cucumber appends its callback to `args` whether or not it is wanted. */
export function invokeInScenario(glue: Glue, attempt: Attempt, args: readonly unknown[]): unknown {
  const { own, callback } = splitCallback(args, glue.arity ?? 0)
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
    if (done) return refusePromise(glue, result)
    if (types.isPromise(result)) result.then(() => finished(), finished)
    else finished()
    return result
  } catch (error) {
    finished(error)
    throw error
  }
}

/** Cucumber would refuse it too, without saying which method or which parameter. */
export function refusePromise(glue: Glue, result: unknown): undefined {
  if (!isAwaitable(result, undefined)) return undefined
  result.then(undefined, () => {})
  throw new DefinitionError(
    `${describeCallback(glue)}, and it also returns a promise.`,
    'remove that parameter, or add a placeholder for it to the pattern.',
  )
}

/** What the supervisor needs to know of a method before it is called with that many arguments. */
export function chosenMethod(glue: Glue, argumentCount: number, start: ChosenMethod['start']): ChosenMethod {
  const { label, member } = glue
  // The compiler lets a function leave out arguments that it has no use for.
  const arity = glue.isFunction ? Math.max(glue.arity ?? 0, argumentCount) : (glue.arity ?? argumentCount)
  return { label, arity, timeout: member.note.options.timeout, describeCallback: () => describeCallback(glue), start }
}

/** As `chosenMethod`, for a step or a scenario hook. */
export function chosenInScenario(glue: Glue, { store }: Attempt, argumentCount: number): ChosenMethod {
  return chosenMethod(glue, argumentCount, (timeout) =>
    glue.receiver ? undefined : startBeans(glue.definition, store, timeout),
  )
}

/** As `chosenInScenario`, for a method that has no rival. Where it has no beans to wait for, it is chosen once. */
export function chosenAlone(glue: Glue, attempt: Attempt, argumentCount: number): ChosenMethod {
  const { runtime } = attempt.store
  const waits = runtime.hasOverrides || runtime.graph.planOf(glue.definition)?.group.reachesAsync !== false
  return waits ? chosenInScenario(glue, attempt, argumentCount) : settledIn(runtime, glue, argumentCount)
}

/** Apart, so that what is kept refers to no scenario. */
function settledIn(runtime: Store['runtime'], glue: Glue, argumentCount: number): ChosenMethod {
  const { group } = runtime.graph.planOf(glue.definition) as Plan
  const isStillChosen = (): boolean =>
    !runtime.hasOverrides && !group.reachesAsync && currentRun()?.runner?.host.root.runtime === runtime
  return { ...chosenMethod(glue, argumentCount, () => undefined), isStillChosen }
}

/** Builds the method's bean if need be. With a `callback`, no promise of ours is returned: Cucumber refuses both. */
export function callOnBean(glue: Glue, store: Store, args: readonly unknown[], callback?: Callback): unknown {
  if (glue.receiver) return callMethod(glue, glue.receiver, args)
  const target = store.runtime.graph.planOf(glue.definition) as Plan
  const slot = slotForCall(target, store)
  const starting = prepare(store, slot)
  if (!starting) return callWith(glue, slot, store, args)
  const result = starting.then(() => {
    // The step timed out while its beans were starting, and must not begin now.
    if (store.closed) throw store.closedError(target)
    return callWith(glue, slot, store, args)
  })
  if (!callback) return result
  result.catch(callback)
  return undefined
}

function callWith(glue: Glue, { value }: Slot, store: Store, args: readonly unknown[]): unknown {
  if (!glue.isFunction) return callMethod(glue, value, args)
  return glue.signature.call((store.subject as Attempt).details.world, value, ...args)
}

export function callMethod({ member }: Glue, receiver: unknown, args: readonly unknown[]): unknown {
  const result = (member.read(receiver) as Method).apply(receiver, args as unknown[])
  // Cucumber would await a fluent method's own object, if one of its steps is named `then`.
  return result === receiver && isAwaitable(result, undefined) ? undefined : result
}
