// The library's Before and After hooks.
import type { ITestCaseHookParameter } from '@cucumber/cucumber'
import { halted } from '../../../platform/shutdown'
import { currentRun, watchForUncaughtErrors } from '../run/current-run'
import type { Runner } from '../run/runner'
import { attachStory } from '../run/story-attachment'

export function openScenario(this: object, hook: ITestCaseHookParameter): unknown {
  if (halted()) return halted()
  watchForUncaughtErrors()
  const runner = currentRun()?.runner as Runner
  return runner.attempts.begin(this, hook)?.catch((error: unknown) => {
    runner.explain(error, false)
    throw error
  })
}

export async function closeScenario({ result }: ITestCaseHookParameter): Promise<void> {
  if (halted()) return halted()
  const { host, attempts } = currentRun()?.runner as Runner
  const attempt = host.running
  if (!attempt) return
  attempt.result = result
  // Before disposal, which may empty or close what the story holds.
  if (result?.status === 'FAILED') attachStory(attempt)
  const error = await attempts.end(attempt)
  if (!error) return
  attachStory(attempt)
  throw error
}
