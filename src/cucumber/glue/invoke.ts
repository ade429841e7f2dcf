// Runs a method or function of ours, as if it were the plain function that Cucumber believes it is calling.
import { types } from 'node:util'
import type { Method } from '../../container/declare/decorators/member'
import { DefinitionError } from '../../container/errors'
import type { Plan } from '../../container/plan/plan'
import type { Slot } from '../../container/resolve/slot'
import type { Store } from '../../container/resolve/store'
import { prepare } from '../../container/resolve/warm-up'
import { isAwaitable } from '../../platform/awaitable'
import type { Attempt } from '../../scenario/attempt'
import type { Callback } from '../adapter/calls'
import { callOn } from '../lifecycle/run/call'
import type { ChosenMethod, Decorated } from '../lifecycle/support/support-code'
import { arityOf, describeCallback, type Glue } from './glue'

/**
 * Adds the function to give to Cucumber, which runs the method that the call has chosen. It chooses by itself, in
 * `storeOf`, where a wrapper of the user's calls it late, or without its `this`.
 */
export function withCode(
  glue: Glue,
  decorated: Decorated & Required<Pick<Decorated, 'choose'>>,
  storeOf: (world: object) => Store,
): Decorated & { readonly code: Method } {
  function code(this: unknown, ...args: unknown[]): unknown {
    const call = callOn.get(this)
    const chosen = call?.decorated === whole ? call.method : undefined
    return (chosen ?? decorated.choose(storeOf(this as object), Math.max(0, args.length - 1))).invoke(args)
  }
  // The usage report shows a definition's source.
  code.toString = (): string => String(glue.member.method)
  const whole = { ...decorated, code: Object.defineProperty(code, 'length', { value: glue.arity ?? 0 }) }
  return whole
}

export class GlueCall implements ChosenMethod {
  readonly arity: number
  isRunning = false
  readonly #target: Plan | undefined
  /** A prototype is new on each request, so the one that was started has to be the one that is called. */
  #builtAhead: Slot | undefined

  constructor(
    private readonly glue: Glue,
    readonly store: Store,
    argumentCount: number,
  ) {
    const needed = glue.injected ?? (glue.receiver ? undefined : glue.definition)
    this.#target = needed && store.runtime.graph.planOf(needed)
    this.arity = arityOf(glue, argumentCount)
  }

  get label(): string {
    return this.glue.label
  }

  get timeout(): number | undefined {
    return this.glue.member.note.options.timeout
  }

  describeCallback(): string {
    return describeCallback(this.glue)
  }

  buildAhead(): Slot | undefined {
    const target = this.#target
    if (!target || !(target.group.reachesAsync || this.store.runtime.hasOverrides)) return undefined
    const slot = this.#slot()
    if (!target.scope) this.#builtAhead = slot
    return slot
  }

  invoke(args: readonly unknown[]): unknown {
    const last = args.at(-1)
    if (typeof last !== 'function') return this.#watched(this.callOnBean(args))
    // Left in, the callback would land in a default or a rest parameter.
    if (this.arity !== args.length) return this.#watched(this.callOnBean(args.slice(0, -1)))
    const result = this.callOnBean(args, last as Callback)
    if (!isAwaitable(result, undefined)) return undefined
    result.then(undefined, () => {})
    // Cucumber would refuse it too, without saying which method or which parameter.
    throw new DefinitionError(
      `${this.describeCallback()}, and it also returns a promise.`,
      'remove that parameter, or add a placeholder for it to the pattern.',
    )
  }

  /** Builds the method's bean if need be. With a `callback`, no promise of ours is returned: Cucumber refuses both. */
  callOnBean(args: readonly unknown[], callback?: Callback): unknown {
    const { glue, store } = this
    if (glue.receiver && !this.#target) return this.#callWith(undefined, args)
    const slot = this.#builtAhead?.store.closed === false ? this.#builtAhead : this.#slot()
    this.#builtAhead = undefined
    // The class of a run hook may belong to a profile that is not active.
    if (!slot) return callback?.()
    const starting = prepare(store, slot)
    if (!starting) return this.#callWith(slot.value, args)
    const result = starting.then(() => {
      // The step timed out while its beans were starting, and must not begin now.
      if (store.closed) throw store.closedError(slot.plan)
      return this.#callWith(slot.value, args)
    })
    if (!callback) return result
    result.catch(callback)
    return undefined
  }

  #slot(): Slot | undefined {
    const [store, target] = [this.store, this.#target]
    if (target?.isStep) return store.obtain(target, undefined)
    return target && store.locate({ kind: 'bean', target, real: false }, undefined)
  }

  #callWith(bean: unknown, args: readonly unknown[]): unknown {
    const { isFunction, signature, member, receiver: fixed } = this.glue
    if (isFunction) return signature.call((this.store.subject as Attempt).details.world, bean, ...args)
    // The bean of a static method is the list of its injected arguments.
    const [receiver, all] = fixed ? [fixed, [...((bean ?? []) as unknown[]), ...args]] : [bean, args]
    const result = (member.read(receiver) as Method).apply(receiver, all as unknown[])
    // Cucumber would await a fluent method's own object, if one of its steps is named `then`.
    return result === receiver && isAwaitable(result, undefined) ? undefined : result
  }

  #watched(result: unknown): unknown {
    if (!types.isPromise(result)) return result
    const finished = (): void => void (this.isRunning = false)
    this.isRunning = true
    result.then(finished, finished)
    return result
  }
}
