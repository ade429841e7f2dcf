// The audit of one run: takes stock as each scenario opens, and compares once its beans are disposed.
import { numbered } from '../container/errors'
import { warn } from '../platform/warn'
import type { Attempt } from '../scenario/attempt'
import type { ScenarioHost } from '../scenario/host'
import { BeanAudit } from './bean-audit'
import { AuditError } from './errors'
import { HandleAudit } from './handle-audit'
import { ProcessAudit } from './process-audit'
import { MAX_DEPTH, MAX_VALUES } from './snapshot'

interface Checks {
  readonly beans: BeanAudit
  readonly process: ProcessAudit
  readonly handles: HandleAudit
}

export class Audit {
  readonly #notices = new Set<string>()
  #current: Checks | undefined

  constructor(
    host: ScenarioHost,
    readonly mode: 'warn' | 'fail',
    private readonly ignored: readonly string[],
  ) {
    host.root.runtime.observe = (slot): void => this.#current?.beans.beanReady(slot)
  }

  begin(attempt: Attempt): void {
    this.#current = {
      beans: new BeanAudit(attempt.store, (path) => this.#stoppedShort(path)),
      process: new ProcessAudit(this.ignored),
      handles: new HandleAudit(attempt),
    }
  }

  async finish(attempt: Attempt): Promise<AuditError | undefined> {
    const { beans, process, handles } = this.#current as Checks
    this.#current = undefined
    const findings = [
      ...beans.findings(),
      ...process.findings(),
      ...(await handles.findings(() => beans.meantToChange())),
    ]
    if (findings.length === 0) return undefined
    return new AuditError(
      `The audit found what ${attempt.label} left behind:\n${numbered(findings)}`,
      'keep that state in a scenario bean, or undo it with scenario.defer(). ' +
        "If a bean is meant to change, declare it mutable: true, or mutable: ['field'].",
    )
  }

  #stoppedShort(path: string): void {
    const [bean = path] = path.split(/[.[]/, 1)
    if (this.#notices.has(bean)) return
    this.#notices.add(bean)
    warn(`The audit stopped short at ${path}: it follows ${MAX_DEPTH} levels and ${MAX_VALUES} values of a bean.`)
  }
}
