// The one instance of each run bean. They live in containers of their own, which no scenario can reach.
import { isDeepStrictEqual } from 'node:util'
import type { Method } from '../../container/declare/decorators/member'
import { MissingBeanError, type DisposalFailure } from '../../container/errors'
import type { Graph } from '../../container/plan/graph'
import type { Plan } from '../../container/plan/plan'
import type { ScopeBinding } from '../../container/plan/scope-binding'
import type { Runtime } from '../../container/resolve/runtime'
import type { Slot } from '../../container/resolve/slot'
import { Store } from '../../container/resolve/store'
import { prepare } from '../../container/resolve/warm-up'
import { warnOnce } from '../../platform/process/warn'
import { changedMembers, outlineOf, type Outline, type OutlinedMember } from './bean-outline'
import { pack, unpack } from './copying'
import { packError, type PackedError } from './packing'

/** How a stand-in reaches its instance. Beans are known by `runBeanId`. */
export interface RunBeanService {
  outline(id: string): Promise<Answer<Outline>>
  call(id: string, method: string, args: Buffer): Promise<Answer<Buffer>>
  /** Hears of the fields that a call has changed, before its caller has the result. Returns a way to stop. */
  watch(watcher: (change: RunBeanChange) => void): () => void
  /** Call before a retry. */
  forgetFailedStarts(): void
}

export interface RunBeanChange {
  readonly id: string
  readonly members: ReadonlyMap<string, OutlinedMember | undefined>
}

export type Answer<T> = { readonly value: T } | { readonly error: PackedError }

type PlainData = Readonly<Record<string, unknown>>

interface StartedRunBean {
  readonly slot: Slot
  outline: Outline
  isKnownToChange?: boolean
}

/** The same in every worker, which all load the same files. */
export function runBeanId(plan: Plan, { plans }: Graph): string {
  return `${plan.label} #${plans.filter((other) => other.scope?.isRun && other.label === plan.label).indexOf(plan) + 1}`
}

/** A bean that is a function is called as its method `''`. */
export function callName(label: string, method: string): string {
  return `${label}${method && '.'}${method}()`
}

export class RunBeans implements RunBeanService {
  /** For the values and @Configuration classes that run beans need. */
  readonly #root: Store
  readonly #store: Store
  /** A start that has failed is tried again only for a retry. Otherwise each scenario would wait for it to fail. */
  readonly #starts = new Map<string, Promise<StartedRunBean>>()
  readonly #failed = new Set<string>()
  readonly #started = new Map<string, StartedRunBean>()
  readonly #watchers = new Set<(change: RunBeanChange) => void>()
  #closing: Promise<DisposalFailure[]> | undefined

  constructor(private readonly runtime: Runtime) {
    const { root, graph } = runtime
    const scope = [...graph.scopes.values()].find((binding) => binding?.isRun) as ScopeBinding
    this.#root = new Store(runtime, root.scope, undefined)
    this.#store = new Store(runtime, scope, this.#root)
    this.#store.subject = { label: 'the run scope', enter: (work) => runtime.outside(work) }
  }

