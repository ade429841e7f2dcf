// Opens and closes the worker, and with it the root container.
import { AuditError } from '../../audit/errors'
import { combine, numbered, type ScenarioScopeError } from '../../container/errors'
import { nextTurn } from '../../platform/timers'
import { bypassStderrStream, flushWarnings, warn } from '../../platform/warn'
import { auditMode, configured, listOf } from '../../scenario/settings'
import { endLeftover } from './attempt-ending'
import { checkedHost } from './start-up-check'
import { chargeStray, takingStrays, watchForStrays } from './strays'
import { local, type RunContext, type Worker } from './worker'

/** Runs the start-up check if this is the first call. */
export function currentWorker({ parameters }: RunContext): Worker {
  if (local.worker) return local.worker
  bypassStderrStream()
  const mode = auditMode()
  const host = checkedHost(parameters)
  const audit =
    mode === 'off' ? undefined : new (loadAudit().Audit)(host, mode, listOf(configured.settings.auditIgnore))
  watchForStrays()
  local.worker = {
    phase: 'opening',
    host,
    audit,
    id: process.env.CUCUMBER_WORKER_ID,
    firstParameters: structuredClone(parameters),
    previous: undefined,
    ending: undefined,
    closing: undefined,
    takeStray: undefined,
    strays: [],
  }
  return local.worker
}

/** The first caller gets what went wrong. A later one only waits for the same closing. */
export async function closeWorker(): Promise<ScenarioScopeError | undefined> {
  const { worker } = local
  local.context = undefined
  if (!worker) return undefined
  if (worker.closing) return worker.closing.then(() => undefined)
  worker.phase = 'closing'
  const closing = close(worker)
  worker.closing = closing
  return closing
}

/** Disposes the singletons while another error is on its way to the user. */
export async function abandonWorker(): Promise<void> {
  const failure = await closeWorker()
  if (failure) warn(failure.message)
  flushWarnings()
}

async function close(worker: Worker): Promise<ScenarioScopeError | undefined> {
  const { host, audit } = worker
  await endLeftover(worker)
  await takingStrays(worker, host.close().then(nextTurn), (error) => chargeStray(worker, error))
  worker.phase = 'closed'
  local.worker = undefined
  if (audit?.mode === 'fail' && host.lateAccesses.length > 0) {
    const problem = `Code outlived its scenario:\n${numbered(host.lateAccesses)}`
    host.lateFailures.push(new AuditError(problem, 'await that work, or stop it on Scenario.signal.'))
  }
  return combine(host.lateFailures)
}

/** A run without the audit does not pay for loading it. */
function loadAudit(): typeof import('../../audit/audit') {
  return require('../../audit/audit') as typeof import('../../audit/audit')
}
