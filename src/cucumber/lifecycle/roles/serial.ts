// The only process of a run. It owns what exists once for a run, and no scenario overlaps another, so locks are free.
import type { Summary, Tally } from '../../../audit/report/summary'
import { DisposalError, type ScenarioScopeError } from '../../../container/errors'
import type { Runtime } from '../../../container/resolve/runtime'
import { describeInterruption, type Outcomes } from '../../../parallel/outcomes'
import type { RunBeans } from '../../../parallel/run-beans/run-beans'
import { putOffExits } from '../../../platform/process/shutdown'
import { borrowStack } from '../../../platform/source/stack'
import { warn } from '../../../platform/process/warn'
import type { ScenarioHost } from '../../../scenario/host'
import { isStockCommand } from '../../adapter/version'
import type { Role, RunForRole } from './role'

export class SerialRole implements Role {
  readonly workerId = undefined
  readonly runsScenarios: boolean = true
  readonly isUnderCommand = isStockCommand()
  readonly printsHookErrors = false
  #runBeans: RunBeans | undefined
  #summary: Summary | undefined

  constructor(protected readonly run: RunForRole) {}

  join({ root }: ScenarioHost): undefined {
    // Now and not with the first run bean, so that no scenario sees it happen.
    if (root.runtime.graph.hasRunBeans) putOffExits()
  }

  runBeans(runtime: Runtime): RunBeans {
    if (this.#runBeans) return this.#runBeans
    const { RunBeans } =
      require('../../../parallel/run-beans/run-beans') as typeof import('../../../parallel/run-beans/run-beans')
    // Cucumber calls process.exit under --force-exit, whether or not a worker has crashed.
    putOffExits()
    return (this.#runBeans = new RunBeans(runtime))
  }

  takeLocks(): undefined {}

  releaseLocks(): void {}

  async report(tallies: Tally[]): Promise<void> {
    const { Summary } = require('../../../audit/report/summary') as typeof import('../../../audit/report/summary')
    this.#summary ??= new Summary()
    this.#summary.add(tallies)
  }

  async interrupt(signal: NodeJS.Signals | undefined): Promise<void> {
    this.announce(signal, this.run.outcomes)
  }

  async end(): Promise<ScenarioScopeError | undefined> {
    const failures = (await this.#runBeans?.close()) ?? []
    const summary = this.#summary?.render()
    if (summary) warn(summary)
    if (failures.length === 0) return undefined
    return borrowStack(new DisposalError('the run scope', failures), failures[0]?.error)
  }

  protected announce(signal: NodeJS.Signals | undefined, outcomes: Outcomes): void {
    if (signal) warn(describeInterruption(signal, outcomes))
  }
}
