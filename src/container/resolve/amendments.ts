// Changes to a container that is already running: a bean swapped inside one open scope, or a bean added.
import type { Definition } from '../declare/definition'
import { OverrideError, WiringError } from '../errors'
import { holds, longerLivedHolders } from '../plan/graph-check'
import type { Plan } from '../plan/plan'
import { groupPlans, joinGroup } from '../plan/reach'
import type { Store } from './store'

/** Puts a planned replacement in force in `store`, which has not used the original yet. */
export function applyOverride(store: Store, replacement: Plan): void {
  const original = replacement.replaces as Plan
  original.overridden = true
  store.runtime.hasOverrides = true
  store.overrides ??= new Map()
  store.overrides.set(original, replacement)
}

/** Plans and applies a replacement while the scope is running, unless some bean would keep the original. */
export function overrideNow(store: Store, definition: Definition): void {
  const { graph } = store.runtime
  const replacement = graph.replacement(definition)
  throwProblems(store)
  const original = replacement.replaces as Plan
  const { label } = original
  const failed = `${label} cannot be overridden (${definition.site})`

  // Whether the holder has been built yet is left out on purpose: that depends on which scenarios ran before.
  const [holder] = longerLivedHolders(graph, original)
  if (holder) {
    throw new OverrideError(
      `${failed}: the ${holder.scope?.name} ${holder} holds the real object.`,
      `declare ${label} with proxy: 'always', or use override(${label}, ..., { tags }) in a support file.`,
    )
  }
  const current = store.effective(original)
  const built = store.slots.all().map(({ plan }) => plan)
  const user = built.find((plan) => holds(graph, plan, store.scope, original)) ?? store.slots.get(current)?.plan
  if (user) {
    throw new OverrideError(
      `${failed}: it is too late, because ${user === current ? 'it is already built' : `${user} already holds it`}.`,
      `override it earlier, in a Before hook whose class does not inject ${label}, or use override() with tags.`,
    )
  }
  for (const { target } of replacement.links) store.runtime.guard?.(target)
  joinGroup(original.group, [replacement])
  // A position of its own would make the tables grow with every scenario that overrides.
  original.replacementPosition ??= graph.swapScope.numbered++
  replacement.position = original.replacementPosition
  applyOverride(store, replacement)
}

/** Adds a bean to a container that is already running. */
export function addBeanNow(store: Store, definition: Definition): void {
  const { graph } = store.runtime
  const known = graph.plans.length
  graph.add([definition])
  throwProblems(store)
  groupPlans(graph.plans.slice(known))
}

function throwProblems(store: Store): void {
  const problems = store.runtime.graph.takeProblems()
  if (problems.length > 0) throw problems.length === 1 ? problems[0] : new WiringError(problems)
}
