// Opens and closes the worker, and with it the root container.
import { AuditError } from '../../audit/errors'
import { combine, numbered, type ScenarioScopeError } from '../../container/errors'
import { putOffExits } from '../../platform/shutdown'
import { nextTurn } from '../../platform/timers'
import { bypassStderrStream, flushWarnings, warn } from '../../platform/warn'
import { auditMode, configured, isRestoring, listOf } from '../../scenario/settings'
import { endLeftover } from './run/attempt-ending'
import { leaveRun, passOnTallies, watchSignals } from './run-life'
import { checkedHost } from './support/start-up-check'
import { chargeUncaught, takingUncaught, watchForUncaught } from './run/uncaught-errors'
import { loadLocking } from './turns'
import { local, type RunContext, type Worker } from './worker'

/** Runs the start-up check if this is the first call. */
export function currentWorker({ parameters }: RunContext): Worker {
  if (local.worker) return local.worker
  bypassStderrStream()
  const settings = { mode: auditMode(), restores: isRestoring(), ignored: listOf(configured.settings.auditIgnore) }
  const host = checkedHost(parameters)
  const glue = (): object[] => local.loading?.functions ?? []
  const isAudited = settings.mode !== 'off' || settings.restores
  const audit = isAudited ? new (loadAudit().Audit)(host.root.runtime, { ...settings, glue }) : undefined
  watchForUncaught()
  local.worker = {
    phase: 'opening',
    host,
    audit,
    id: local.parallel?.id,
    firstParameters: structuredClone(parameters),
    claim: undefined,
    previous: undefined,
    ending: undefined,
    closing: undefined,
    takeUncaught: undefined,
    uncaught: [],
  }
  const { graph } = host.root.runtime
  if (graph.hasLocks) loadLocking().guardLockedBeans(local.worker)
  // Now and not with the first run bean, so that no scenario sees it happen.
  if (graph.hasRunBeans && !local.parallel) putOffExits()
  watchSignals()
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

/** Disposes everything while another error is on its way to the user. */
export async function abandonWorker(): Promise<void> {
  for (const end of [closeWorker, leaveRun]) {
    const failure = await end()
    if (failure) warn(failure.message)
    flushWarnings()
  }
}

async function close(worker: Worker): Promise<ScenarioScopeError | undefined> {
  const { host, audit } = worker
  await endLeftover(worker)
  await takingUncaught(worker, host.close().then(nextTurn), (error) => chargeUncaught(worker, error))
  worker.phase = 'closed'
  local.worker = undefined
  audit?.close()
  if (audit) await passOnTallies(audit.summary.tallies)
  if (['fail', 'strict'].includes(audit?.settings.mode as string) && host.lateAccesses.length > 0) {
    const problem = `Code outlived its scenario:\n${numbered(host.lateAccesses)}`
    host.lateFailures.push(new AuditError(problem, 'await that work, or stop it on Scenario.signal.'))
  }
  return combine(host.lateFailures)
}

/** A run without the audit does not pay for loading it. */
function loadAudit(): typeof import('../../audit/audit') {
  return require('../../audit/audit') as typeof import('../../audit/audit')
}
