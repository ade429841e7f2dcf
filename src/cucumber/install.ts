// Adds the library's hooks to Cucumber, once for each load of the support code.
import { After, AfterAll, Before, BeforeAll } from '@cucumber/cucumber'
import { arrangeHooks, OUTERMOST } from './arrange-hooks'
import { hooksIn, isLoading, whenLoaded } from './builder'
import { refuseSecondCucumber } from './copies'
import { closeScenario, openScenario } from './scenario-hooks'
import { state, type Loading } from './state'
import { startWorker, stopWorker } from './worker'

// These hooks keep their own time: startTimeout and disposeTimeout name the bean that was slow.
const NO_TIMEOUT = -1

/** `undefined` when Cucumber is not loading support code, as when a unit test imports a step class. */
export function install(): Loading | undefined {
  if (!isLoading()) return void (state.worker ?? refuseSecondCucumber())
  const identity = hooksIn('beforeTestRun')
  if (state.loading?.identity === identity) return state.loading
  BeforeAll({ name: 'Start the container', timeout: NO_TIMEOUT }, startWorker)
  AfterAll({ name: 'Dispose the singletons', timeout: NO_TIMEOUT }, stopWorker)
  Before({ name: 'Open the scenario scope', timeout: NO_TIMEOUT }, openScenario)
  After({ name: 'Close the scenario scope', timeout: NO_TIMEOUT }, closeScenario)
  const orders = new Map<unknown, number>(
    [startWorker, stopWorker, openScenario, closeScenario].map((hook) => [hook, OUTERMOST]),
  )
  whenLoaded(() => arrangeHooks(orders))
  return (state.loading = { identity, wordings: new Map(), orders, closesCoordinator: false })
}

/** A coordinator hook gets singletons of its own, which the workers' AfterAll hook never sees. */
export function closeCoordinatorToo(loading: Loading, on: string): void {
  if (loading.closesCoordinator) return
  loading.closesCoordinator = true
  const options = { name: "Dispose the coordinator's singletons", timeout: NO_TIMEOUT, on }
  AfterAll(options, stopWorker)
}
