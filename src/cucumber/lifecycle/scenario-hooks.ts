// The library's Before and After hooks. Both stay synchronous unless something has to be awaited.
import type { ITestCaseHookParameter } from '@cucumber/cucumber'
import type { Method } from '../../container/declare/member'
import { combine, DisposalError, type DisposalFailure, type ScenarioScopeError } from '../../container/errors'
import type { Plan } from '../../container/plan/plan'
import { borrowStack } from '../../platform/call-site'
import { warn } from '../../platform/warn'
import type { Attempt } from '../../scenario/attempt'
import { STORY_CONTEXT } from '../../scenario/built-ins'
import { configured } from '../../scenario/settings'
import type { StoryContext } from '../../scenario/story-context'
import { renderStory } from '../../scenario/story-report'
import { followWorld } from '../internals/async-context'
import { isTimeout } from '../internals/calls'
import { detailsOf } from './scenario-details'
import { local, type Worker } from './worker'

type Pending = Promise<void> | undefined

export function openScenario(this: object, hook: ITestCaseHookParameter): Pending {
  const worker = local.worker as Worker
  const leaveFeature = (): Pending => worker.host.leaveFeatureFor(hook.pickle.uri)
  const cleared = closeLeftover(worker)?.then(leaveFeature) ?? leaveFeature()
  return cleared ? cleared.then(() => open(worker, this, hook)) : open(worker, this, hook)
}

export function closeScenario(this: object, { result }: ITestCaseHookParameter): Pending {
  const worker = local.worker as Worker
  const attempt = worker.host.running
  if (!attempt) return undefined
  attempt.result = result
  attempt.hasTimedOut = isTimeout(result)
  const hasFailed = result?.status === 'FAILED'
  // Before disposal, which may empty or close what the story holds.
  if (hasFailed) attachStory(attempt)
  const ending = worker.host.end(attempt)
  if (!ending && !worker.audit) return undefined
  return verdict(worker, attempt, ending).then((error) => {
    if (!error) return
    if (!hasFailed) attachStory(attempt)
    throw error
  })
}

export function noteResult(code: Method, world: unknown, args: unknown[]): unknown {
  const attempt = local.worker?.host.running
  if (attempt) attempt.result = (args[0] as ITestCaseHookParameter | undefined)?.result
  return code.apply(world, args)
}

/** Cucumber skips the After hooks of a scenario without steps once one of its hooks has failed. */
export function closeLeftover(worker: Worker): Pending {
  const { host } = worker
  const attempt = host.running
  if (!attempt) return undefined
  attempt.isReportable = false
  return verdict(worker, attempt, host.end(attempt)).then((error) => error && host.reportLate(error))
}

function open(worker: Worker, world: object, hook: ITestCaseHookParameter): Pending {
  const { host, audit, previous } = worker
  const isRetry = previous?.pickleId === hook.pickle.id
  // The retry starts from the polluted state, so it would pass and hide the leak.
  if (isRetry && previous.leak) host.reportLate(previous.leak)
  worker.previous = { pickleId: hook.pickle.id, attempt: isRetry ? previous.attempt + 1 : 0 }
  const attempt = host.open(detailsOf(hook, world, worker.previous.attempt, worker))
  followWorld(world, attempt)
  audit?.begin(attempt)
  return host.start(attempt)
}

async function verdict(
  worker: Worker,
  attempt: Attempt,
  ending: Promise<DisposalFailure[]> | undefined,
): Promise<ScenarioScopeError | undefined> {
  const errors: ScenarioScopeError[] = []
  const failures = (await ending) ?? []
  if (failures.length > 0) errors.push(borrowStack(new DisposalError(attempt.label, failures), failures[0]?.error))
  const leak = await worker.audit?.finish(attempt)
  if (leak && worker.audit?.mode === 'warn') {
    warn(leak.message)
    attempt.write('log', [leak.message])
  } else if (leak && worker.previous) {
    errors.push((worker.previous.leak = leak))
  }
  return combine(errors)
}

function attachStory(attempt: Attempt): void {
  const { store } = attempt
  const plan = store.effective(store.runtime.graph.planOf(STORY_CONTEXT) as Plan)
  const story = store.slots.get(plan)?.value as StoryContext | undefined
  if (configured.settings.attachStoryContext === false || !story?.keys().length) return
  attempt.write('attach', [renderStory(story), { mediaType: 'application/json', fileName: 'StoryContext' }])
}
