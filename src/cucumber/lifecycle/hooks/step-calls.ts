// Watches each call of a step or a scenario hook, plain functions included, to learn how it ends.
import type { ITestCaseHookParameter } from '@cucumber/cucumber'
import { AsyncBeanError, DefinitionError } from '../../../container/errors'
import { suggestShape } from '../../../container/resolve/proxy-warnings'
import { stillStarting } from '../../../container/resolve/warm-up'
import { isAwaitable } from '../../../platform/awaitable'
import { startTimer, stopTimer, timerLimit } from '../../../platform/timers'
import type { Attempt } from '../../../scenario/attempt'
import { timeoutMessage, type Callback } from '../../internals/calls'
import type { Call } from '../../internals/supervise'
import { attachStory } from '../run/story-attachment'
import { currentRun } from '../run/current-run'
import type { Runner } from '../run/runner'

export function mayCall(): boolean {
  const attempts = currentRun()?.runner?.attempts
  if (attempts) attempts.preparedCalls++
  return !attempts?.isCancelled
}

export function callInScenario(call: Call): unknown {
  const { code, world, args } = call
  const runner = currentRun()?.runner
  const attempt = runner?.host.running
  if (runner?.attempts.isCancelled) return call.takesCallback ? (args.at(-1) as Callback)(null, 'skipped') : 'skipped'
  if (!attempt) return code.apply(world, args)
  if (call.isAfterHook) attempt.result = (args[0] as ITestCaseHookParameter | undefined)?.result
  runner.attempts.latestCall = call
  try {
    attempt.setTimeLimit(call.timeout)
    if (call.takesCallback) return callWithCallback(call, runner, attempt)
    const result = code.apply(world, args)
    if (!isAwaitable(result, undefined)) {
      attempt.setTimeLimit(-1)
      return result
    }
    return new Promise((resolve, reject) => {
      const finished = watch(call, runner, attempt, reject)
      Promise.resolve(result).then(
        (value) => {
          finished()
          resolve(value)
        },
        (error: unknown) => {
          finished(error)
          reject(error)
        },
      )
    })
  } catch (error) {
    noteFailure(call, runner, attempt, error)
    throw error
  }
}

/** What we can add to Cucumber's own message, if anything. */
export function explainTimeout(
  call: Pick<Call, 'timeout' | 'takesCallback' | 'method'>,
  runner: Runner | undefined,
): Error | undefined {
  const timedOut = timeoutMessage(call.timeout, call.takesCallback)
  const starting = runner && stillStarting(runner.host.root)
  if (starting) {
    return new AsyncBeanError(
      `${timedOut}. These beans were still starting: ${starting}.`,
      'name them in a function step, inject them into a step class or mark them eager, so that they start on their own time, or raise the timeout.',
    )
  }
  if (!call.takesCallback || !call.method) return undefined
  return new DefinitionError(`${timedOut}. ${call.method.describeCallback()}.`, 'call it, or remove that parameter.')
}

function callWithCallback(call: Call, runner: Runner, attempt: Attempt): unknown {
  const callback = call.args.at(-1) as Callback
  const finished = watch(call, runner, attempt, callback)
  const done: Callback = (error, result) => {
    finished(error)
    callback(error, result)
  }
  try {
    return call.code.apply(call.world, [...call.args.slice(0, -1), done])
  } catch (error) {
    finished()
    throw error
  }
}

/** Our timer is started before Cucumber's, so it fires first, while the call can still be failed in our own words. */
function watch(call: Call, runner: Runner, attempt: Attempt, fail: (error: Error) => void): (error?: unknown) => void {
  const timeOut = (): void => {
    if (!isCurrent(call, runner, attempt)) return
    attempt.hasTimedOut = true
    const error = explainTimeout(call, runner)
    noteFailure(call, runner, attempt, error)
    if (error) fail(error)
  }
  const timer = call.timeout < 0 ? undefined : startTimer(timeOut, timerLimit(call.timeout)).unref()
  let isFinished = false
  attempt.unfinishedCalls++
  return (error) => {
    if (isFinished) return
    isFinished = true
    attempt.unfinishedCalls--
    stopTimer(timer)
    if (error) noteFailure(call, runner, attempt, error)
    else if (isCurrent(call, runner, attempt)) attempt.setTimeLimit(-1)
  }
}

function noteFailure(call: Call, runner: Runner, attempt: Attempt, error: unknown): void {
  runner.explain(error, call.method !== undefined)
  suggestShape(error, attempt.store.runtime.graph)
  if (isCurrent(call, runner, attempt)) attachStory(attempt)
  if (runner.attempts.latestCall !== call) return
  runner.attempts.latestCall = undefined
  attempt.setTimeLimit(-1)
}

function isCurrent(call: Call, runner: Runner, attempt: Attempt): boolean {
  return runner.attempts.latestCall === call && !attempt.isEnding
}
