// The one search for causes. Each command is a front on it, and gives it failures with what ran before and beside each.
import { groupBy } from '../../platform/collections'
import { describe, type ReportedScenario } from '../report/model'
import type { Outcome } from '../trials/conductor'
import type { Engine } from '../trials/engine'
import { isSameError, isSameFailure, type Failure, type RunFailure } from '../trials/failure'
import { scriptOf, type Meeting } from '../trials/meeting'
import { END } from '../trials/protocol'
import { isSameCause, REASONS, type Cause, type Finding, type Reason } from './finding'
import { OrderCauses } from './order-causes'
import { OverlapCauses } from './overlap-causes'
import { renderAddition, renderFinding, renderProblem, renderFailures, renderWorkerProblem } from './render'
import { isConfirmed } from './search'
import { addVictims } from './victims'

export interface Lead {
  readonly failure: Failure
  /** Lists of scenarios that ran before it, the likeliest first. */
  earlier(): (readonly ReportedScenario[])[]
  /** Batches of meetings that could bring it back, the likeliest first. */
  meetings?(): Promise<Meeting[][]>
  /** The meeting of ours in which it failed. */
  readonly heldIn?: Meeting
}

export class Investigation {
  protected readonly pending: Lead[] = []
  protected readonly findings: Finding[] = []
  protected readonly setAside = new Map<Failure, Reason>()
  /** The text of each failure outside the scenarios, and whether it has been explained. */
  protected readonly problems = new Map<string, boolean>()
  readonly #settled = new Map<ReportedScenario, Failure[]>()
  readonly #verdictKeys = new Set<string>()
  /** How late a start was enough for an earlier failure, by its key. */
  readonly #lateness = new Map<string, number>()

  constructor(protected readonly engine: Engine) {}

  get causes(): number {
    return this.findings.length + [...this.problems.values()].filter(Boolean).length
  }

  protected addFailuresOf(outcomes: readonly Outcome[]): void {
    const scenarios = outcomes.map(({ scenario }) => scenario)
    for (const [at, { failure }] of outcomes.entries())
      if (failure) this.pending.push({ failure, earlier: () => [scenarios.slice(0, at)] })
  }

