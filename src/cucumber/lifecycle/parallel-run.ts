// Connects the processes or threads of a parallel run. A serial run loads none of what that takes.
import { AsyncResource } from 'node:async_hooks'
import { inspect } from 'node:util'
import { isMainThread } from 'node:worker_threads'
import type { Tally } from '../../audit/report'
import type { Runtime } from '../../container/resolve/runtime'
import type { HubAddress } from '../../parallel/hub/protocol'
import { shutDown } from '../../platform/shutdown'
import { claimUncaughtErrors, type Uncaught } from '../../platform/uncaught-errors'
import { printError, shareWarnings } from '../../platform/warn'
import type { Library } from '../internals/builder'
import { hasCoordinatorHooks } from '../internals/hook-lists'
import { isStockCommand } from '../internals/version'
import { receivedInWorker, sendToWorkers, steerAssignment } from '../internals/workers'
import { closeHub, endRun, ownRunBeans, passOnTallies, watchSignals } from './run-life'
import { checkedHost } from './support/start-up-check'
import { loadLocking, mentionsLocks } from './turns'
import { local } from './worker'
import { abandonWorker } from './worker-life'

/** What the coordinator tells each worker as it starts. */
interface Invitation {
  readonly address: HubAddress
  readonly isUnderCommand: boolean
}

/** Does nothing but in a worker of a parallel run. */
export function takeSeat(): void {
  const received = receivedInWorker()
  if (!received) return
  const { HubClient } = require('../../parallel/hub/hub-client') as typeof import('../../parallel/hub/hub-client')
  const { address, isUnderCommand } = received.message as Invitation
  const seat = new HubClient(address, received.workers, (signal) => shutDown(signal, signal ? undefined : 1))
  local.parallel = { id: received.id, seat, isUnderCommand }
  // The coordinating process was killed. Its workers can still dispose their own beans.
  if (isMainThread) process.once('disconnect', () => shutDown(undefined, 1))
}

/** Prepares this process to be the coordinator, in case the run turns out to be parallel. */
export function coordinate(library: Library): void {
  const outsideAnyRun = new AsyncResource('ScenarioScopeHub')
  sendToWorkers(library, (): Invitation => ({
    address: local.hub?.address ?? outsideAnyRun.runInAsyncScope(openHub),
    isUnderCommand: isStockCommand(),
  }))
  steerAssignment(library, (pickles, rule) => {
    if (!local.hub || !(local.hub.hasBeanLocks || pickles.some(mentionsLocks))) return rule
    return loadLocking().scheduled(pickles, rule, local.hub.hasBeanLocks ? coordinatorRuntime().graph : undefined)
  })
}

function openHub(): HubAddress {
  const { Hub } = require('../../parallel/hub/hub') as typeof import('../../parallel/hub/hub')
  const waitsForHooks = hasCoordinatorHooks()
  try {
    local.hub = new Hub({
      runBeans: () => local.runBeans ?? ownRunBeans(coordinatorRuntime()),
      report: (tallies) => passOnTallies(tallies as Tally[]),
      interrupted: (signal) => shutDown(signal),
      async finished(hasCrashed) {
        if (!waitsForHooks) return endRun()
        // After a crash, Cucumber runs no hook in the coordinator.
        if (hasCrashed) await abandonWorker()
        return undefined
      },
    })
  } catch {
    // With no folder to write to, only the workers that need the hub fail, and say why.
    return { folder: '/dev/null', socket: '/dev/null/hub' }
  }
  const { address } = local.hub
  shareWarnings((message) =>
    (require('../../parallel/hub/protocol') as typeof import('../../parallel/hub/protocol')).isFirstToSay(
      address,
      message,
    ),
  )
  process.once('exit', closeHub)
  watchSignals()
  claimUncaughtErrors(stopOnCrash)
  return address
}

function coordinatorRuntime(): Runtime {
  return (local.worker?.host ?? checkedHost(local.hub?.parameters ?? {})).root.runtime
}

/** Node would end the process here, with the run beans left as they are. */
function stopOnCrash({ error, isFatal }: Uncaught): boolean {
  if (!isFatal || !local.hub || !local.runBeans) return false
  printError(inspect(error))
  shutDown(undefined, 1)
  return true
}
