// Explains a failure by the scenario itself, or by what ran before it. Each method confirms what it returns.
import { CUCUMBER } from '../../cucumber/internals/version'
import { placeOf, type Scenario } from '../report/model'
import type { Engine } from './engine'
import type { Finding } from './finding'
import { hasFailed, type Outcome } from './protocol'
import { CONFIRMATIONS, findCause } from './search'

/** These show a failure that comes one time in ten, 96 times in 100. */
const REPEATS = 30
/** Without a plugin, each takes a process. */
const REPEATS_IN_PROCESSES = 10

export class OrderCauses {
  /** One polluter often has many victims. */
  readonly #culprits = new Set<string>()

  constructor(private readonly engine: Engine) {}

  async failsAfter(victim: Scenario, before: readonly Scenario[]): Promise<boolean> {
    const outcomes = await this.engine.sequence([...before, victim])
    return hasFailed(outcomes.findLast(({ scenario }) => placeOf(scenario) === placeOf(victim)))
  }

  after(victim: Scenario, earlier: readonly Scenario[]): Promise<Finding | undefined> {
    return this.#find('after', victim, earlier, (before) => this.failsAfter(victim, before))
  }

  without(victim: Scenario, earlier: readonly Scenario[]): Promise<Finding | undefined> {
    return this.#find('without', victim, earlier, async (before) => !(await this.failsAfter(victim, before)))
  }

  async twice(victim: Scenario): Promise<Finding | undefined> {
    if (!CUCUMBER.hasPlugins) return undefined
    for (let round = 0; round < CONFIRMATIONS; round++) {
      const [first, second] = await this.engine.sequence([victim, victim])
      if (hasFailed(first) || !hasFailed(second)) return undefined
    }
    return { kind: 'twice', victim }
  }

  async flaky(victim: Scenario): Promise<Finding | undefined> {
    const outcomes: Outcome[] = []
    if (CUCUMBER.hasPlugins) outcomes.push(...(await this.engine.sequence(Array<Scenario>(REPEATS).fill(victim))))
    else while (outcomes.length < REPEATS_IN_PROCESSES) outcomes.push(...(await this.engine.sequence([victim])))
    const first = outcomes.findIndex(hasFailed)
    // One that never recovers has spoilt itself, or is broken.
    if (first < 0 || (first <= 1 && outcomes.slice(first).every(hasFailed))) return undefined
    return { kind: 'flaky', victim, frequency: { failures: outcomes.filter(hasFailed).length, tries: outcomes.length } }
  }

  async #find(
    kind: 'after' | 'without',
    victim: Scenario,
    earlier: readonly Scenario[],
    shows: (before: readonly Scenario[]) => Promise<boolean>,
  ): Promise<Finding | undefined> {
    const suspects = [...new Map(earlier.map((it) => [placeOf(it), it])).values()].filter(
      (it) => placeOf(it) !== placeOf(victim),
    )
    const likely = suspects.filter((it) => this.#culprits.has(`${kind} ${placeOf(it)}`)).slice(-CONFIRMATIONS)
    const others = await findCause(suspects, likely, shows)
    for (const other of others ?? []) this.#culprits.add(`${kind} ${placeOf(other)}`)
    return others && { kind, victim, others }
  }
}
