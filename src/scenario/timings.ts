// What `timings` adds to a report: an attachment with the stretches of a scenario that went to beans and to waiting.
import type { Plan } from '../container/plan/plan'

export const TIMINGS_MEDIA_TYPE = 'application/vnd.scenario-scope.timings+json'

const KINDS = ['start', 'reset', 'dispose', 'lock', 'pool'] as const

export interface Span {
  readonly kind: (typeof KINDS)[number]
  /** The bean, or the tags of the locks. */
  readonly label: string
  /** The bean's file and line. */
  readonly place?: string
  readonly scope?: string
  /** Set where the bean could not serve a whole worker: it needs a scenario's bean, is leased, or holds steps. */
  readonly needsScenario?: true
  /** In milliseconds since 1970. */
  readonly start: number
  readonly end: number
}

export function beanOf(plan: Plan): Omit<Span, 'kind' | 'start' | 'end'> {
  const { recipe, site } = plan.definition
  const bean = { label: plan.label, place: String(site), scope: plan.scope?.name ?? 'prototype' }
  const isLeased = plan.isValuePool || (recipe.kind === 'factory' && recipe.borrows === true)
  const needsScenario = isLeased || plan.isStep || plan.links.some(({ target }) => target.scope?.name === 'scenario')
  return needsScenario ? { ...bean, needsScenario } : bean
}

/** A report may come from anywhere, so what is no span is left out. */
export function spansIn(json: string): Span[] {
  const { spans } = JSON.parse(json) as { readonly spans: readonly Partial<Span>[] }
  return spans.filter(
    ({ kind, label, start, end }) =>
      KINDS.some((it) => it === kind) && typeof label === 'string' && Number(end) >= Number(start),
  ) as Span[]
}
