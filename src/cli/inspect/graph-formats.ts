// The bean graph as text, Mermaid and JSON.
import type { Graph } from '../../container/plan/graph'
import { isDirect, type Link, type Plan } from '../../container/plan/plan'
import { claimOfBean } from '../../parallel/locks/bean-locks'
import { isEmpty, tagsOf } from '../../parallel/locks/claims'
import type { CallSite } from '../../platform/source/call-site'

export interface BeanNode {
  readonly id: string
  readonly label: string
  readonly scope: string
  readonly location: string
  /** As tags, with those of all that it can reach. Left out where there are none. */
  readonly locks?: readonly string[]
  readonly dependencies: readonly { readonly id: string; readonly label: string; readonly via: string }[]
}

export const FORMATS = new Map<string, (beans: readonly BeanNode[]) => string>([
  ['text', asText],
  ['mermaid', asMermaid],
  ['json', (beans): string => `${JSON.stringify({ beans }, undefined, 2)}\n`],
])

/** The user's beans and function steps, and the built-in ones that they use. */
export function describeBeans(graph: Graph): BeanNode[] {
  const plans = graph.allPlans().filter(({ standsInFor }) => !standsInFor)
  const used = new Set(plans.flatMap(({ links }) => links.map(({ target }) => target)))
  const shown = plans.filter(
    (plan) => used.has(plan) || (typeof plan.definition.site !== 'string' && !isBareStep(plan)),
  )
  const ids = new Map(shown.map((plan, index) => [plan, `bean${index + 1}`]))
  return shown.map((plan) => ({
    id: ids.get(plan) as string,
    label: plan.label,
    scope: plan.isStep ? 'step' : (plan.scope?.name ?? 'prototype'),
    location: String(plan.definition.site),
    ...(!isEmpty(claimOfBean(plan)) && { locks: tagsOf(claimOfBean(plan)) }),
    dependencies: plan.links.map((link) => {
      return {
        id: ids.get(link.target.standsInFor ?? link.target) as string,
        label: link.target.label,
        via: via(graph, plan, link),
      }
    }),
  }))
}

/** One that needs nothing, or a hook of the library's own. */
function isBareStep(plan: Plan): boolean {
  const isOurs = (): boolean => !(plan.definition.site as CallSite).isKnown
  return plan.isStep && ((plan.links.length === 0 && isEmpty(claimOfBean(plan))) || isOurs())
}

/** A prototype lives as long as its holder, so its edge may be a proxy for some holders only. */
function via({ scopes, swapScope }: Graph, holder: Plan, link: Link): string {
  if (link.kind !== 'bean') return link.kind
  if (link.target.standsInFor) return 'stand-in'
  const owners = holder.isStep
    ? [swapScope]
    : holder.scope
      ? [holder.scope]
      : [...scopes.values()].filter((scope) => scope !== undefined)
  const direct = owners.filter((owner) => isDirect(link, owner, swapScope))
  return direct.length === owners.length ? 'direct' : direct.length === 0 ? 'proxy' : 'direct or proxy'
}

function asText(beans: readonly BeanNode[]): string {
  const lines = beans.flatMap(({ label, scope, location, locks = [], dependencies }) => [
    [label, `[${scope}]`, location, ...locks].join(' '),
    ...dependencies.map((edge) => `  -> ${edge.label}${edge.via === 'direct' ? '' : ` (${edge.via})`}`),
  ])
  return lines
    .map((line) => `${line.replace(/\p{Cc}/gu, (control) => JSON.stringify(control).slice(1, -1))}\n`)
    .join('')
}

function asMermaid(beans: readonly BeanNode[]): string {
  // Entity codes keep a name from being read as Mermaid, Markdown or HTML.
  const text = (name: string): string => name.replace(/[^\p{L}\p{N} .-]/gu, (symbol) => `#${symbol.codePointAt(0)};`)
  const nodes = beans.map(
    ({ id, label, scope, locks = [] }) => `  ${id}["${[label, scope, ...locks].map(text).join('<br>')}"]`,
  )
  const edges = beans.flatMap(({ id, dependencies }) =>
    dependencies.map((edge) => `  ${id} ${edge.via === 'direct' ? '-->' : `-. ${edge.via} .->`} ${edge.id}`),
  )
  return `${['flowchart LR', ...nodes, ...edges].join('\n')}\n`
}
