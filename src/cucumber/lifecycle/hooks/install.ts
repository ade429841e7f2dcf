// Adds the library's hooks to Cucumber, once for each load of the support code. They are defined last of all, so that
// nothing that rewrites the hooks of a suite can see them.
import { After, AfterAll, Before, BeforeAll } from '@cucumber/cucumber'
import { forgetEvictedDeclarations, registry } from '../../../container/declare/registry'
import { halted } from '../../../platform/shutdown'
import { forgetEvictedSettings } from '../../../scenario/settings'
import { currentLoad, filesBeingLoaded, isLoading, whenLoaded, type Library } from '../../internals/builder'
import { refuseSecondCucumber } from '../../internals/copies'
import { arrangeHooks, definedFunctions, hasCoordinatorHooks, hasOwnWorld } from '../../internals/hook-lists'
import { indexSteps } from '../../internals/step-index'
import { supervise } from '../../internals/supervise'
import { receivedInWorker } from '../../internals/workers'
import { currentRun, enterRun } from '../run/current-run'
import { Run, type RunContext } from '../run/run'
import { SupportCode } from '../support/support-code'
import { chooseRoles } from './choose-role'
import { callOutsideScenario, endRun, startRun } from './run-hooks'
import { closeScenario, openScenario } from './scenario-hooks'
import { callInScenario, mayCall } from './step-calls'

let latest: SupportCode | undefined

// As the library loads, since a suite that is set up wrongly may never get to `install`.
const supportFiles = filesBeingLoaded()
if (supportFiles && !receivedInWorker()) {
  process.once('exit', (code) => {
    if (code === 0) return
    const { adviseAtExit } = require('./advice-at-exit') as typeof import('./advice-at-exit')
    adviseAtExit(supportFiles, !isLoading(), latest?.defaultWorld !== undefined)
  })
}

/** `undefined` until a load of support code has used the library. */
export function latestSupportCode(): SupportCode | undefined {
  return latest
}

/** `undefined` when Cucumber is not loading support code, as when a unit test imports a step class. */
export function install(): SupportCode | undefined {
  if (!isLoading()) {
    if (!currentRun()?.runner) refuseSecondCucumber()
    return undefined
  }
  const identity = currentLoad()
  if (latest?.identity === identity) return latest
  const isReload = latest !== undefined
  if (latest) supersede(latest)
  const support = (latest = new SupportCode(identity))
  const own = new Set<object>()
  const isOwn = (options: object): boolean => own.has(options)
  const watchRuns = chooseRoles(support)
  whenLoaded({
    before() {
      const { decorated } = support
      if (isReload) forgetEvicted()
      support.functions.push(...definedFunctions())
      support.hasOwnWorld = hasOwnWorld(support.defaultWorld)
      support.hasCoordinatorHooks = hasCoordinatorHooks()
      defineOwnHooks(support, own)
      arrangeHooks({
        isOwn,
        orderOf: (options) => decorated.get(options)?.order,
        isDecorated: (options) => decorated.has(options),
      })
    },
    after(library: Library) {
      supervise(library, {
        isOwn,
        chooserFor: (options) => support.decorated.get(options)?.choose,
        permission: halted,
        mayCall,
        callInScenario,
        callOutsideScenario: (call, choose) => callOutsideScenario(runOf(support), call, choose),
      })
      indexSteps(library.stepDefinitions)
      support.library = library
      support.entryCount = registry.entries.length
      watchRuns(library)
    },
  })
  return support
}

/** A run may still use the earlier load. */
function supersede(previous: SupportCode): void {
  previous.entries = registry.entries.slice(0, previous.entryCount).map(({ entry }) => entry)
  registry.unclaimed.clear()
}

/** A watcher takes changed files out of Node's cache and loads again. What the other files have declared stays. */
function forgetEvicted(): void {
  forgetEvictedDeclarations()
  forgetEvictedSettings()
}

function runOf(support: SupportCode): Run {
  return currentRun() ?? enterRun(new Run(support))
}

function defineOwnHooks(support: SupportCode, own: Set<object>): void {
  const optionsFor = (name: string, target?: { on: string }): { name: string; timeout: number } => {
    // These hooks keep their own time: startTimeout and disposeTimeout name the bean that was slow.
    const options = { name, timeout: -1, ...target }
    own.add(options)
    return options
  }
  const end = (): Promise<void> => endRun(runOf(support))
  // A coordinator's hook gets singletons of its own, which the workers' AfterAll hook never sees.
  if (support.hasCoordinatorHooks)
    AfterAll(optionsFor("Dispose the coordinator's singletons", { on: 'COORDINATOR' }), end)
  BeforeAll(optionsFor('Start the container'), function (this: RunContext) {
    return startRun(runOf(support), this)
  })
  AfterAll(optionsFor('Dispose the singletons'), end)
  Before(optionsFor('Open the scenario scope'), openScenario)
  After(optionsFor('Close the scenario scope'), closeScenario)
}
