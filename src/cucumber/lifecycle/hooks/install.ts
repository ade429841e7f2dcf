// Adds the library's hooks to Cucumber, once for each load of the support code. They are defined last of all, so that
// nothing that rewrites the hooks of a suite can see them.
import { After, AfterAll, Before, BeforeAll, type ITestCaseHookParameter } from '@cucumber/cucumber'
import type { Method } from '../../../container/declare/decorators/member'
import { forgetEvictedDeclarations, registry } from '../../../container/declare/registry'
import { describeError } from '../../../container/errors'
import { warnOfUnreadShard } from '../../../parallel/shard-variable'
import { printError } from '../../../platform/process/warn'
import { forgetEvictedSettings } from '../../../scenario/settings'
import { currentLoad, filesBeingLoaded, isFinalized, isLoading, whenLoaded } from '../../adapter/builder'
import { refuseSecondCucumber } from '../../adapter/copies'
import { arrangeHooks, definedFunctions, hasCoordinatorHooks, hasOwnWorld } from '../../adapter/hook-lists'
import { indexSteps } from '../../adapter/matching/step-index'
import { supervise } from '../../adapter/supervise'
import { CUCUMBER, isStockCommand, unsupported } from '../../adapter/version'
import { receivedInWorker } from '../../adapter/workers'
import { currentRun } from '../run/current-run'
import type { RunContext } from '../run/run'
import { ScenarioCall } from '../run/scenario-call'
import { SupportCode } from '../support/support-code'
import { chooseRoles, type Runs } from './choose-role'
import { callRunHook, endRun, startRun } from './run-hooks'
import { closeScenario, openScenario, runnerOf } from './scenario-hooks'

let latest: SupportCode | undefined

// As the library loads, since a suite that is set up wrongly may never get to `install`.
const supportFiles = filesBeingLoaded()
if (supportFiles && !receivedInWorker()) {
  if (isStockCommand()) warnOfUnreadShard()
  process.once('exit', (code) => {
    if (latest && !latest.hasLoaded && isFinalized(latest.identity)) {
      printError(`${describeError(unsupported('finishes loading support code in an unknown way'))}\n`)
      process.exitCode ||= 1
    }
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
  const { decorated } = support
  const ownHooks = new Map<object, Method>()
  const runs = chooseRoles(support)
  whenLoaded({
    before() {
      support.hasLoaded = true
      if (isReload) forgetEvicted()
      support.functions.push(...definedFunctions())
      support.hasOwnWorld = hasOwnWorld(support.defaultWorld)
      support.hasCoordinatorHooks = hasCoordinatorHooks()
      defineOwnHooks(support, runs, ownHooks)
      arrangeHooks({
        isOwn: (options) => ownHooks.has(options),
        orderOf: (options) => decorated.get(options)?.order,
        isDecorated: (options) => decorated.has(options),
      })
    },
    after(library, isGivenIds) {
      const byCode = new Map<unknown, object>()
      for (const [options, { code }] of decorated) if (code) byCode.set(code, options as object)
      support.supervised = supervise(library, {
        ownHooks,
        optionsOf: (code) => byCode.get(code),
        aboutToCall: (defined, request) => new ScenarioCall(defined, request, runnerOf(runs.calling())),
        callRunHook: (defined, context) => callRunHook(runs.calling(), defined, context as RunContext),
      })
      if (CUCUMBER.isTested) indexSteps(support.supervised.keys())
      support.library = library
      support.entryCount = registry.entries.length
      runs.listen(library, isGivenIds)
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

function defineOwnHooks(support: SupportCode, runs: Runs, own: Map<object, Method>): void {
  const add = (define: unknown, name: string, code: (this: never, hook: never) => unknown, target?: object): void => {
    // These hooks keep their own time: startTimeout and disposeTimeout name the bean that was slow.
    const options = { name, timeout: -1, ...target }
    own.set(options, code as Method)
    ;(define as Method)(options, code)
  }
  const end = (): Promise<void> => endRun(runs.calling())
  // A coordinator's hook gets singletons of its own, which the workers' AfterAll hook never sees.
  if (support.hasCoordinatorHooks) add(AfterAll, "Dispose the coordinator's singletons", end, { on: 'COORDINATOR' })
  add(BeforeAll, 'Start the container', function (this: RunContext) {
    return startRun(runs.calling(), this)
  })
  add(AfterAll, 'Dispose the singletons', end)
  add(Before, 'Open the scenario scope', function (this: object, hook: ITestCaseHookParameter) {
    return openScenario(runs.calling(), this, hook)
  })
  add(After, 'Close the scenario scope', (hook: ITestCaseHookParameter) => closeScenario(runs.calling(), hook))
}
