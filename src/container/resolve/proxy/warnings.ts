// Two ways in which a proxy disappoints its holder without anything failing at that moment.
import { CallSite } from '../../../platform/source/call-site'
import { warnOnce } from '../../../platform/process/warn'
import type { BeanOptions, Definition } from '../../declare/definition'
import type { Graph } from '../../plan/graph'
import type { Plan } from '../../plan/plan'
import type { Slot } from '../slot'
import type { Store } from '../store'

/** A longer-lived bean used a scenario's or a feature's bean while it was being built. */
export interface Capture {
  readonly holder: Plan
  readonly target: Plan
  readonly site: CallSite
}

/** By the holder's scope: members that give the same in every scenario that the holder sees, or give nothing. */
export const harmlessMembers = new WeakMap<Definition, Readonly<Record<string, readonly string[]>>>()

const STACK_DEPTH = 20
const misshapen = new WeakSet<Plan>()
const capturing = new WeakSet<Plan>()
const seen = new WeakSet<Plan>()
const suggested = new WeakSet<Plan>()

/** Call on each use of `target` that does not come from injection. `holder` has the proxy or provider, if a bean does. */
export function noticeCapture(store: Store, target: Plan, holder: Slot | undefined, member?: string | symbol): void {
  const { runtime } = store
  const builder = holder && !holder.ready ? holder : runtime.constructing
  if (!builder) return
  const { scope } = store.effective(target)
  const longer = builder.store.scope
  if (!scope?.encloses(runtime.graph.swapScope) || scope === longer || !longer.encloses(scope)) return
  if (harmlessMembers.get(target.definition)?.[longer.name]?.includes(member as string)) return
  if (!store.active(scope) || runtime.captures.some((known) => known.holder === builder.plan)) return
  const capture = { holder: builder.plan, target, site: new CallSite(noticeCapture, STACK_DEPTH) }
  runtime.captures.push(capture)
  if (capturing.has(builder.plan)) return
  capturing.add(builder.plan)
  warnOnce(
    `${describeCapture(capture)}. Whatever it took stays with it, so later ${scope.name}s will use the first one's.\n` +
      `Fix: give ${builder.plan.label} scope: '${scope.name}', or use ${target.label} only in its methods.`,
  )
}

export function describeCapture({ holder, target, site }: Capture): string {
  return `${holder} used ${target.label} while it was being built, at ${site}`
}

/** A proxy's kind is fixed when it is made, and calling one that is not callable reaches none of its traps. */
export function checkShape(plan: Plan, instance: unknown, proxyShape: BeanOptions['shape']): void {
  const actual = typeof instance === 'function' ? 'function' : Array.isArray(instance) ? 'array' : undefined
  seen.add(plan)
  if (actual === proxyShape || misshapen.has(plan)) return
  misshapen.add(plan)
  const fix = actual ? `declare it with shape: '${actual}'` : 'remove its shape option'
  warnOnce(
    `${plan} is ${noun(actual)}, but its proxies are each ${noun(proxyShape)}.\n` +
      `Fix: ${actual === plan.definition.shape ? `declare it before bean(${plan.label}) is called` : fix}.`,
  )
}

/** For a proxy that was made at load time, by what had been declared until then. */
export function checkDeclaredShape(
  plan: Plan,
  proxy: { readonly shape: BeanOptions['shape']; holder(): string },
): void {
  if (proxy.shape === plan.definition.shape || !plan.definition.shape) return
  misshapen.add(plan)
  warnOnce(
    `${proxy.holder()} was called before ${plan} was declared with shape: '${plan.definition.shape}', so its proxy is not ${noun(plan.definition.shape)}.\n` +
      `Fix: declare it before bean(${plan.label}) is called, by importing its file first.`,
  )
}

function noun(shape: string | undefined): string {
  return shape === 'function' ? 'a function' : `an ${shape ?? 'object'}`
}

/** Calling a proxy that is not callable builds no bean, so all there is to go by is the engine's TypeError. */
export function suggestShape(error: unknown, { plans }: Graph): void {
  if (!(error instanceof TypeError) || !/ is not a (function|constructor)$/.test(error.message)) return
  const suspects = plans.filter(
    (plan) =>
      plan.isProxied &&
      plan.definition.recipe.kind === 'factory' &&
      !plan.definition.shape &&
      !seen.has(plan) &&
      !suggested.has(plan),
  )
  if (suspects.length === 0) return
  for (const plan of suspects) suggested.add(plan)
  warnOnce(
    `"${error.message}" may be about a proxy of one of these beans: ${suspects.join(', ')}.\n` +
      "Fix: declare a bean that is a function with shape: 'function'.",
  )
}
