// Adds the library's hooks to Cucumber, once for each load of the support code. They are defined last of all, so that
// nothing that rewrites the hooks of a suite can see them.
import { After, AfterAll, Before, BeforeAll } from '@cucumber/cucumber'
import { halted } from '../../../platform/shutdown'
import { currentLoad, isLoading, whenLoaded } from '../../internals/builder'
import { refuseSecondCucumber } from '../../internals/copies'
import { arrangeHooks, definedFunctions, hasCoordinatorHooks } from '../../internals/hook-lists'
import { supervise, type MethodChooser } from '../../internals/supervise'
import { beforeFirstWorld } from '../../internals/workers'
import { prepareForInterruption } from '../run/interruption'
import { coordinate, takeSeat } from '../parallel-run'
import { checkDryRun } from './failed-start-up'
import { callOutsideScenario, startWorker, stopWorker } from './run-hooks'
import { closeScenario, openScenario } from './scenario-hooks'
import { callInScenario } from './step-calls'
import { local, type Decorated, type Loading } from '../worker'

/** `undefined` when Cucumber is not loading support code, as when a unit test imports a step class. */
export function install(): Loading | undefined {
  if (!isLoading()) {
    if (!local.worker) refuseSecondCucumber()
    return undefined
  }
  const identity = currentLoad()
  if (local.loading?.identity === identity) return local.loading
  const decorated = new Map<object | string, Decorated>()
  const loading: Loading = { identity, decorated, functions: [], library: undefined }
  const own = new Set<object>()
  const isOwn = (options: object): boolean => own.has(options)
  whenLoaded({
    before() {
      loading.functions = definedFunctions()
      defineOwnHooks(own)
      arrangeHooks({
        isOwn,
        orderOf: (options) => decorated.get(options)?.order,
        isDecorated: (options) => decorated.has(options),
      })
    },
    after(library) {
      const chooserFor = (options: object): MethodChooser | undefined => decorated.get(options)?.choose
      supervise(library, { isOwn, chooserFor, permission: halted, callInScenario, callOutsideScenario })
      loading.library = library
      if (!local.parallel) coordinate(library)
      beforeFirstWorld(library, (options) => {
        if (!local.worker) checkDryRun(options)
      })
    },
  })
  local.loading = loading
  prepareForInterruption()
  takeSeat()
  return loading
}

function defineOwnHooks(own: Set<object>): void {
  const optionsFor = (name: string, target?: { on: string }): { name: string; timeout: number } => {
    // These hooks keep their own time: startTimeout and disposeTimeout name the bean that was slow.
    const options = { name, timeout: -1, ...target }
    own.add(options)
    return options
  }
  // A coordinator's hook gets singletons of its own, which the workers' AfterAll hook never sees.
  if (hasCoordinatorHooks())
    AfterAll(optionsFor("Dispose the coordinator's singletons", { on: 'COORDINATOR' }), stopWorker)
  BeforeAll(optionsFor('Start the container'), startWorker)
  AfterAll(optionsFor('Dispose the singletons'), stopWorker)
  Before(optionsFor('Open the scenario scope'), openScenario)
  After(optionsFor('Close the scenario scope'), closeScenario)
}
