// One instance and its state. Instances travel in slots, never in promises: a step class may have a method named `then`.
import type { Construction, Definition } from '../declare/definition'
import type { Method } from '../declare/decorators/member'
import { AsyncBeanError, CircularDependencyError } from '../errors'
import { Plan } from '../plan/plan'
import { callBeanMethod } from './injection'
import type { Store } from './store'

export class Slot implements Construction {
  /** What is served: the instance, or what a post-processor put in its place. */
  value: unknown = undefined
  /** What was built, and is disposed. */
  instance: unknown = undefined
  ready = false
  /** Set while the bean starts asynchronously. */
  starting: Promise<void> | undefined = undefined
  /** Dependencies that are still starting. */
  waitsFor: Slot[] | undefined = undefined
  /** Found on the instance, unless the recipe has set its own. */
  disposers: Method[] | undefined = undefined

  declare early: object | undefined

  constructor(
    readonly plan: Plan,
    readonly store: Store,
    /** Who asked. A prototype keeps it as its holder; other beans drop it once they are ready. */
    public requester: Slot | undefined,
  ) {}

  get label(): string {
    return this.plan.label
  }

  get owner(): Store {
    return this.store
  }

  get disposeTimeout(): number {
    return this.store.runtime.disposeTimeout
  }

  outside<T>(work: () => T): T {
    return this.store.runtime.outside(work)
  }

  makeStandIn(): Promise<unknown> {
    return this.store.runtime.makeStandIn(this)
  }

  async buildPart(definition: Definition): Promise<unknown> {
    const plan = new Plan(definition, undefined)
    // Its place in the order of disposal is that of its holder.
    plan.group = this.plan.group
    const part = this.store.obtain(plan, this)
    await part.starting
    return part.value
  }

  callBeanMethod(definition: Definition, args: readonly unknown[]): unknown {
    return callBeanMethod(definition, this, args)
  }

  /** The value, for code that cannot wait. */
  require(): unknown {
    if (this.ready) return this.value
    if (this.early) return this.early
    if (!this.starting) throw this.cycleError(undefined)
    const { label } = this.plan
    throw new AsyncBeanError(
      `${this.plan} starts asynchronously, or needs a bean that does, and is not ready yet.`,
      `inject it into the class that uses it, mark it eager, or await getAsync(${label}) first. ` +
        'Behind lazy(), declare its factory or @PostConstruct method "async".',
    )
  }

  /** The beans being built that led here, outermost first. */
  path(): string[] {
    const path = [this.plan.label]
    for (let slot = this.requester; slot; slot = slot.requester) path.push(slot.plan.label)
    return path.reverse()
  }

  cycleError(requester: Slot | undefined): CircularDependencyError {
    const path = [...(requester ?? this).path(), this.plan.label].join(' -> ')
    return new CircularDependencyError(
      `${this.plan} was used while it was still being built: ${path}.`,
      'do not call into the cycle from a constructor, a factory or a @PostConstruct method.',
    )
  }
}
