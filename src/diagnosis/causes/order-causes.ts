// Explains a failure by the scenario itself, or by what ran before it. Each method confirms what it returns.
import { CUCUMBER } from '../../cucumber/adapter/version'
import type { ReportedScenario } from '../report/model'
import { hasPassed, type Outcome } from '../trials/conductor'
import type { Engine } from '../trials/engine'
import { isSameFailure, type Failure } from '../trials/failure'
import type { Cause, Reason } from './finding'
import { renderTrial } from './render'
import { CONFIRMATIONS, failsEveryTime, findCause, isConfirmed, MAX_POLLUTERS, partsOf } from './search'

type OrderKind = 'after' | 'without'

/** Thirty show a failure that comes one time in ten, 96 times in 100. Without a plugin, each takes a process. */
const REPEATS = CUCUMBER.hasPlugins ? 30 : 10
/** Into how many parts one trial divides the suspects. Each costs a run of the victim. */
const PARTS = 16
/** Less time than this is not worth a control. Where the suspects are too many to be blamed, only a longer time is. */
const [LATE_AFTER_FEW, LATE_AFTER_MANY] = [100, 1000]

export class OrderCauses {
  /** These hear of each trial, and of each smaller set of scenarios that makes the victim fail. */
  onTrial: ((before: readonly ReportedScenario[], outcome: Outcome, lateness: number) => void) | undefined
  onNarrowed: ((suspects: readonly ReportedScenario[]) => void) | undefined
  /** How late the victim started, if that alone has been confirmed to make the difference. */
  lateness: number | undefined

  constructor(
    private readonly engine: Engine,
    private readonly failure: Failure,
  ) {}

  async runAfter(before: readonly ReportedScenario[], lateness: number = 0): Promise<Outcome> {
    this.engine.progress.doing = renderTrial(this.failure, 'after', before) + (lateness ? ', with a late start' : '')
    const outcome = (await this.engine.sequence([...before, this.failure.scenario], [lateness])).at(-1) as Outcome
    this.onTrial?.(before, outcome, lateness)
    return outcome
  }

  async failsAfter(before: readonly ReportedScenario[], lateness?: number): Promise<boolean> {
    return this.#shows('after', await this.runAfter(before, lateness))
  }

  async among(kind: OrderKind, earlier: readonly ReportedScenario[]): Promise<Cause | Reason | undefined> {
    return this.#find(kind, this.#suspects(earlier))
  }

  /** Runs the victim after each part of the suspects, in one process. That is quick, and only a guess until confirmed. */
  async byProbing(kind: OrderKind, earlier: readonly ReportedScenario[]): Promise<Cause | Reason | undefined> {
    const victim = this.failure.scenario
    let suspects = CUCUMBER.hasPlugins ? this.#suspects(earlier) : []
    while (suspects.length > 1) {
      this.engine.progress.doing = renderTrial(this.failure, 'after', suspects)
      const parts = partsOf(suspects, PARTS)
      const outcomes = await this.engine.sequence(parts.flatMap((part) => [...part, victim]))
      const probes = outcomes.filter(({ scenario }) => scenario === victim)
      suspects = parts[probes.findIndex((probe) => this.#shows(kind, probe))] ?? []
    }
    return this.among(kind, suspects)
  }

  async twice(): Promise<Cause | Reason | undefined> {
    const verdict = await this.#find('after', CUCUMBER.hasPlugins ? [this.failure.scenario] : [])
    return typeof verdict === 'object' ? { kind: 'twice' } : verdict
  }

  /** Tells chance from a limit that our own repeats have reached, such as so many logins for each process. */
  async byRepeating(): Promise<Cause | 'only when repeated' | undefined> {
    const runs = await this.#repeat()
    const [first, failures] = [runs.indexOf(true), runs.filter(Boolean).length]
    const recovers = runs.includes(false, first)
    // One that never recovers from its first or second run is broken, or has spoilt itself.
    if (first < 0 || (!recovers && (first <= 1 || !CUCUMBER.hasPlugins))) return undefined
    const flaky: Cause = { kind: 'flaky', frequency: { failures, tries: runs.length } }
    if (!CUCUMBER.hasPlugins) return flaky
    // Chance makes no long run of passes before many failures, and does not strike at the same turn in every process.
    for (let round = 1; round < CONFIRMATIONS && (1 - failures / runs.length) ** first > 0.001; round++) {
      const again = await this.#repeat()
      const next = again.indexOf(true)
      if (next !== first && (recovers || again.includes(false, Math.max(0, next)))) return flaky
    }
    return first === 0 ? undefined : 'only when repeated'
  }

  /** Suspects also make the victim start later. So one control has it start as late, with none of them before it. */
  async #find(kind: OrderKind, suspects: readonly ReportedScenario[]): Promise<Cause | Reason | undefined> {
    const alone = async (lateness?: number): Promise<boolean> => this.#shows(kind, await this.runAfter([], lateness))
    let isTime: boolean | undefined
    const shows = async (before: readonly ReportedScenario[]): Promise<boolean> => {
      const outcome = isTime ? undefined : await this.runAfter(before)
      if (!outcome || !this.#shows(kind, outcome)) return false
      const { lateness = 0 } = outcome
      if (lateness >= (before.length > MAX_POLLUTERS ? LATE_AFTER_MANY : LATE_AFTER_FEW))
        isTime ??=
          (await isConfirmed(() => alone(lateness), alone)) &&
          (await this.#failsEveryTime([], kind === 'after' ? lateness : 0))
      if (isTime) this.lateness = lateness
      return !isTime
    }
    const others = await findCause(suspects, shows, this.onNarrowed)
    if (isTime) return kind === 'after' ? 'late' : 'early'
    return others && (await this.#failsEveryTime(kind === 'after' ? others : [])) ? { kind, others } : undefined
  }

  #failsEveryTime(before: readonly ReportedScenario[], lateness: number = 0): Promise<boolean> {
    const one = [...before, this.failure.scenario]
    return failsEveryTime(async (tries) => {
      const outcomes = await this.engine.sequence(Array<typeof one>(tries).fill(one).flat(), [lateness])
      return outcomes.filter((it, at) => at % one.length === before.length && this.#shows('after', it)).length
    }, CUCUMBER.hasPlugins)
  }

  async #repeat(): Promise<boolean[]> {
    this.engine.progress.doing = `${renderTrial(this.failure, '', [])}, ${REPEATS} times`
    const trial = Array<ReportedScenario>(CUCUMBER.hasPlugins ? REPEATS : 1).fill(this.failure.scenario)
    const outcomes: Outcome[] = []
    while (outcomes.length < REPEATS) outcomes.push(...(await this.engine.sequence(trial)))
    return outcomes.filter(({ attempt }) => attempt).map((outcome) => this.#shows('after', outcome))
  }

  #shows(kind: OrderKind, outcome: Outcome): boolean {
    return kind === 'after' ? isSameFailure(this.failure, outcome.failure) : hasPassed(outcome)
  }

  #suspects(earlier: readonly ReportedScenario[]): ReportedScenario[] {
    return [...new Set(earlier)].filter((it) => it !== this.failure.scenario)
  }
}
