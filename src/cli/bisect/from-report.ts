// Starts from the failures of a run, and from what ran before each on its worker and beside it on others.
import { count } from '../../container/errors'
import { CUCUMBER } from '../../cucumber/internals/version'
import { describe, placeOf, type Attempt, type Scenario } from '../report/model'
import type { Engine } from '../trials/engine'
import { render, type Finding } from '../trials/finding'
import { whatIsMissed } from '../trials/older-cucumber'
import { OrderCauses } from '../trials/order-causes'
import { OverlapCauses } from '../trials/overlap-causes'
import type { Survey } from '../trials/protocol'
import { asReported, everyStop, NEAREST, overlapping, passingBy, together, type Neighbour } from './neighbours'
import { matcherFor } from './same-scenario'

export interface FailedRun {
  readonly attempts: readonly Attempt[]
  /** As in "2 of 9 scenarios failed in ...". */
  readonly source: string
  readonly notes: readonly string[]
}

export class ReportBisection {
  found = 0
  /** Of those, the ones that no scenario has polluted. */
  #otherCauses = 0
  readonly #notes: string[] = []
  readonly #findings: string[] = []
  readonly #orders: OrderCauses
  readonly #overlaps: OverlapCauses
  #attempts: readonly Attempt[] = []
  #victim: Scenario | undefined
  #now: (reported: Scenario) => Scenario | undefined = () => undefined

  constructor(
    private readonly engine: Engine,
    private readonly obtain: () => Promise<FailedRun>,
  ) {
    this.#orders = new OrderCauses(engine)
    this.#overlaps = new OverlapCauses(engine, this.#orders)
  }

