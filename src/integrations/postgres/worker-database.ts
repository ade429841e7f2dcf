// One worker's copy of the template, from one scenario to the next.
import { addEvidenceSource, ScopeClosedError, type EvidenceRecorder, type Scenario } from '../../index'
import type { StartRecorder } from '../shared/outside'
import { warn } from '../shared/warn'
import { describeChanges } from './describe-changes'
import { DatabaseJournal } from './journal/journal'
import { listOf } from './journal/relations'
import { messageOf, type Pg } from './session'
import { StepConnection } from './step-connection'
import type { DatabaseCopy, Template } from './template'
import { Turns } from './turns'
import type { PostgresDatabase } from './types'

/** A job that writes all the time would otherwise be reported after each scenario. */
const MOST_WARNINGS = 3

/** The scenario of the calling code. */
export interface QueryCaller {
  readonly scenario: Scenario
  /** It has ended, and another has begun. */
  readonly isOver: boolean
}

export interface DatabaseSurroundings {
  readonly pg: Pg
  /** The bean's name, for messages. */
  readonly label: string
  readonly keep: readonly string[]
  readonly template: Template
  caller(): QueryCaller | undefined
}

export class WorkerDatabase implements StartRecorder {
  /** What steps get. */
  readonly bean: PostgresDatabase
  readonly #journal: DatabaseJournal
  readonly #steps: StepConnection
  readonly #turns = new Turns()
  readonly #evidence: EvidenceRecorder
  readonly #warnings = new Map<string, number>()
  readonly #lateCallers = new WeakSet<Scenario>()
  /** The changed rows as they were at the running scenario's latest failure. */
  #shownRows: readonly string[] = []
  #lastUser: Scenario | undefined
  #isClosed = false
  #isInUse = false

  private constructor(
    private readonly around: DatabaseSurroundings,
    private readonly copy: DatabaseCopy,
    journal: DatabaseJournal,
  ) {
    const { pg, label, caller } = around
    this.#journal = journal
    this.#steps = new StepConnection(pg, copy.url)
    const changes: PostgresDatabase['changes'] = () => this.#turns.take(() => this.#journal.changes(pg.types))
    const query = (...args: unknown[]): unknown => {
      const { scenario, isOver } = caller() ?? {}
      if (scenario && isOver) return this.#refuseLateQuery(scenario)
      if (scenario && !scenario.signal.aborted) this.usedBy(scenario)
      return this.#steps.query(...args)
    }
    this.bean = { url: copy.url, query, changes }
    this.#evidence = addEvidenceSource({
      ...{ name: label, address: copy.url },
      atFailure: async () => this.#recordRows(describeChanges(await changes())),
    })
  }

  static async open(around: DatabaseSurroundings): Promise<WorkerDatabase> {
    const copy = await around.template.copy()
    try {
      return new WorkerDatabase(around, copy, await DatabaseJournal.open(around.pg, copy.url, around.keep))
    } catch (error) {
      await around.template.drop(copy.name)
      throw error
    }
  }

  async recordStart(start: () => Promise<void>, lasts: 'worker' | 'scenario'): Promise<void> {
    await start()
    await this.#turns.take(() => (lasts === 'worker' ? this.#journal.markFirstState() : this.#journal.hideChanges()))
  }

  usedBy(scenario: Scenario): void {
    this.#isInUse = true
    this.#lastUser = scenario
  }

  /** A service may make tables as it starts, so this has to wait until a scenario has had the database. */
  checkKeep(): void {
    if (this.around.keep.length > 0) this.#journal.relations.checkNames(this.around.keep)
  }

  /** After each scenario. It throws if the database needs a new copy. */
  async rewind(): Promise<void> {
    const wasInUse = this.#isInUse
    this.#shownRows = []
    // The query of a step that has timed out is not worth waiting for.
    if (this.#lastUser?.result?.status !== 'FAILED') await this.#steps.letFinish()
    this.#isInUse = false
    const undone = await this.#afterSteps(() => this.#journal.rewind())
    if (!wasInUse) this.#warnOfLateWrite(undone)
  }

  /** Before each scenario. `renew` replaces the database, and whatever holds it. */
  async undoLateWrites(renew: () => Promise<void>): Promise<void> {
    // Scenarios can overlap in a container that is made by hand.
    if (this.#isClosed || this.#isInUse) return
    try {
      this.#warnOfLateWrite(await this.#afterSteps(() => this.#journal.rewindIfWritten()))
    } catch (error) {
      // A service that has died takes its database with it.
      if (this.#isClosed) return
      warn(`${this.around.label} is built again, because of what happened ${this.#lastUse}: ${messageOf(error)}`)
      await renew()
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true
    this.#evidence.remove()
    await Promise.all([this.#steps.close(), this.#journal.close()])
    await this.around.template.drop(this.copy.name)
  }

  get #lastUse(): string {
    return this.#lastUser ? `after ${titleOf(this.#lastUser)}, which used it last` : 'before any scenario used it'
  }

  /** A second failure of a scenario gets only the lines that the first did not have. */
  #recordRows(rows: readonly string[]): void {
    const shown = [...this.#shownRows]
    const news = rows.filter((row) => {
      // A table without a key may have equal rows, so each line that was shown stands for one.
      const index = shown.indexOf(row)
      if (index !== -1) shown.splice(index, 1)
      return index === -1
    })
    this.#shownRows = rows
    // They all stand under the failed step, whichever step wrote them.
    if (news.length > 0) for (const line of ['Since the scenario began:', ...news]) this.#evidence.record(line)
  }

  /** Nobody hears what a step throws once it has timed out, so the refusal is a warning too. */
  #refuseLateQuery(scenario: Scenario): Promise<never> {
    const error = lateQueryError(this.around.label, scenario)
    if (!this.#lateCallers.has(scenario)) warn(error.message)
    this.#lateCallers.add(scenario)
    return Promise.reject(error)
  }

  /** A plain error makes one line of the warning about a new copy. */
  #afterSteps<T>(work: () => Promise<T>): Promise<T> {
    return this.#turns
      .take(() => this.#steps.reset((pid) => this.#journal.terminate(pid)).then(work))
      .catch((cause: unknown) => Promise.reject(new Error(messageOf(cause), { cause })))
  }

  #warnOfLateWrite(names: readonly string[]): void {
    for (const name of names) this.#warnings.set(name, (this.#warnings.get(name) ?? 0) + 1)
    if (names.every((name) => Number(this.#warnings.get(name)) > MOST_WARNINGS)) return
    const tables = listOf([...names].sort())
    const fix = this.#lastUser
      ? 'let that scenario wait for its background work, as in an After hook, or list the table in the option "keep".'
      : 'write the first rows in the option "sql" or "migrate" of definePostgres.'
    warn(`A write to ${tables} reached ${this.around.label} ${this.#lastUse}. It was undone.\nFix: ${fix}`)
  }
}

function titleOf({ name, uri, line }: Scenario): string {
  return `the scenario ${JSON.stringify(name)}${uri && ` (${uri}:${line})`}`
}

function lateQueryError(label: string, scenario: Scenario): ScopeClosedError {
  return new ScopeClosedError(
    `Code of ${titleOf(scenario)}, which has ended, called ${label}.query. The query was not sent.`,
    'await that work, or stop it on Scenario.signal.',
  )
}
