// With `timings` on, notes how long beans and locks take, and attaches that to each scenario as it ends.
import { performance } from 'node:perf_hooks'
import type { Runtime } from '../../../container/resolve/runtime'
import type { Slot } from '../../../container/resolve/slot'
import { tagsOf, type Claim } from '../../../parallel/locks/claims'
import { now } from '../../../platform/process/timers'
import { warn } from '../../../platform/process/warn'
import type { Attempt } from '../../../scenario/attempt'
import { beanOf, TIMINGS_MEDIA_TYPE, type Span } from '../../../scenario/timings'

/** Cucumber's own times are no finer, in milliseconds. */
const SHORTEST = 1
const WORTH_A_WARNING = 1000

const ORIGIN = performance.timeOrigin
const clock = (): number => Math.round((ORIGIN + now()) * 10) / 10

export class Stopwatch {
  /** What happens between scenarios goes with the next one. */
  readonly #spans: Span[] = []

  constructor(runtime: Runtime) {
    runtime.time = (kind, slot): (() => void) => {
      const start = clock()
      return () => this.#note(kind, slot, start)
    }
  }

  /** Also where there is no wait, since the report shows in no other way which locks the beans took. */
  timeWait<T>(claim: Claim | undefined, waiting: Promise<T> | undefined): Promise<T> | undefined {
    const start = clock()
    const tags = claim ? tagsOf(claim) : []
    const kind = tags.length > 0 && tags.length === claim?.pools?.length ? 'pool' : 'lock'
    const stop = (): void => {
      if (claim || clock() - start >= SHORTEST) this.#spans.push({ kind, label: tags.join(' '), start, end: clock() })
    }
    if (!waiting) stop()
    return waiting?.finally(stop)
  }

  attachTo(attempt: Attempt): void {
    attempt.write('attach', [JSON.stringify({ spans: this.#spans.splice(0) }), TIMINGS_MEDIA_TYPE])
  }

  /** Cucumber takes no attachment after the last scenario. */
  tellTheRest(): void {
    for (const { kind, label, place, start, end } of this.#spans.splice(0)) {
      if (kind === 'dispose' && end - start >= WORTH_A_WARNING)
        warn(`${label} (${place}) took ${((end - start) / 1000).toFixed(1)} s to dispose, after the last scenario.`)
    }
  }

  #note(kind: Span['kind'], slot: Slot, start: number): void {
    const end = clock()
    if (end - start >= SHORTEST) this.#spans.push({ kind, ...beanOf(slot.plan.standsInFor ?? slot.plan), start, end })
  }
}
