// Works out the locks of a scenario, from its tags and from the beans that its steps and hooks can reach.
import type { Graph } from '../../../container/plan/graph'
import { claimOfBean, requireLocks } from '../../../parallel/locks/bean-locks'
import { claimOfTags, correctionOf, isEmpty, mergeClaims, NO_CLAIM, type Claim } from '../../../parallel/locks/claims'
import { Scheduler, type AssignmentRule } from '../../../parallel/locks/scheduler'
import { warnOnce } from '../../../platform/warn'
import type { Library, Pickle } from '../../internals/builder'
import { usageIn } from '../../internals/workers'
import { local, type Loading, type Worker } from '../worker'

const finders = new WeakMap<Graph, (pickle: Pickle) => Claim[]>()
const mentioned = new Set<string>()

/** `undefined` for a scenario that needs none. Without a graph, only tags count. */
export function claimOfPickle(pickle: Pickle, graph: Graph | undefined): Claim | undefined {
  const claim = mergeClaims([claimOfTags(tagNames(pickle)), ...(graph?.hasLocks ? finderFor(graph)(pickle) : [])])
  return isEmpty(claim) ? undefined : claim
}

/** A warning and no failure, because a suite may have had such a tag before there were locks. */
export function warnOfMisspeltLocks(pickle: Pickle): void {
  for (const tag of tagNames(pickle)) {
    const correction = !mentioned.has(tag) && correctionOf(tag)
    if (!correction) continue
    mentioned.add(tag)
    warnOnce(`The tag ${tag} takes no lock (first met in ${pickle.uri}).\nFix: write ${correction}.`, tag)
  }
}

export function guardLockedBeans(worker: Worker): void {
  const { host } = worker
  host.root.runtime.guard = (target): void => {
    const attempt = host.current()
    if (attempt && attempt === host.running) requireLocks(target, worker.claim ?? NO_CLAIM, attempt)
  }
}

export function scheduled(
  pickles: Pickle[],
  rule: AssignmentRule<Pickle>,
  graph: Graph | undefined,
): AssignmentRule<Pickle> {
  const scheduler = new Scheduler(pickles, (pickle) => claimOfPickle(pickle, graph) ?? NO_CLAIM, rule)
  return (pickle, running) => scheduler.accepts(pickle, running)
}

function finderFor(graph: Graph): (pickle: Pickle) => Claim[] {
  const known = finders.get(graph)
  if (known) return known
  const { decorated, library } = local.loading as Loading
  const claimsOf = (glue: object | string, tags?: readonly string[]): Claim[] =>
    (decorated.get(glue)?.classes?.(tags) ?? [])
      .flatMap((definition) => graph.planOf(definition) ?? [])
      .map(claimOfBean)
  const locking = new Set([...decorated.keys()].filter((glue) => !claimsOf(glue).every(isEmpty)))
  const hasTypes = [...locking].some((glue) => typeof glue === 'string')
  const usedBy = usageIn(library as Library, (glue) => locking.has(glue), hasTypes)
  const always = graph.swapScope.eager.map(claimOfBean)
  const find = (pickle: Pickle): Claim[] => [
    ...always,
    ...usedBy(pickle).flatMap((glue) => claimsOf(glue, tagNames(pickle))),
  ]
  finders.set(graph, find)
  return find
}

function tagNames({ tags }: Pickle): string[] {
  return tags.map(({ name }) => name)
}
