// Holds a scenario between two of its calls. Cucumber awaits `getInvocationParameters` before it starts the clock of a
// step or hook, so waiting there trips no timeout. Whoever holds must check against the messages that the hold worked.
import { After, Before, type ITestCaseHookParameter } from '@cucumber/cucumber'
import { whenLoaded, type Callable, type Library } from './builder'

/** `stepsDone` is -1 for a Before hook. If this rejects, Cucumber fails the call without making it. */
type Hold = (testCaseStartedId: string, stepsDone: number, isStep: boolean) => Promise<void>

export function holdBeforeCalls(hold: Hold): void {
  let [id, stepsDone] = ['', -1]
  const wrap = (
    callables: Callable[],
    isStep: boolean,
    stepsBefore: (hook: ITestCaseHookParameter) => number,
  ): void => {
    for (const callable of callables) {
      const prepare = callable.getInvocationParameters?.bind(callable)
      if (!prepare) continue
      callable.getInvocationParameters = async (request): ReturnType<typeof prepare> => {
        const hook = Reflect.get(request, 'hookParameter') as ITestCaseHookParameter
        ;[id, stepsDone] = [isStep ? id : hook.testCaseStartedId, stepsBefore(hook)]
        await hold(id, stepsDone, isStep)
        return prepare(request)
      }
    }
  }
  whenLoaded({
    // Every scenario needs a hook to be held at, before its first step and after its last.
    before: () => [Before, After].forEach((define) => define({ name: 'Wait for a turn' }, () => {})),
    // The delay puts these wrappers outside the library's own, which must not see a call that is never made.
    after: (library) =>
      queueMicrotask(() => {
        wrap(library.beforeTestCaseHookDefinitions, false, () => -1)
        wrap(library.stepDefinitions, true, () => stepsDone + 1)
        wrap(library.afterTestCaseHookDefinitions, false, ({ pickle }) => pickle.steps.length)
      }),
  })
}

/** Makes Cucumber deal scenarios in their order. `taken` gets the rule that the suite gave to `setParallelCanAssign`. */
export function liftAssignmentRule(taken: (rule: Library['parallelCanAssign']) => void): void {
  whenLoaded({
    before() {},
    after(library) {
      taken(library.parallelCanAssign)
      Object.defineProperty(library, 'parallelCanAssign', { get: () => () => true, set: () => {} })
    },
  })
}
