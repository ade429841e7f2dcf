// Works out the locks of a scenario, from its tags and from the beans that its steps and hooks can reach.
import type { Graph } from '../../../container/plan/graph'
import { claimOfBean } from '../../../parallel/locks/bean-locks'
import { claimOfTags, correctionOf, isEmpty, mergeClaims, type Claim } from '../../../parallel/locks/claims'
import { warnOnce } from '../../../platform/process/warn'
import type { Pickle } from '../../adapter/builder'
import { usageIn } from '../../adapter/matching/usage'
import type { SupportCode } from './support-code'

export class ScenarioLocks {
  readonly #claimsOfBeans: (pickle: Pickle) => Claim[]
  readonly #mentioned = new Set<string>()

  /** Without a graph, only tags count. */
  constructor(support: SupportCode, graph: Graph | undefined) {
    this.#claimsOfBeans = graph?.hasLocks ? finderFor(support, graph) : (): Claim[] => []
  }

  /** `undefined` for a scenario that needs none. */
  claimOf(pickle: Pickle): Claim | undefined {
    const claim = mergeClaims([claimOfTags(tagNames(pickle)), ...this.#claimsOfBeans(pickle)])
    return isEmpty(claim) ? undefined : claim
  }

  /** A warning and no failure, because a suite may have had such a tag before there were locks. */
  warnOfMisspeltTags(pickle: Pickle): void {
    for (const tag of tagNames(pickle)) {
      const correction = !this.#mentioned.has(tag) && correctionOf(tag)
      if (!correction) continue
      this.#mentioned.add(tag)
      warnOnce(`The tag ${tag} takes no lock (first met in ${pickle.uri}).\nFix: write ${correction}.`, tag)
    }
  }
}

function finderFor({ decorated, supervised }: SupportCode, graph: Graph): (pickle: Pickle) => Claim[] {
  const claimsOf = (glue: object | string, tags?: readonly string[]): Claim[] =>
    (decorated.get(glue)?.classes?.(tags) ?? [])
      .flatMap((definition) => graph.planOf(definition) ?? [])
      .map(claimOfBean)
  const locking = new Set([...decorated.keys()].filter((glue) => !claimsOf(glue).every(isEmpty)))
  const hasTypes = [...locking].some((glue) => typeof glue === 'string')
  const usedBy = usageIn(supervised, (glue) => locking.has(glue), hasTypes)
  const always = graph.swapScope.eager.map(claimOfBean)
  return (pickle) => [...always, ...usedBy(pickle).flatMap((glue) => claimsOf(glue, tagNames(pickle)))]
}

function tagNames({ tags }: Pickle): string[] {
  return tags.map(({ name }) => name)
}
