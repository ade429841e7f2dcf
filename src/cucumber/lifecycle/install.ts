// Adds the library's hooks to Cucumber, once for each load of the support code.
import { After, AfterAll, Before, BeforeAll } from '@cucumber/cucumber'
import { currentLoad, isLoading, whenLoaded } from '../internals/builder'
import { refuseSecondCucumber } from '../internals/copies'
import { arrangeHooks, OUTERMOST } from '../internals/hook-lists'
import { disposeOnFailure, startWorker, stopWorker } from './run-hooks'
import { closeScenario, noteResult, openScenario } from './scenario-hooks'
import { local } from './worker'

// These hooks keep their own time: startTimeout and disposeTimeout name the bean that was slow.
const NO_TIMEOUT = -1

/** What is kept while Cucumber loads one set of support files. */
export interface Loading {
  readonly identity: object
  /** The `order` of hooks, by the function that Cucumber was given. */
  readonly orders: Map<unknown, number>
  closesCoordinator: boolean
}

let loading: Loading | undefined

/** `undefined` when Cucumber is not loading support code, as when a unit test imports a step class. */
export function install(): Loading | undefined {
  if (!isLoading()) {
    if (!local.worker) refuseSecondCucumber()
    return undefined
  }
  const identity = currentLoad()
  if (loading?.identity === identity) return loading
  BeforeAll({ name: 'Start the container', timeout: NO_TIMEOUT }, startWorker)
  AfterAll({ name: 'Dispose the singletons', timeout: NO_TIMEOUT }, stopWorker)
  Before({ name: 'Open the scenario scope', timeout: NO_TIMEOUT }, openScenario)
  After({ name: 'Close the scenario scope', timeout: NO_TIMEOUT }, closeScenario)
  const orders = new Map<unknown, number>(
    [startWorker, stopWorker, openScenario, closeScenario].map((hook) => [hook, OUTERMOST]),
  )
  whenLoaded(() => arrangeHooks(orders, { after: noteResult, runHook: disposeOnFailure }))
  loading = { identity, orders, closesCoordinator: false }
  return loading
}

/** A coordinator hook gets singletons of its own, which the workers' AfterAll hook never sees. */
export function closeCoordinatorToo(loading: Loading, on: string): void {
  if (loading.closesCoordinator) return
  loading.closesCoordinator = true
  const options = { name: "Dispose the coordinator's singletons", timeout: NO_TIMEOUT, on }
  AfterAll(options, stopWorker)
}
