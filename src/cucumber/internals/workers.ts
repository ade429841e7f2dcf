// How Cucumber starts its workers and hands out scenarios.
//
// It sends each worker the coordinates of the support code, and reads them for no other purpose. So a getter there runs
// only in a parallel run, and its value reaches that run's workers alone, which an environment variable would not.
import { supportCodeLibraryBuilder as builder } from '@cucumber/cucumber'
import type { Library, Pickle } from './builder'
import { unsupported } from './version'

type WorldOptions = ConstructorParameters<Library['World']>[0]

const KEY = 'cucumberScenarioScope'

export function sendToWorkers({ originalCoordinates }: Library, message: () => object): void {
  if (!originalCoordinates) throw unsupported('starts its workers in an unknown way')
  Object.defineProperty(originalCoordinates, KEY, { get: message, enumerable: true, configurable: true })
}

/** `undefined` anywhere but in a worker of a parallel run. Call while support code loads. */
export function receivedInWorker():
  { readonly message: object; readonly id: string; readonly workers: number } | undefined {
  const coordinates = (Reflect.get(builder, 'originalCoordinates') ?? {}) as object
  const message = Object.getOwnPropertyDescriptor(coordinates, KEY)?.value as object | undefined
  const { CUCUMBER_WORKER_ID: id = '', CUCUMBER_TOTAL_WORKERS: workers } = process.env
  return message && { message, id, workers: Number(workers) }
}

/**
 * Lets `steer` replace the user's `parallelCanAssign`, once for each run. It is given every pickle of the run, which
 * Cucumber shows to each hook before it hands out the first.
 */
export function steerAssignment(
  library: Library,
  steer: (pickles: Pickle[], rule: Library['parallelCanAssign']) => Library['parallelCanAssign'],
): void {
  const [hook] = library.beforeTestCaseHookDefinitions
  const { parallelCanAssign: rule } = library
  const applies = hook?.appliesToTestCase
  if (!applies) throw unsupported('matches its hooks in an unknown way')
  const planned: Pickle[] = []
  let current = rule
  hook.appliesToTestCase = (pickle): boolean => {
    planned.push(pickle)
    return applies.call(hook, pickle)
  }
  library.parallelCanAssign = (pickle, running): boolean => {
    if (planned.length > 0) current = steer(planned.splice(0), rule)
    return current(pickle, running)
  }
}

/** The World is the only thing of the suite's that a dry run calls. */
export function beforeFirstWorld(library: Library, see: (options: WorldOptions) => void): void {
  const watch = (): void => {
    const { World } = library
    library.World = new Proxy(World, {
      construct(_target, [options]: [WorldOptions]): object {
        library.World = World
        see(options)
        return new World(options)
      },
    })
  }
  const [hook] = library.beforeTestCaseHookDefinitions
  if (!hook || receivedInWorker()) return watch()
  // Not before Cucumber plans the run: Allure's formatter replaces the World, if it finds Cucumber's own.
  const { appliesToTestCase } = hook
  hook.appliesToTestCase = (pickle): boolean => {
    hook.appliesToTestCase = appliesToTestCase as NonNullable<typeof appliesToTestCase>
    watch()
    return hook.appliesToTestCase(pickle)
  }
}

/** What a scenario will run. Steps and hooks are known by their options, and parameter types by name. */
export function usageIn(
  library: Library,
  isWanted: (glue: object | string) => boolean,
  wantsTypes: boolean,
): (pickle: Pickle) => (object | string)[] {
  const steps = library.stepDefinitions.filter(({ options }) => wantsTypes || isWanted(options))
  const hooks = [
    ...library.beforeTestCaseHookDefinitions,
    ...library.beforeTestStepHookDefinitions,
    ...library.afterTestStepHookDefinitions,
    ...library.afterTestCaseHookDefinitions,
  ].filter(({ options }) => isWanted(options))
  const usedBy = (text: string): (object | string)[] =>
    steps.flatMap(({ expression, options }) => {
      const match = expression?.match(text)
      return match ? [options, ...match.map(({ parameterType }) => parameterType.name ?? '')].filter(isWanted) : []
    })
  return (pickle) => [
    ...hooks.filter((hook) => hook.appliesToTestCase?.(pickle)).map(({ options }) => options),
    ...pickle.steps.flatMap(({ text }) => usedBy(text)),
  ]
}