  async search(): Promise<void> {
    const { attempts, source, notes } = await this.obtain()
    this.#attempts = attempts
    // The first failure of each: a retry that passed hides it from nobody here.
    const failed = new Map(
      attempts
        .filter(({ status }) => status === 'failed')
        .reverse()
        .map((attempt) => [placeOf(attempt.scenario), attempt]),
    )
    const total = new Set(attempts.map(({ scenario }) => placeOf(scenario))).size
    this.#notes.push(`${failed.size} of ${count(total, 'scenario')} failed in ${source}.`, ...notes)
    if (failed.size === 0) return
    this.#notes.push(...whatIsMissed())
    const survey = await this.engine.survey()
    this.#now = matcherFor(survey.selected)
    this.engine.learnFrom(attempts.map((it) => ({ ...it, scenario: this.#now(it.scenario) ?? it.scenario })))
    for (const attempt of [...failed.values()].reverse()) await this.#explain(attempt, survey)
  }

  keepBestSoFar(): void {
    this.#notes.push(`Interrupted${this.#victim ? ` while looking at ${describe(this.#victim)}` : ''}.`)
  }

  report(): string {
    if (this.#notes.length === 0) return ''
    const others = this.#otherCauses > 0 ? ` and ${count(this.#otherCauses, 'other cause')}` : ''
    const summary = `${count(this.found - this.#otherCauses, 'polluted scenario')}${others} found in ${count(this.engine.runs, 'run')}.`
    return [[...this.#notes, summary].join('\n'), ...this.#findings].join('\n\n')
  }

  async #explain(failed: Attempt, survey: Survey): Promise<void> {
    const victim = (this.#victim = this.#now(failed.scenario))
    if (!victim) {
      const isLeftOut = matcherFor(survey.unselected)(failed.scenario)
      const why = isLeftOut ? 'is left out by these arguments' : 'is gone: the suite has no such scenario now'
      return void this.#notes.push(`Set aside: ${describe(failed.scenario)} ${why}.`)
    }
    const index = survey.selected.indexOf(victim)
    this.#say(victim, 'alone')
    const failsAlone = await this.#orders.failsAfter(victim, [])
    const finding = failsAlone
      ? ((await this.#orders.without(victim, survey.selected.slice(0, index))) ?? (await this.#orders.flaky(victim)))
      : await this.#inCompany(failed, victim, survey)
    if (finding) {
      this.#findings.push(await render(finding, this.engine, survey.hasLibrary))
      this.found++
      if (['without', 'flaky', 'worker'].includes(finding.kind)) this.#otherCauses++
    } else if (failsAlone || (await this.#orders.failsAfter(victim, []))) {
      const reset = this.engine.reset ? '' : ' If a file or a database keeps what a trial leaves, pass --reset.'
      this.#notes.push(`Set aside: ${describe(victim)} also fails alone.${reset}`)
    } else
      this.#notes.push(`Set aside: ${describe(victim)} passed in every trial here. Look at how the machines differ.`)
  }

  async #inCompany(failed: Attempt, victim: Scenario, { selected }: Survey): Promise<Finding | undefined> {
    const before = this.#attempts.slice(0, this.#attempts.indexOf(failed))
    const after = async (attempts: readonly Attempt[], what: string): Promise<Finding | undefined> => {
      let earlier = [...new Set(this.#present(attempts).map(({ scenario }) => scenario))]
      if (!CUCUMBER.hasPlugins)
        earlier = selected.slice(0, selected.indexOf(victim)).filter((it) => earlier.includes(it))
      if (earlier.length === 0) return undefined
      this.#say(victim, `after the ${count(earlier.length, 'scenario')} ${what}`)
      return (await this.#orders.failsAfter(victim, earlier)) ? this.#orders.after(victim, earlier) : undefined
    }
    const onItsWorker = before.filter(({ worker }) => worker === failed.worker)
    const neighbours = await this.#neighbours(failed, victim)
    const nearest = neighbours.slice(0, NEAREST)
    const searches: (() => Promise<Finding | undefined>)[] = [
      () => after(onItsWorker, 'before it on its worker'),
      () => {
        if (neighbours.length > 0)
          this.#say(victim, `beside the ${count(neighbours.length, 'scenario')} that it overlapped`)
        return this.#overlaps.among(asReported(failed, victim, nearest))
      },
      () => this.#overlaps.inCrowd(passingBy(failed, victim, neighbours.slice(NEAREST))),
      () => this.#overlaps.among(nearest.flatMap((neighbour) => everyStop(failed, victim, neighbour))),
      () => this.#overlaps.among(together(failed, victim, nearest)),
      // A file or a database carries what is left behind from one worker to another.
      async () => (before.length > onItsWorker.length ? after(before, 'before it on all workers') : undefined),
      () => {
        this.#say(victim, 'again and again')
        return this.#orders.flaky(victim)
      },
      () => this.#orders.twice(victim),
      async () =>
        this.#attempts.some(({ worker }) => worker !== failed.worker) ? this.#overlaps.inWorker(victim) : undefined,
    ]
    for (const search of searches) {
      const finding = await search()
      if (finding) return finding
    }
    return undefined
  }

  async #neighbours(failed: Attempt, victim: Scenario): Promise<Neighbour[]> {
    const attempts = overlapping(failed, this.#attempts)
    for (const { scenario } of attempts.filter((it) => !this.#now(it.scenario)))
      this.#notes.push(`${describe(scenario)} ran beside ${describe(victim)}, and is gone or left out.`)
    const all = this.#present(attempts).filter(({ scenario }) => placeOf(scenario) !== placeOf(victim))
    if (all.length === 0) return all
    const company = all.map(({ scenario }) => scenario)
    const [apart = []] = (await this.engine.survey([victim], company)).apart
    return all.filter((_, index) => !apart.includes(index))
  }

  #present(attempts: readonly Attempt[]): Neighbour[] {
    return attempts.flatMap((attempt) => {
      const scenario = this.#now(attempt.scenario)
      return scenario ? { attempt, scenario } : []
    })
  }

  #say(victim: Scenario, how: string): void {
    console.error(`Run ${this.engine.runs + 1}: ${describe(victim)} ${how}`)
  }
}
