// Finds what a scenario did to the beans that outlive it.
import { sourceOf } from '../container/resolve/proxy'
import type { Slot } from '../container/resolve/slot'
import type { Store } from '../container/resolve/store'
import { differences } from './differences'
import { fieldsOf, isNodeObject, pathOf, Snapshot } from './snapshot'

const MAX_FINDINGS_PER_BEAN = 10

export class BeanAudit {
  readonly #baselines = new Map<Slot, Snapshot>()
  /** Each bean answers for its own state, so a snapshot stops where another bean begins. */
  readonly #boundaries = new Set<unknown>()

  constructor(
    private readonly scenario: Store,
    private readonly stoppedShort: (path: string) => void,
  ) {
    const slots = this.#longerLivedSlots()
    for (const slot of slots) this.#mark(slot)
    for (const slot of slots) this.beanReady(slot)
  }

  beanReady(slot: Slot): void {
    if (slot.store !== this.scenario.parent && slot.store.parent) return
    this.#mark(slot)
    const { mutable } = slot.plan.definition
    if (
      slot.plan.scope &&
      mutable !== true &&
      Object(slot.instance) === slot.instance &&
      !isNodeObject(slot.instance as object)
    ) {
      this.#baselines.set(slot, this.#snapshot(slot))
    }
  }

  findings(): string[] {
    const owned = this.#scenarioBeans()
    for (const instance of owned.keys()) this.#boundaries.add(instance)
    const alive = new Set(this.#longerLivedSlots())
    return [...this.#baselines].flatMap(([slot, before]) => {
      if (!alive.has(slot)) return []
      const after = this.#snapshot(slot)
      const held = this.#held(after, owned)
      const changed = differences(before, after)
        .filter(({ path }) => !held.some((holding) => isWithin(holding.path, path)))
        .map(({ path, change }) => `${path} ${change}`)
      const all = [
        ...new Set([...held.map(({ path, bean }) => `${path} still holds this scenario's ${bean}`), ...changed]),
      ]
      const rest = all.splice(MAX_FINDINGS_PER_BEAN)
      if (rest.length > 0) all.push(`${slot.plan.label} has ${rest.length} more changes`)
      return all.map((finding) => `${finding} (${slot.plan.scope?.name} bean, ${slot.plan.definition.site})`)
    })
  }

  /** Everything that the opted-out beans and fields lead to, such as a pool's sockets. */
  meantToChange(): Set<unknown> {
    const roots = this.#longerLivedSlots().flatMap(({ plan: { definition }, instance }) => {
      const { mutable } = definition
      if (typeof mutable !== 'object') return mutable ? [instance] : []
      return mutable.map((field): unknown => Object.getOwnPropertyDescriptor(instance, field)?.value)
    })
    return new Set(roots.flatMap((root) => [...new Snapshot(root, '', () => false).objects.keys()]))
  }

  #longerLivedSlots(): Slot[] {
    const stores = [this.scenario.runtime.root, this.scenario.parent as Store]
    return stores.flatMap(slotsOf).filter(({ ready }) => ready)
  }

  #mark({ plan, instance, value }: Slot): void {
    // A prototype is part of its holder, unless it has opted out.
    if (plan.scope || plan.definition.mutable) this.#boundaries.add(instance).add(value)
  }

  #snapshot({ plan, instance }: Slot): Snapshot {
    const { mutable } = plan.definition
    const isOpaque = (object: object): boolean => this.#boundaries.has(object) || isNodeObject(object)
    const snapshot = new Snapshot(instance, plan.label, isOpaque, typeof mutable === 'object' ? mutable : [])
    const [unread] = snapshot.unread.values()
    if (unread) this.stoppedShort(unread)
    return snapshot
  }

  /** By label. What a factory or an override merely handed on from elsewhere is not the scenario's own. */
  #scenarioBeans(): Map<unknown, string> {
    const existed = (object: unknown): boolean =>
      this.#boundaries.has(object) || [...this.#baselines.values()].some(({ objects }) => objects.has(object))
    const owned = slotsOf(this.scenario).filter(({ plan, instance }) => {
      const mayBeHandedOn = plan.definition.recipe.kind === 'factory' || plan.replaces
      return Object(instance) === instance && !(mayBeHandedOn && existed(instance))
    })
    return new Map(owned.flatMap(({ plan, instance, value }) => [instance, value].map((bean) => [bean, plan.label])))
  }

  #held(snapshot: Snapshot, owned: ReadonlyMap<unknown, string>): { path: string; bean: string }[] {
    const labelOf = (candidate: unknown): string | undefined => {
      const source = sourceOf(candidate)
      return source?.owner === this.scenario ? source.label : owned.get(candidate)
    }
    return [...snapshot.objects.values()].flatMap((recorded) =>
      fieldsOf(recorded).flatMap((field) => {
        const bean = labelOf(field.value) ?? labelOf(field.key)
        return bean ? [{ path: pathOf(recorded.path, field), bean }] : []
      }),
    )
  }
}

function slotsOf({ slots, prototypes = [] }: Store): Slot[] {
  return [...slots.all(), ...prototypes]
}

function isWithin(path: string, outer: string): boolean {
  return path === outer || path.startsWith(`${outer}.`) || path.startsWith(`${outer}[`)
}
