// The one instance of each run bean. They live in containers of their own, which no scenario can reach.
import type { Method } from '../../container/declare/member'
import { MissingBeanError, type DisposalFailure } from '../../container/errors'
import type { Graph } from '../../container/plan/graph'
import type { Plan } from '../../container/plan/plan'
import type { ScopeBinding } from '../../container/plan/scope-binding'
import type { Runtime } from '../../container/resolve/runtime'
import type { Slot } from '../../container/resolve/slot'
import { Store } from '../../container/resolve/store'
import { prepare } from '../../container/resolve/warm-up'
import { outlineOf, type Outline } from './bean-outline'
import { pack, packError, unpack, type PackedError } from './packing'

/** How a stand-in reaches its instance. Beans are known by `runBeanId`. */
export interface RunBeanService {
  outline(id: string): Promise<Answer<Outline>>
  call(id: string, method: string, args: Buffer): Promise<Answer<Buffer>>
}

export type Answer<T> = { readonly value: T } | { readonly error: PackedError }

interface Started {
  readonly slot: Slot
  readonly outline: Outline
}

/** The same in every worker, which all load the same files. */
export function runBeanId(plan: Plan, { plans }: Graph): string {
  return `${plan.label} #${plans.filter((other) => other.scope?.isRun && other.label === plan.label).indexOf(plan) + 1}`
}

export class RunBeans implements RunBeanService {
  /** For the values and @Configuration classes that run beans need. */
  readonly #root: Store
  readonly #store: Store
  /** A start that has failed is not tried again: the bean is built once. */
  readonly #starts = new Map<string, Promise<Started>>()
  #closing: Promise<DisposalFailure[]> | undefined

  constructor(private readonly runtime: Runtime) {
    const { root, graph } = runtime
    const scope = [...graph.scopes.values()].find((binding) => binding?.isRun) as ScopeBinding
    this.#root = new Store(runtime, root.scope, undefined)
    this.#store = new Store(runtime, scope, this.#root)
    this.#store.subject = { label: 'the run scope', enter: (work) => runtime.outside(work) }
  }

  outline(id: string): Promise<Answer<Outline>> {
    return this.#answer(id, ({ outline }) => outline)
  }

  call(id: string, method: string, args: Buffer): Promise<Answer<Buffer>> {
    return this.#answer(id, async ({ slot }) => {
      const bean = slot.value as Record<string, Method>
      const result = await (bean[method] as Method).apply(bean, unpack(args) as unknown[])
      return pack(result, () => `The result of ${slot.label}.${method}()`)
    })
  }

  /** The first caller gets the failures. A later one only waits. */
  close(): Promise<DisposalFailure[]> {
    if (this.#closing) return this.#closing.then(() => [])
    // A value is disposed by the workers, which have it too.
    this.#root.disposables = this.#root.disposables.filter(({ plan }) => plan.definition.recipe.kind !== 'value')
    this.#closing = this.runtime.outside(async () => (await this.#root.shut()) ?? [])
    return this.#closing
  }

  #answer<T>(id: string, work: (started: Started) => T | Promise<T>): Promise<Answer<T>> {
    return this.runtime.outside(async () => {
      try {
        if (this.#closing) throw this.#store.closedError(this.#planOf(id))
        if (!this.#starts.has(id)) this.#starts.set(id, this.#start(this.#planOf(id)))
        return { value: await work((await this.#starts.get(id)) as Started) }
      } catch (error) {
        return { error: packError(error) }
      }
    })
  }

  async #start(plan: Plan): Promise<Started> {
    // Through here and not by injection, or a dependency that has failed would be built again for each of its holders.
    const needed = plan.links.filter(({ kind, target }) => kind === 'bean' && target.scope?.isRun)
    const ids = needed.filter(({ target }) => target.group !== plan.group).map(({ target }) => this.#idOf(target))
    for (const id of ids) if (!this.#starts.has(id)) this.#starts.set(id, this.#start(this.#planOf(id)))
    const dependencies = ids.map((id) => this.#starts.get(id))
    await Promise.allSettled(dependencies)
    await Promise.all(dependencies)
    const slot = this.#store.obtain(plan, undefined)
    await prepare(this.#store, slot)
    return { slot, outline: outlineOrFailure(slot) }
  }

  #idOf(plan: Plan): string {
    return runBeanId(plan, this.runtime.graph)
  }

  #planOf(id: string): Plan {
    const found = this.runtime.graph.plans.find((plan) => plan.scope?.isRun && this.#idOf(plan) === id)
    if (found) return found
    throw new MissingBeanError(
      `A worker asked for the run bean ${id}, which the coordinating process does not have.`,
      'declare run beans, and choose profiles, in the same way in every process.',
    )
  }
}

/** A bean that only other run beans use need not be fit for copying. */
function outlineOrFailure({ value, label }: Slot): Outline {
  try {
    return outlineOf(value, label)
  } catch (error) {
    return { refusal: packError(error) }
  }
}