  /** Starts a bean before anybody asks for it. Whoever does gets its failure. */
  begin(plan: Plan): void {
    void this.outline(this.#idOf(plan))
  }

  outline(id: string): Promise<Answer<Outline>> {
    return this.#answer(id, ({ outline }) => outline)
  }

  /** `around` gives the method its async context. */
  call(
    id: string,
    method: string,
    args: Buffer,
    around = (work: () => unknown): unknown => work(),
  ): Promise<Answer<Buffer>> {
    return this.#answer(id, async ({ slot }) => {
      const bean = slot.value as Record<string, Method>
      try {
        const result = await around(() =>
          ((method ? bean[method] : bean) as Method).apply(bean, unpack(args) as unknown[]),
        )
        return pack(result, () => `The result of ${callName(slot.label, method)}`)
      } finally {
        this.#passOnChanges()
      }
    })
  }

  watch(watcher: (change: RunBeanChange) => void): () => void {
    this.#watchers.add(watcher)
    return () => this.#watchers.delete(watcher)
  }

  forgetFailedStarts(): void {
    for (const id of this.#failed) this.#starts.delete(id)
    this.#failed.clear()
  }

  /** The first caller gets the failures. A later one only waits. */
  close(): Promise<DisposalFailure[]> {
    if (this.#closing) return this.#closing.then(() => [])
    // A value is disposed by the workers, which have it too.
    this.#root.disposables = this.#root.disposables.filter(({ plan }) => plan.definition.recipe.kind !== 'value')
    this.#closing = this.runtime.outside(async () => (await this.#root.shut()) ?? [])
    return this.#closing
  }

  #answer<T>(id: string, work: (started: StartedRunBean) => T | Promise<T>): Promise<Answer<T>> {
    return this.runtime.outside(async () => {
      try {
        if (this.#closing) throw this.#store.closedError(this.planOf(id))
        return { value: await work(await this.#startOnce(id)) }
      } catch (error) {
        return { error: packError(error) }
      }
    })
  }

  #startOnce(id: string): Promise<StartedRunBean> {
    let start = this.#starts.get(id)
    if (!start) {
      start = this.#start(this.planOf(id))
      this.#starts.set(id, start)
      start.then(
        (started) => this.#started.set(id, started),
        () => this.#failed.add(id),
      )
    }
    return start
  }

  /** A method may change any run bean that it holds. */
  #passOnChanges(): void {
    for (const [id, started] of this.#started) {
      const [before, now] = [started.outline, outlineOrFailure(started.slot)]
      if ('members' in before && 'members' in now) {
        const members = changedMembers(before.members, now.members)
        started.outline = now
        if (members.size > 0) for (const watcher of this.#watchers) watcher({ id, members })
      } else if ('whole' in before && 'whole' in now && !before.whole.equals(now.whole) && !started.isKnownToChange) {
        started.isKnownToChange = true
        warnOfChangedData(started.slot, before.whole, now.whole)
      }
    }
  }

  async #start(plan: Plan): Promise<StartedRunBean> {
    // Through here and not by injection, or a dependency that has failed would be built again for each of its holders.
    const needed = plan.links.filter(({ kind, target }) => kind === 'bean' && target.scope?.isRun)
    const ids = needed.filter(({ target }) => target.group !== plan.group).map(({ target }) => this.#idOf(target))
    const dependencies = ids.map((id) => this.#startOnce(id))
    await Promise.allSettled(dependencies)
    await Promise.all(dependencies)
    const slot = this.#store.obtain(plan, undefined)
    await prepare(this.#store, slot)
    return { slot, outline: outlineOrFailure(slot) }
  }

  #idOf(plan: Plan): string {
    return runBeanId(plan, this.runtime.graph)
  }

  planOf(id: string): Plan {
    const found = this.runtime.graph.plans.find((plan) => plan.scope?.isRun && this.#idOf(plan) === id)
    if (found) return found
    throw new MissingBeanError(
      `A worker asked for the run bean ${id}, which the coordinating process does not have.`,
      'declare run beans, and choose profiles, in the same way in every process.',
    )
  }
}

/** A bean that only other run beans use need not be fit for copying. */
function outlineOrFailure({ value, label, plan }: Slot): Outline {
  try {
    return outlineOf(value, label, plan.definition.shape === 'function')
  } catch (error) {
    return { refusal: packError(error) }
  }
}

/** Its holders have the copy itself, and no stand-in that could follow. */
function warnOfChangedData({ plan }: Slot, before: Buffer, now: Buffer): void {
  const [old, current] = [before, now].map((bytes) => Object(unpack(bytes))) as [PlainData, PlainData]
  const fields = Object.keys({ ...old, ...current }).filter((key) => !isDeepStrictEqual(old[key], current[key]))
  warnOnce(
    `The run bean ${plan} has changed${fields.length > 0 ? ` in ${fields.join(', ')}` : ''}, but it is plain data, so steps keep the copy from its start.\n` +
      'Fix: keep what changes in a field of the run bean whose method changes it.',
  )
}
