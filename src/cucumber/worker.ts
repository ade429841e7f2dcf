// The library's BeforeAll and AfterAll hooks: the life of the root container in one worker.
import { basename } from 'node:path'
import { AuditError } from '../audit/errors'
import { combine, describeError, numbered, type ScenarioScopeError } from '../container/errors'
import { startEager } from '../container/starting'
import { warn } from '../container/warn'
import { auditMode, listOf } from '../scenario/settings'
import { state as scenarioState } from '../scenario/state'
import { closeLeftover } from './scenario-hooks'
import { checkedRun } from './start-up-check'
import { state, type Worker } from './state'
import { cucumberIsAtLeast } from './version'

export interface RunContext {
  readonly parameters: Readonly<Record<string, unknown>>
}

export async function startWorker(this: RunContext): Promise<void> {
  // Up to version 12, a run hook that times out makes Cucumber skip ours, and the API may then start another run.
  if (state.worker) await abandonWorker()
  const { run } = currentWorker(this)
  try {
    await startEager(run.root)
  } catch (error) {
    await abandonWorker()
    throw error
  }
}

export function currentWorker({ parameters }: RunContext): Worker {
  if (state.worker) return state.worker
  const mode = auditMode()
  const run = checkedRun(parameters)
  const ignored = listOf(scenarioState.settings.auditIgnore)
  const audit = mode === 'off' ? undefined : new (loadAudit().Audit)(run, mode, ignored)
  return (state.worker = { run, audit, id: process.env.CUCUMBER_WORKER_ID, previous: undefined })
}

export async function stopWorker(): Promise<void> {
  const failure = await closeWorker()
  if (!failure) return
  if (!throwingLosesReports()) throw failure
  warn(`The run fails because of this ${describeError(failure)}`)
  process.once('exit', () => (process.exitCode ||= 1))
}

/** Disposes the singletons while another error is on its way to the user. */
export async function abandonWorker(): Promise<void> {
  const failure = await closeWorker()
  if (failure) warn(failure.message)
}

async function closeWorker(): Promise<ScenarioScopeError | undefined> {
  const { worker } = state
  if (!worker) return undefined
  const { run, audit } = worker
  await closeLeftover(worker)
  await run.close()
  state.worker = undefined
  if (audit?.mode === 'fail' && run.lateAccesses.length > 0) {
    const problem = `Code outlived its scenario:\n${numbered(run.lateAccesses)}`
    run.lateFailures.push(new AuditError(problem, 'await that work, or stop it on Scenario.signal.'))
  }
  return combine(run.lateFailures)
}

/** Up to version 12, the command exits at once when an AfterAll hook throws in a serial run, with no report written. */
function throwingLosesReports(): boolean {
  return !cucumberIsAtLeast(13) && /^cucumber(-js|\.js)$/.test(basename(require.main?.filename ?? ''))
}

/** A run without the audit does not pay for loading it. */
function loadAudit(): typeof import('../audit/audit') {
  return require('../audit/audit') as typeof import('../audit/audit')
}
