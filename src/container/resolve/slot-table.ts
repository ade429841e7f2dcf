// The instances of one container, by plan. An array of known size, so that a short scope has no Map to grow.
import type { Plan } from '../plan/plan'
import type { ScopeBinding } from '../plan/scope-binding'
import type { Slot } from './slot'

export class SlotTable {
  readonly #slots: (Slot | undefined)[]

  constructor(private readonly scope: ScopeBinding) {
    this.#slots = new Array<Slot | undefined>(scope.numbered)
  }

  get(plan: Plan): Slot | undefined {
    const slot = plan.position < 0 ? undefined : this.#slots[plan.position]
    return slot?.plan === plan ? slot : undefined
  }

  /** A plan gets its position on first use, so beans that are never used take no room. */
  add(slot: Slot): void {
    const { plan } = slot
    if (plan.position < 0) plan.position = this.scope.numbered++
    this.#slots[plan.position] = slot
  }

  remove(slot: Slot): void {
    if (this.get(slot.plan) === slot) this.#slots[slot.plan.position] = undefined
  }

  all(): Slot[] {
    return this.#slots.filter((slot) => slot !== undefined)
  }
}
