// The one place that decides a run's role. A worker knows as it loads, a coordinator when Cucumber starts its first
// worker, and any other run is serial. A serial run loads nothing of the other two roles.
import type { Library, Pickle } from '../../adapter/builder'
import { beforeFirstWorld, listenToRuns, type MayAssign, type WorldOptions } from '../../adapter/run-events'
import { isStockCommand } from '../../adapter/version'
import { receivedInWorker, uninvitedWorkerProblems, watchWorkers } from '../../adapter/workers'
import type { CoordinatorRole } from '../roles/coordinator'
import type { Invitation } from '../roles/worker'
import { enterRun, expectSeveralRuns, runOfFlow, watchForUncaughtErrors } from '../run/current-run'
import { Run } from '../run/run'
import type { SupportCode } from '../support/support-code'
import { checkDryRun } from './failed-start-up'

/** The runs that use one load of the support code. */
export interface Runs {
  listen(library: Library, isGivenIds: boolean): void
  /** The run for which Cucumber is calling. */
  calling(): Run
}

/** What the first process of a run learns before it hands out scenarios. */
interface Planning {
  readonly run: Run
  readonly pickles: Pickle[]
  coordinator?: CoordinatorRole
  rule?: MayAssign | undefined
}

/** Call as the support code begins to load. */
export function chooseRoles(support: SupportCode): Runs {
  const invitation = receivedInWorker() as Invitation | undefined
  return invitation ? becomeWorker(support, invitation) : watchRuns(support)
}

function becomeWorker(support: SupportCode, invitation: Invitation): Runs {
  const { WorkerRole } = require('../roles/worker') as typeof import('../roles/worker')
  const run = enterRun(new Run(support))
  run.hasScenarios = invitation.hasScenarios
  run.takeRole(new WorkerRole(run, invitation))
  return {
    listen: (library) => beforeFirstWorld(library, (options) => run.runner ?? checkDryRun(support, options)),
    calling: () => run,
  }
}

function watchRuns(support: SupportCode): Runs {
  const plannings = new WeakMap<Run | Pickle, Planning>()
  const isCommand = isStockCommand()
  let latest: Planning | undefined
  const begin = (): Planning => {
    latest = { run: enterRun(new Run(support, watchWorkers())), pickles: [] }
    plannings.set(latest.run, latest)
    return latest
  }
  const ofFlow = (): Planning | undefined => (isCommand ? latest : plannings.get(runOfFlow() as Run))
  const calling = (): Planning => ofFlow() ?? (latest?.run.hasEnded === false ? latest : begin())

  /** A dry run calls no hook, so its World is made with no runner, and nothing else would end it. */
  const endIfDry = (run: Run, options: WorldOptions): void => {
    if (run !== calling().run || run.runner) return
    checkDryRun(support, options)
    void run.end()
  }

  const listen = (library: Library, isGivenIds: boolean): void => {
    support.problems.push(...uninvitedWorkerProblems(isGivenIds))
    if (!isCommand) expectSeveralRuns()
    listenToRuns(library, {
      runBegan: () => void (ofFlow()?.run.hasEnded === false || begin()),
      planned(pickle) {
        const planning = calling()
        if (plannings.get(pickle) === planning) return
        const { run, pickles } = planning
        // Not before now: Allure's formatter replaces the World, if it finds Cucumber's own.
        if (!run.hasScenarios) beforeFirstWorld(library, (options) => endIfDry(run, options))
        run.hasScenarios = true
        pickles.push(pickle)
        plannings.set(pickle, planning)
      },
      workerStarted(worker) {
        const planning = calling()
        const { run } = planning
        if (!planning.coordinator) {
          const { CoordinatorRole } = require('../roles/coordinator') as typeof import('../roles/coordinator')
          planning.coordinator = run.takeRole(new CoordinatorRole(run, support))
          watchForUncaughtErrors()
          planning.coordinator.startEagerRunBeans(worker, run.hasScenarios)
        }
        return planning.coordinator.invite(worker, run.hasScenarios)
      },
      assigning(pickle, usersRule) {
        const planning = plannings.get(pickle)
        if (planning) planning.rule ??= planning.coordinator?.assignment(planning.pickles, usersRule)
        return planning?.rule ?? usersRule
      },
    })
  }
  return { listen, calling: () => calling().run }
}
