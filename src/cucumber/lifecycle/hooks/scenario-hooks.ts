// The library's Before and After hooks.
import type { ITestCaseHookParameter } from '@cucumber/cucumber'
import { halted } from '../../../platform/shutdown'
import { nextTurn } from '../../../platform/timers'
import { changedPaths } from '../../../properties/reading/changed-paths'
import { followWorld } from '../../internals/async-context'
import { endAttempt, endLeftover } from '../run/attempt-ending'
import { detailsOf } from '../run/scenario-details'
import { attachStory } from '../run/story-attachment'
import { chargeUncaught, takingUncaught, unlessUncaught, watchForUncaught } from '../run/uncaught-errors'
import { awaitTurn } from '../turns'
import { local, type Worker } from '../worker'

type Pending = Promise<void> | undefined

/** Stays synchronous unless something has to be awaited. */
export function openScenario(this: object, hook: ITestCaseHookParameter): Pending {
  if (halted()) return halted()
  const worker = local.worker as Worker
  watchForUncaught()
  if (worker.phase === 'opening') {
    worker.phase = 'open'
    worker.host.properties.markOutdated(changedPaths(worker.firstParameters, worker.host.parameters))
  }
  const clearing = clearTheWay(worker, hook)
  return clearing ? clearing.then(() => openInTurn(worker, this, hook)) : openInTurn(worker, this, hook)
}

export async function closeScenario(this: object, { result }: ITestCaseHookParameter): Promise<void> {
  if (halted()) return halted()
  const worker = local.worker as Worker
  const attempt = worker.host.running
  if (!attempt) return
  attempt.result = result
  // Before disposal, which may empty or close what the story holds.
  if (result?.status === 'FAILED') attachStory(attempt)
  const error = await endAttempt(worker, attempt)
  if (!error) return
  attachStory(attempt)
  throw error
}

/** Waits until all that came before is disposed. What goes wrong meanwhile is not the coming scenario's fault. */
function clearTheWay(worker: Worker, { pickle }: ITestCaseHookParameter): Pending {
  const leaveFeature = (): Pending => {
    const leaving = worker.host.leaveFeatureFor(pickle.uri)
    return leaving && takingUncaught(worker, leaving.then(nextTurn), (error) => chargeUncaught(worker, error))
  }
  const ending = endLeftover(worker)
  return ending ? ending.then(leaveFeature) : leaveFeature()
}

function openInTurn(worker: Worker, world: object, hook: ITestCaseHookParameter): Pending {
  const turn = awaitTurn(worker, hook)
  // Probes look at what is shared, so they need the locks too.
  const waiting = turn ? turn.then(() => worker.audit?.readProbes()) : worker.audit?.readProbes()
  if (!waiting) return open(worker, world, hook)
  return takingUncaught(worker, waiting, (error) => chargeUncaught(worker, error)).then(() => open(worker, world, hook))
}

function open(worker: Worker, world: object, hook: ITestCaseHookParameter): Pending {
  if (halted()) return halted()
  const { host, audit, previous } = worker
  const isRetry = previous?.pickleId === hook.pickle.id
  // The retry starts from the polluted state, so it would pass and hide the leak.
  if (isRetry && previous.leak) host.reportLate(previous.leak)
  worker.previous = { pickleId: hook.pickle.id, attempt: isRetry ? previous.attempt + 1 : 0 }
  const attempt = host.open(detailsOf(hook, world, worker.previous.attempt, worker))
  followWorld(world, attempt)
  audit?.begin(attempt)
  const starting = host.start(attempt)
  return starting && unlessUncaught(worker, starting)
}