  protected async explainAll(): Promise<void> {
    for (let lead; (lead = this.pending[0]); this.pending.shift()) {
      const { failure } = lead
      if (this.#isAccountedFor(failure)) continue
      const [orders, key] = [new OrderCauses(this.engine, failure), keyOf(failure, 'late')]
      // What has expired fails many scenarios in the same way, and two trials are enough for each further one.
      const lateness = this.#lateness.get(key)
      const isLate = lateness && (await orders.failsAfter([], lateness)) && !(await orders.failsAfter([]))
      const verdict = isLate ? 'late' : (this.#plainReason(failure) ?? (await this.search(lead, orders)))
      if (verdict === 'late' && orders.lateness) this.#lateness.set(key, orders.lateness)
      if (typeof verdict === 'object') await this.#complete(verdict, failure)
      // A scenario that we took for blocked, and that is not blocked again, was slow and has passed.
      else if (failure.kind !== 'blocked') this.#putAside(failure, verdict)
    }
  }

  /** Compares two workers with one, if the run may have had any. Only Cucumber 12 and later name the hook that failed. */
  protected async explainProblem(problem: RunFailure, hadWorkers: boolean): Promise<void> {
    const { engine, problems } = this
    const [held, visitor = held] = engine.suite?.scenarios ?? []
    if (problems.has(renderProblem(problem))) return
    problems.set(renderProblem(problem), false)
    if (!held || !visitor || !hadWorkers) return
    engine.progress.begin('The run failed outside its scenarios. Comparing two workers with one')
    const meeting = { held, heldAt: END, visitors: [visitor], visitorAt: END }
    let seen: RunFailure | undefined
    const trial = async (): Promise<boolean> => {
      seen = (await engine.run(scriptOf([meeting]))).problem
      return !!seen && (!problem.hook || isSameError(problem.error, seen.error))
    }
    if (!(await isConfirmed(trial, async () => !!(await engine.run({ only: [held, visitor] })).problem))) return
    problems.set(renderProblem(problem), true)
    engine.progress.print(renderWorkerProblem(seen as RunFailure, meeting, engine))
  }

  /** Ends the search, and describes every failure that has no cause. `unknown` is for one that did not come back. */
  protected unexplained(label: string, unknown: string, labels: Partial<Record<Reason, string>> = {}): string[] {
    for (const { failure } of this.pending.splice(0))
      if (!this.#isAccountedFor(failure)) this.#putAside(failure, this.#plainReason(failure) ?? 'unsearched')
    const reset = this.engine.reset ? '' : ' If a file or a database keeps what a trial leaves, pass --reset.'
    const why = { ...REASONS, unknown, alone: REASONS.alone + reset }
    const scenarios = groupBy(this.setAside, ([failure, reason]) => keyOf(failure, reason)).map((group) => {
      const [[, reason], failures] = [group[0], group.map(([failure]) => failure)]
      return `${reason === 'cannot be held' ? 'Note' : (labels[reason] ?? label)}: ${renderFailures(failures, why[reason])}`
    })
    return [...[...this.problems].flatMap(([text, hasCause]) => (hasCause ? [] : `${label}: ${text}`)), ...scenarios]
  }

  /** Goes from the cheapest and likeliest explanation to the others. */
  protected async search({ failure, earlier, meetings, heldIn }: Lead, orders: OrderCauses): Promise<Cause | Reason> {
    const overlaps = new OverlapCauses(this.engine, failure, orders)
    const { scenarios = [], workers } = this.engine.suite ?? {}
    this.engine.progress.begin(`${describe(failure.scenario)} failed. Narrowing it down`)
    const alone = (await orders.runAfter([])).failure
    if (isSameFailure(failure, alone)) {
      // Where many fail alone in the same way, as when the application is down, the first one's search is enough.
      if (this.#verdictKeys.has(keyOf(failure, 'alone'))) return 'alone'
      const written = scenarios.slice(0, scenarios.indexOf(failure.scenario))
      const needed = (await orders.byProbing('without', written)) ?? (await orders.among('without', written))
      if (needed) return needed
      const cause = await orders.byRepeating()
      return typeof cause === 'object' ? cause : ((workers ? await overlaps.inWorker(true) : undefined) ?? 'alone')
    }
    const [lists, [likeliest = [], ...batches] = []] = [earlier(), await meetings?.()]
    const searches: (() => Promise<Cause | Reason | undefined>)[] = [
      () => overlaps.among(likeliest),
      async () => (heldIn && (await overlaps.cannotBeHeld(heldIn)) ? 'cannot be held' : undefined),
      async () => (lists[0]?.includes(failure.scenario) ? orders.twice() : undefined),
      ...lists.map((list) => () => orders.byProbing('after', list)),
      ...batches.map((batch) => () => overlaps.among(batch)),
      ...lists.map((list) => () => orders.among('after', list)),
      () => orders.byRepeating(),
      async () => (workers && !alone ? overlaps.inWorker(false) : undefined),
    ]
    for (const search of searches) {
      const verdict = await search()
      if (verdict) return verdict
    }
    return alone ? 'other error' : (await orders.failsAfter([])) ? 'alone' : 'unknown'
  }

  /** `known` is an earlier finding with the same cause. */
  protected async announce(finding: Finding, known: Finding | undefined): Promise<void> {
    this.engine.progress.print(known ? renderAddition(finding, known) : await renderFinding(finding, this.engine))
  }

  async #complete(cause: Cause, failure: Failure): Promise<void> {
    const writers = new Set(cause.kind === 'beside' ? cause.meeting.visitors : [])
    const finding: Finding = { ...cause, failure, victims: [failure], writers, readers: new Set([failure.scenario]) }
    const mayShareIt = (lead: Lead): boolean =>
      cause.kind !== 'after' || lead.earlier().some((list) => cause.others.every((it) => list.includes(it)))
    const leads = this.pending.filter((it) => it.failure.kind !== 'unimplemented' && mayShareIt(it))
    const others = groupBy(leads, (it) => it.failure.scenario).map(([first]) => first.failure)
    this.engine.progress.doing = 'A cause is confirmed. Looking for its other victims'
    try {
      await addVictims(this.engine, finding, others.slice(1))
    } finally {
      const known = this.findings.find((it) => isSameCause(it, finding))
      if (!known) this.findings.push(finding)
      known?.victims.push(...finding.victims)
      for (const role of ['writers', 'readers'] as const) for (const it of finding[role]) known?.[role].add(it)
      await this.announce(finding, known)
    }
  }

  #isAccountedFor(failure: Failure): boolean {
    const { scenario, point, error } = failure
    const isCovered = ({ victims, writers, readers }: Finding): boolean =>
      victims.some((it) => it.scenario === scenario && it.point === point) ||
      ((writers.has(scenario) || readers.has(scenario)) && victims.some((it) => isSameError(it.error, error)))
    return this.findings.some(isCovered) || !!this.#settled.get(scenario)?.some((it) => isSameFailure(it, failure))
  }

  /** One that takes no trial to see. */
  #plainReason(failure: Failure): Reason | undefined {
    if (failure.kind === 'unimplemented') return failure.kind
    return this.#verdictKeys.has(keyOf(failure, 'only when repeated')) ? 'only when repeated' : undefined
  }

  #putAside(failure: Failure, reason: Reason): void {
    this.setAside.set(failure, reason)
    this.#settled.set(failure.scenario, [...(this.#settled.get(failure.scenario) ?? []), failure])
    this.#verdictKeys.add(keyOf(failure, reason))
  }
}

/** Failures that have the same key are told together. */
function keyOf({ call, error }: Failure, reason: Reason): string {
  return reason === 'unimplemented'
    ? `${call?.status}`
    : `${reason} ${call?.definitionId} ${error.replace(/\S*\d\S*/g, '')}`
}
