// Reads the user's probes before and after a scenario.
import { inspect } from 'node:util'
import { describeError } from '../../container/errors'
import type { Plan } from '../../container/plan/plan'
import type { Store } from '../../container/resolve/store'
import { prepare, withinStartLimit } from '../../container/resolve/warm-up'
import { withDeadline } from '../../platform/process/timers'
import { probeNames } from '../define-probe'
import type { AuditFinding } from '../report/finding'

type Reading = { readonly state: string } | { readonly failure: string }

const WHOLE = { depth: Infinity, maxArrayLength: Infinity, maxStringLength: Infinity, sorted: true }

export class ProbeCheck {
  readonly probes: readonly Plan[]
  #active: readonly Plan[] = []
  #before: Reading[] = []

  constructor(private readonly root: Store) {
    this.probes = root.runtime.graph.plans.filter(({ definition }) => probeNames.has(definition))
  }

  async begin(mayRead: (probe: Plan) => boolean): Promise<void> {
    this.#active = this.probes.filter(mayRead)
    this.#before = await this.#readAll()
  }

  async findings(): Promise<AuditFinding[]> {
    const after = await this.#readAll()
    return this.#active.flatMap(({ definition }, index) => {
      const [then, now] = [this.#before[index], after[index]] as [Reading, Reading]
      const path = probeNames.get(definition) as string
      const change =
        'failure' in then ? then.failure : 'failure' in now ? now.failure : then.state !== now.state && 'was changed'
      return change
        ? { kind: 'probe', path, text: `${path} ${change} (probe, ${definition.site})`, isNewKind: true }
        : []
    })
  }

  #readAll(): Promise<Reading[]> {
    return this.root.runtime.outside(() => Promise.all(this.#active.map((probe) => this.#read(probe))))
  }

  /** As text, because `read` may return the very object that the scenario then changes. */
  async #read(probe: Plan): Promise<Reading> {
    const { root } = this
    const { startTimeout, disposeTimeout } = root.runtime
    try {
      const slot = root.obtain(probe, undefined)
      const starting = prepare(root, slot)
      if (starting) await withinStartLimit(root, starting, startTimeout)
      const reading = Promise.resolve((slot.value as () => unknown)())
      await withDeadline(
        reading,
        disposeTimeout,
        () => new Error(`it took more than the disposeTimeout of ${disposeTimeout} ms`),
      )
      return { state: inspect(await reading, WHOLE) }
    } catch (error) {
      return { failure: `could not be read: ${describeError(error)}` }
    }
  }
}
