// Puts the library between Cucumber and each finalized step and hook, outside any wrapper of the user's.
//
// Before a step or a scenario hook, Cucumber awaits its `getInvocationParameters`, with no clock running and no
// listener for uncaught exceptions. Only then does it read the timeout and the function's length. So that is where
// beans start, and where both are set to those of the method that the scenario's tags have chosen.
import type { Method } from '../../container/declare/member'
import type { Callable, Invocation, Library } from './builder'
import { unsupported } from './version'

/** The decorated method that is about to be called. */
export interface ChosenMethod {
  readonly label: string
  readonly arity: number
  readonly timeout: number | undefined
  /** Names the parameter that would receive Cucumber's callback. */
  describeCallback(): string
  /** Starts the method's beans. */
  start(timeout: number): Promise<void> | undefined
  /** Where it is given and says so, the next call with as many arguments gets this method too, with nothing to start. */
  readonly isStillChosen?: (() => boolean) | undefined
}

/** `world` is a run hook's context there. `undefined` leaves the call as it is. */
export type MethodChooser = (world: object, argumentCount: number) => ChosenMethod | undefined

export interface Call {
  readonly code: Method
  readonly world: object
  /** Cucumber's callback comes last. */
  readonly args: unknown[]
  readonly takesCallback: boolean
  readonly timeout: number
  readonly method: ChosenMethod | undefined
  readonly isAfterHook: boolean
}

export interface Supervisor {
  isOwn(options: object): boolean
  chooserFor(options: object): MethodChooser | undefined
  /** What has to happen before any further code of the user's may run. */
  permission(): Promise<void> | undefined
  /** Asked before each step and scenario hook. One that may not be called is skipped. */
  mayCall(): boolean
  /** Cucumber keeps the time. */
  callInScenario(call: Call): unknown
  /** The supervisor keeps the time, and `code` has not been given a callback yet. */
  callOutsideScenario(call: Pick<Call, 'code' | 'world' | 'timeout'>, choose: MethodChooser | undefined): Promise<void>
}

/** A table or a doc string is one more argument. */
type Request = { readonly world: object; readonly step?: { readonly argument?: unknown } | null }

/** For the coming call. One for each definition would keep as many ended scenarios from the garbage collector. */
let chosen: ChosenMethod | undefined

export function supervise(library: Library, supervisor: Supervisor): void {
  const users = (list: keyof Library & `${string}Definitions`): Callable[] => {
    if (!Array.isArray(library[list])) throw unsupported('keeps its finalized support code in an unknown way')
    return library[list].filter(({ options }) => !supervisor.isOwn(options))
  }
  const { defaultTimeout } = library
  for (const list of [
    'stepDefinitions',
    'beforeTestCaseHookDefinitions',
    'beforeTestStepHookDefinitions',
    'afterTestStepHookDefinitions',
    'afterTestCaseHookDefinitions',
  ] as const) {
    for (const callable of users(list))
      inScenario(callable, supervisor, defaultTimeout, list === 'afterTestCaseHookDefinitions')
  }
  for (const hook of [...users('beforeTestRunHookDefinitions'), ...users('afterTestRunHookDefinitions')]) {
    const { code, options } = hook
    const timeout = options.timeout ?? defaultTimeout
    hook.options = { ...options, timeout: -1 }
    hook.code = function (): Promise<void> {
      return supervisor.callOutsideScenario({ code, world: this as object, timeout }, supervisor.chooserFor(options))
    }
  }
}

function inScenario(callable: Callable, supervisor: Supervisor, defaultTimeout: number, isAfterHook: boolean): void {
  const { code, options, getInvocationParameters } = callable
  if (!getInvocationParameters) throw unsupported('prepares its steps in an unknown way')
  const choose = supervisor.chooserFor(options)
  function supervised(this: unknown, ...args: unknown[]): unknown {
    const method = choose && chosen
    const takesCallback = supervised.length === args.length
    const timeout = options.timeout ?? defaultTimeout
    return supervisor.callInScenario({ code, world: this as object, args, takesCallback, timeout, method, isAfterHook })
  }
  callable.code = Object.defineProperty(supervised, 'length', { value: code.length })

  let settled: ChosenMethod | undefined
  const tailor = (invocation: Invocation, { world, step }: Request): Invocation | Promise<Invocation> => {
    settled = undefined
    const method = choose?.(world, invocation.parameters.length)
    chosen = method
    if (!method) return invocation
    const { arity, label } = method
    options.timeout = method.timeout
    if (supervised.length !== arity) Object.defineProperty(supervised, 'length', { value: arity })
    if (!invocation.validCodeLengths.includes(arity)) {
      const message = invocation.getInvalidCodeLengthMessage().replace('has', () => `has the name ${label} and has`)
      return { ...invocation, getInvalidCodeLengthMessage: () => message }
    }
    if (method.isStillChosen && !step?.argument) settled = method
    const starting = method.start(method.timeout ?? defaultTimeout)
    return starting ? starting.then(supervisor.permission).then(() => invocation) : invocation
  }
  const prepare = (request: Request): Promise<Invocation> => {
    const preparing = getInvocationParameters.call(callable, request)
    if (!supervisor.mayCall() || !choose) return preparing
    if (request.step?.argument || !settled?.isStillChosen?.())
      return preparing.then((invocation) => tailor(invocation, request))
    chosen = settled
    return preparing
  }
  callable.getInvocationParameters = (request): Promise<Invocation> => {
    const waiting = supervisor.permission()
    return waiting ? waiting.then(() => prepare(request)) : prepare(request)
  }
}
