// Ends an attempt, and gathers all that went wrong on the way. Nothing cuts that short.
import type { AuditVerdict } from '../../../audit/audit'
import { combine, DisposalError, type ScenarioScopeError } from '../../../container/errors'
import { borrowStack } from '../../../platform/stack'
import { nextTurn } from '../../../platform/timers'
import type { Attempt } from '../../../scenario/attempt'
import { uncaughtError, takingUncaught } from './uncaught-errors'
import { local, type Worker } from '../worker'

const NO_FINDINGS: AuditVerdict = { failure: undefined, warning: undefined }

/** The first caller gets the verdict. A later one only waits for the same ending. */
export function endAttempt(worker: Worker, attempt: Attempt): Promise<ScenarioScopeError | undefined> {
  if (worker.ending) return worker.ending.done.then(() => undefined)
  const done = takingUncaught(worker, verdict(worker, attempt), (error) => worker.uncaught.push(error)).finally(() => {
    worker.ending = undefined
    local.parallel?.seat.endTurn()
  })
  worker.ending = { attempt, done }
  return done
}

/** Cucumber skips the After hooks of a scenario without steps once one of its hooks has failed. */
export function endLeftover(worker: Worker): Promise<unknown> | undefined {
  const { host, ending } = worker
  const attempt = host.running
  if (ending || !attempt) return ending?.done
  attempt.isReportable = false
  return endAttempt(worker, attempt).then((error) => error && host.reportLate(error))
}

async function verdict(worker: Worker, attempt: Attempt): Promise<ScenarioScopeError | undefined> {
  const errors: ScenarioScopeError[] = []
  const failures = (await worker.host.end(attempt)) ?? []
  if (failures.length > 0) errors.push(borrowStack(new DisposalError(attempt.label, failures), failures[0]?.error))
  // Synchronous steps never reach the event loop, so what they left unhandled would surface many scenarios later.
  await nextTurn()
  const { failure, warning } = worker.audit ? await worker.audit.finish(attempt) : NO_FINDINGS
  if (warning) attempt.write('log', [warning.message])
  if (failure && worker.previous) {
    worker.previous.leak = failure
    errors.push(failure)
  }
  for (const uncaught of worker.uncaught.splice(0)) errors.push(uncaughtError(`Code in ${attempt.label}`, uncaught))
  return combine(errors)
}
