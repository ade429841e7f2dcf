// Finds what a scenario did to the beans that outlive it.
import type { DisposalError } from '../../container/errors'
import { sourceOf } from '../../container/resolve/proxy/proxy'
import { refresh } from '../../container/resolve/refresh'
import type { Slot } from '../../container/resolve/slot'
import type { Store } from '../../container/resolve/store'
import { differences, optOutFor, type AuditedPlace } from '../record/differences'
import { writeBack } from '../undo/write-back'
import { pathOf } from '../record/fields'
import { isWithin, type Check, type AuditFinding } from '../report/finding'
import type { LoadedCode } from '../code/loaded-code'
import { fieldsOf, MAX_VALUES, Snapshot } from '../record/snapshot'

export class BeanCheck implements Check {
  /** Of the latest comparison. */
  snapshots: Snapshot[] = []
  /** Set before `begin`. */
  scenario!: Store
  readonly #baselines = new Map<Slot, Snapshot>()
  /** Each bean answers for its own state, so a snapshot stops where another bean begins. */
  readonly #boundaries = new Set<unknown>()

  constructor(
    private readonly code: LoadedCode,
    private readonly isWatchedElsewhere: (object: object) => boolean,
    private readonly stoppedShort: (snapshot: Snapshot) => void,
  ) {}

  begin(): void {
    this.#baselines.clear()
    this.#boundaries.clear()
    const slots = this.longerLivedSlots()
    for (const slot of slots) this.#mark(slot)
    for (const slot of slots) this.beanReady(slot)
  }

  beanReady(slot: Slot): void {
    if (slot.store !== this.scenario.parent && slot.store.parent) return
    this.#mark(slot)
    const { scope, definition } = slot.plan
    if (scope && definition.mutable !== true && Object(slot.instance) === slot.instance) {
      this.#baselines.set(slot, this.#snapshot(slot))
    }
  }

  allowChanges(): () => void {
    const earlier = new Map([...this.#baselines.keys()].map((slot) => [slot, this.#snapshot(slot)]))
    const first = new Map(this.#baselines)
    return () => {
      // A bean that became ready meanwhile may have been changed by the start of its holder.
      for (const [slot, baseline] of this.#baselines) {
        const from = first.get(slot) === baseline ? earlier.get(slot) : undefined
        if (from) baseline.absorb(from, this.#snapshot(slot))
        else this.#baselines.set(slot, this.#snapshot(slot))
      }
    }
  }

  findings(): AuditFinding[] {
    const owned = this.#scenarioBeans()
    for (const instance of owned.keys()) this.#boundaries.add(instance)
    const alive = new Set(this.longerLivedSlots())
    const baselines = [...this.#baselines].filter(([slot]) => alive.has(slot))
    this.#baselines.clear()
    this.snapshots = []
    return baselines.flatMap(([slot, before]) => this.#findingsOf(slot, before, owned))
  }

  longerLivedSlots(): Slot[] {
    const stores = this.scenario ? [this.scenario.runtime.root, this.scenario.parent as Store] : []
    return stores.flatMap(slotsOf).filter(({ ready }) => ready)
  }

  #findingsOf(slot: Slot, before: Snapshot, owned: ReadonlyMap<unknown, string>): AuditFinding[] {
    const { plan, store } = slot
    const after = this.#snapshot(slot)
    this.snapshots.push(after)
    const note = ` (${plan.scope?.name} bean, ${plan.definition.site})`
    const changes = differences(before, after, this.code.origins)
    const held = this.#held(after, owned)
    let rebuilding: Promise<boolean> | undefined
    const undo = (places: readonly AuditedPlace[]): boolean | Promise<boolean> => {
      // A value would be served again as it is, so it has to be mended in place.
      if (plan.definition.recipe.kind === 'value') return places.map(writeBack).every(Boolean)
      rebuilding ??= store.runtime
        .outside(() => refresh(store, plan))
        .then(
          () => true,
          (error: DisposalError) => (store.runtime.reportLate(error), true),
        )
      return rebuilding
    }
    return [
      ...held.map(({ path, bean, isNewKind }): AuditFinding => {
        const places = changes.filter((change) => isWithin(path, change.path)).map(({ place }) => place)
        return {
          kind: 'bean',
          path,
          text: `${path} still holds this scenario's ${bean}${note}`,
          isNewKind,
          undo: () => undo(places),
        }
      }),
      ...changes
        .filter(({ path }) => !held.some((holding) => isWithin(holding.path, path)))
        .map((difference): AuditFinding => {
          const { path, change, isNewKind, place } = difference
          const optOut = optOutFor(difference, this.code.names.members)
          // A bean that can be disposed closes what it holds.
          const dropped = slot.disposers ? undefined : { value: slot.instance }
          return {
            kind: 'bean',
            path,
            text: `${path} ${change}${note}`,
            isNewKind,
            place,
            optOut,
            dropped,
            undo: () => undo([place]),
          }
        }),
    ]
  }

  #mark({ plan, instance, value }: Slot): void {
    // A prototype is part of its holder, unless it has opted out.
    if (plan.scope || plan.definition.mutable) this.#boundaries.add(instance).add(value)
  }

  #snapshot({ plan, instance }: Slot): Snapshot {
    const { mutable } = plan.definition
    const exemptionOf = (object: object, isRoot: boolean): boolean | readonly string[] =>
      isRoot ? typeof mutable === 'object' && mutable : this.#boundaries.has(object) || this.isWatchedElsewhere(object)
    const snapshot = new Snapshot([{ value: instance, name: plan.label, note: '' }], this.code, {
      budget: MAX_VALUES,
      exemptionOf,
    })
    this.stoppedShort(snapshot)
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

  #held(snapshot: Snapshot, owned: ReadonlyMap<unknown, string>): { path: string; bean: string; isNewKind: boolean }[] {
    const labelOf = (candidate: unknown): string | undefined => {
      const source = sourceOf(candidate)
      return source?.owner === this.scenario ? source.label : owned.get(candidate)
    }
    return [...snapshot.objects.values()].flatMap((recorded) =>
      fieldsOf(recorded).flatMap((field) => {
        const bean = labelOf(field.value) ?? labelOf(field.key)
        const isNewKind = recorded.isNewKind || field.kind === 'private'
        return bean ? [{ path: pathOf(recorded.path(), field), bean, isNewKind }] : []
      }),
    )
  }
}

function slotsOf({ slots, prototypes = [] }: Store): Slot[] {
  return [...slots.all(), ...prototypes]
}
