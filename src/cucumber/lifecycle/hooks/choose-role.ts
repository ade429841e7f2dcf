// The one place that decides a run's role. A worker knows as it loads, a coordinator when Cucumber starts its first
// worker, and any other run is serial. A serial run loads nothing of the other two roles.
import type { Library, Pickle } from '../../internals/builder'
import { beforeFirstWorld, whenAfterHookIsDue, whenPlanning, whenRunBegins } from '../../internals/run-events'
import { isStockCommand } from '../../internals/version'
import { receivedInWorker, sendToWorkers, watchWorkerProcesses } from '../../internals/workers'
import type { CoordinatorRole } from '../roles/coordinator'
import type { Invitation } from '../roles/worker'
import { currentRun, enterRun, expectSeveralRuns, watchForUncaughtErrors } from '../run/current-run'
import { Run } from '../run/run'
import type { SupportCode } from '../support/support-code'
import { checkDryRun } from './failed-start-up'

/** What the first process of a run learns before it hands out scenarios. */
interface Planning {
  readonly pickles: Pickle[]
  coordinator?: CoordinatorRole
  rule?: Library['parallelCanAssign']
}

/** Call as the support code begins to load, and call the result with the finalized library. */
export function chooseRoles(support: SupportCode): (library: Library) => void {
  const invitation = receivedInWorker() as Invitation | undefined
  return invitation ? becomeWorker(support, invitation) : (library): void => watchRuns(support, library)
}

function becomeWorker(support: SupportCode, invitation: Invitation): (library: Library) => void {
  const { WorkerRole } = require('../roles/worker') as typeof import('../roles/worker')
  const run = enterRun(new Run(support))
  run.hasScenarios = invitation.hasScenarios
  run.takeRole(new WorkerRole(run, invitation))
  return (library) => {
    whenAfterHookIsDue(library, () => run.runner?.attempts.endIfSkipped())
    beforeFirstWorld(library, (options) => run.runner ?? checkDryRun(support, options))
  }
}

function watchRuns(support: SupportCode, library: Library): void {
  const plannings = new WeakMap<Run, Planning>()
  const byPickle = new WeakMap<Pickle, Planning>()
  const begin = (): Run => {
    const run = enterRun(new Run(support, watchWorkerProcesses()))
    plannings.set(run, { pickles: [] })
    return run
  }
  const current = (): [Run, Planning] => {
    const known = currentRun()
    const run = known && plannings.has(known) ? known : begin()
    return [run, plannings.get(run) as Planning]
  }
  if (!isStockCommand()) expectSeveralRuns()
  whenRunBegins(library, begin)

  whenPlanning(library, (pickle) => {
    const [run, planning] = current()
    // Not before now: Allure's formatter replaces the World, if it finds Cucumber's own.
    if (!run.hasScenarios) beforeFirstWorld(library, (options) => endIfDry(run, options))
    run.hasScenarios = true
    planning.pickles.push(pickle)
    byPickle.set(pickle, planning)
  })

  sendToWorkers(library, (worker) => {
    const [run, planning] = current()
    if (!planning.coordinator) {
      const { CoordinatorRole } = require('../roles/coordinator') as typeof import('../roles/coordinator')
      planning.coordinator = run.takeRole(new CoordinatorRole(run, support))
      watchForUncaughtErrors()
    }
    return planning.coordinator.invite(worker, run.hasScenarios)
  })

  const { parallelCanAssign: usersRule } = library
  library.parallelCanAssign = (pickle, running): boolean => {
    const planning = byPickle.get(pickle)
    if (planning) planning.rule ??= planning.coordinator?.assignment(planning.pickles, usersRule)
    return (planning?.rule ?? usersRule)(pickle, running)
  }
}

/** A dry run calls no hook, so its World is made with no runner, and nothing else would end it. */
function endIfDry(run: Run, options: Parameters<typeof checkDryRun>[1]): void {
  if (run !== currentRun() || run.runner) return
  checkDryRun(run.support, options)
  void run.end()
}
