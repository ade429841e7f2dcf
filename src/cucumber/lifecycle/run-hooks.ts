// The library's BeforeAll and AfterAll hooks: the life of the root container in one worker.
import { AuditError } from '../../audit/errors'
import type { Method } from '../../container/declare/member'
import { combine, describeError, numbered, type ScenarioScopeError } from '../../container/errors'
import { startEager } from '../../container/resolve/warm-up'
import { isAwaitable } from '../../platform/awaitable'
import { warn } from '../../platform/warn'
import { auditMode, configured, listOf } from '../../scenario/settings'
import { splitCallback } from '../internals/calls'
import { throwingLosesReports } from '../internals/version'
import { closeLeftover } from './scenario-hooks'
import { checkedHost } from './start-up-check'
import { local, type Worker } from './worker'

export interface RunContext {
  readonly parameters: Readonly<Record<string, unknown>>
}

export async function startWorker(this: RunContext): Promise<void> {
  // Up to version 12, a run hook that times out makes Cucumber skip ours, and the API may then start another run.
  if (local.worker) await abandonWorker()
  const { host } = currentWorker(this)
  try {
    await startEager(host.root)
  } catch (error) {
    await abandonWorker()
    throw error
  }
}

export function currentWorker({ parameters }: RunContext): Worker {
  if (local.worker) return local.worker
  const mode = auditMode()
  const host = checkedHost(parameters)
  const ignored = listOf(configured.settings.auditIgnore)
  const audit = mode === 'off' ? undefined : new (loadAudit().Audit)(host, mode, ignored)
  return (local.worker = { host, audit, id: process.env.CUCUMBER_WORKER_ID, previous: undefined })
}

export async function stopWorker(): Promise<void> {
  const failure = await closeWorker()
  if (!failure) return
  if (!throwingLosesReports()) throw failure
  warn(`The run fails because of this ${describeError(failure)}`)
  process.once('exit', () => (process.exitCode ||= 1))
}

/** Disposes the singletons while another error is on its way to the user. */
async function abandonWorker(): Promise<void> {
  const failure = await closeWorker()
  if (failure) warn(failure.message)
}

async function closeWorker(): Promise<ScenarioScopeError | undefined> {
  const { worker } = local
  if (!worker) return undefined
  const { host, audit } = worker
  await closeLeftover(worker)
  await host.close()
  local.worker = undefined
  if (audit?.mode === 'fail' && host.lateAccesses.length > 0) {
    const problem = `Code outlived its scenario:\n${numbered(host.lateAccesses)}`
    host.lateFailures.push(new AuditError(problem, 'await that work, or stop it on Scenario.signal.'))
  }
  return combine(host.lateFailures)
}

/** For where Cucumber runs no further run hook after one has failed, ours included. */
export function disposeOnFailure(code: Method, context: unknown, args: unknown[]): unknown {
  const { own, callback } = splitCallback(args, code.length)
  const fail = (error: unknown): Promise<never> => abandonWorker().then(() => Promise.reject(error))
  const done = (error?: unknown): void => {
    if (error) void fail(error).catch(callback)
    else callback?.()
  }
  try {
    const result = code.apply(context, callback ? [...own, done] : args)
    return !callback && isAwaitable(result, undefined) ? Promise.resolve(result).catch(fail) : result
  } catch (error) {
    return callback ? done(error) : fail(error)
  }
}

/** A run without the audit does not pay for loading it. */
function loadAudit(): typeof import('../../audit/audit') {
  return require('../../audit/audit') as typeof import('../../audit/audit')
}
