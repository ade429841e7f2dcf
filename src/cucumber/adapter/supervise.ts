// Puts the library between Cucumber and each finalized step and hook, outside any wrapper of the user's.
//
// Before a step or a scenario hook, Cucumber awaits its `getInvocationParameters`, with no clock running. A call begins
// there, and is the one argument that Cucumber then passes on. The call keeps its own time, so that it can report a
// timeout at the step where it happened.
import type { Method } from '../../container/declare/decorators/member'
import type { Callable, Invocation, InvocationRequest, Library } from './builder'
import type { Callback } from './calls'
import { part, unsupported } from './version'

const LISTS = {
  BeforeAll: 'beforeTestRunHookDefinitions',
  Before: 'beforeTestCaseHookDefinitions',
  BeforeStep: 'beforeTestStepHookDefinitions',
  Step: 'stepDefinitions',
  AfterStep: 'afterTestStepHookDefinitions',
  After: 'afterTestCaseHookDefinitions',
  AfterAll: 'afterTestRunHookDefinitions',
} as const

/** A step or a hook of the suite. */
export interface DefinedCode {
  readonly kind: keyof typeof LISTS
  /** Those that it was defined with, by which it is known. */
  readonly options: { readonly timeout?: number | undefined; readonly name?: string | undefined }
  /** With the user's wrapper around it, if there is one. */
  readonly code: Method
  readonly defaultTimeout: number
}

/** One call of a step or a scenario hook. Its methods are used in this order. */
export interface SupervisedCall {
  /** Before the arguments are read, which runs the user's transformers. */
  begin(): Promise<void> | undefined
  /** Gives the number of parameters of the function that will run, and its name if it is a method of ours. */
  choose(args: readonly unknown[]): { readonly arity: number; readonly label?: string }
  start(): Promise<void> | undefined
  run(callback: Callback): unknown
  fail(error: unknown): Promise<never>
}

export interface Supervisor {
  /** The library's own hooks, by their options. */
  readonly ownHooks: ReadonlyMap<object, Method>
  /** The options that the library has given to Cucumber with each function of its glue. */
  optionsOf(code: Method | undefined): object | undefined
  aboutToCall(defined: DefinedCode, request: InvocationRequest): SupervisedCall
  callRunHook(defined: DefinedCode, context: object): Promise<void>
}

/** Gives every step and hook of the suite, by the definition that Cucumber keeps for it. */
export function supervise(library: Library, supervisor: Supervisor): Map<Callable, DefinedCode> {
  const defaultTimeout = part<number>(library, 'defaultTimeout', () => 'defaultTimeout' in library)
  const supervised = new Map<Callable, DefinedCode>()
  let ownHooks = 0
  for (const kind of Object.keys(LISTS) as DefinedCode['kind'][]) {
    for (const callable of part<Callable[]>(library, LISTS[kind], Array.isArray)) {
      const code = part<Method>(callable, 'code', 'function')
      const options = part<Callable['options']>(callable, 'options', 'object')
      const own = supervisor.ownHooks.get(options)
      if (own) {
        ownHooks++
        callable.code = kind === 'Before' ? checkingPreparation(callable, own) : own
        continue
      }
      if ((supervisor.optionsOf(callable.unwrappedCode) ?? options) !== options) throw optionsAreLost()
      const defined = { kind, options, code, defaultTimeout }
      supervised.set(callable, defined)
      callable.options = { ...options, timeout: -1 }
      if (kind === 'BeforeAll' || kind === 'AfterAll') {
        callable.code = function (): Promise<void> {
          return supervisor.callRunHook(defined, this as object)
        }
      } else handOverCalls(callable, (request) => supervisor.aboutToCall(defined, request))
    }
  }
  if (ownHooks < supervisor.ownHooks.size) throw optionsAreLost()
  return supervised
}

function handOverCalls(callable: Callable, newCall: (request: InvocationRequest) => SupervisedCall): void {
  const readArguments = preparerOf(callable)
  callable.code = runCall
  callable.getInvocationParameters = (request): Promise<Invocation> => {
    const call = newCall(request)
    const prepare = (): Promise<Invocation> =>
      readArguments.call(callable, request).then(
        (invocation) => handOver(call, invocation),
        (error: unknown) => call.fail(error),
      )
    return call.begin()?.then(prepare) ?? prepare()
  }
}

function handOver(call: SupervisedCall, invocation: Invocation): Invocation | Promise<Invocation> {
  try {
    const { arity, label } = call.choose(part(invocation, 'parameters', Array.isArray))
    if (!part<number[]>(invocation, 'validCodeLengths', Array.isArray).includes(arity)) {
      const has = `has ${label ? `the name ${label} and has ` : ''}${arity}`
      return call.fail(invocation.getInvalidCodeLengthMessage().replace(/has \d+/, () => has))
    }
    const handed = { ...invocation, parameters: [call], validCodeLengths: [1] }
    const fail = (error: unknown): Promise<never> => call.fail(error)
    return call.start()?.then(() => handed, fail) ?? handed
  } catch (error) {
    return call.fail(error)
  }
}

/** Its one declared parameter tells Cucumber not to wait for the callback. */
function runCall(call: unknown, ...rest: unknown[]): unknown {
  if (typeof (call as Partial<SupervisedCall> | undefined)?.run !== 'function') throw notPrepared()
  return (call as SupervisedCall).run(rest[0] as Callback)
}

/** Our hook comes first in a scenario, so a Cucumber that has stopped asking is found out before any step. */
function checkingPreparation(hook: Callable, code: Method): Method {
  const readArguments = preparerOf(hook)
  let hasAsked = false
  hook.getInvocationParameters = (request): Promise<Invocation> => {
    hasAsked = true
    return readArguments.call(hook, request)
  }
  return function (argument: unknown): unknown {
    if (!hasAsked) throw notPrepared()
    return code.call(this, argument)
  }
}

function preparerOf(callable: Callable): NonNullable<Callable['getInvocationParameters']> {
  return part(callable, 'getInvocationParameters', 'function')
}

const notPrepared = (): Error => unsupported('prepares its steps in an unknown way')
const optionsAreLost = (): Error => unsupported('does not keep the options of its steps and hooks')
