// What `timings` adds to a report: an attachment with the stretches of a scenario that went to beans and to waiting.

export const TIMINGS_MEDIA_TYPE = 'application/vnd.scenario-scope.timings+json'

export interface Span {
  readonly kind: 'start' | 'dispose' | 'lock' | 'pool'
  /** The bean, or the tags of the locks. */
  readonly label: string
  /** The bean's file and line. */
  readonly place?: string
  readonly scope?: string
  /** In milliseconds since 1970. */
  readonly start: number
  readonly end: number
}

/** A report may come from anywhere, so what is no span is left out. */
export function spansIn(json: string): Span[] {
  const { spans } = JSON.parse(json) as { readonly spans: readonly Partial<Span>[] }
  return spans.filter(
    ({ kind = '', label, start, end }) =>
      ['start', 'dispose', 'lock', 'pool'].includes(kind) && typeof label === 'string' && Number(end) >= Number(start),
  ) as Span[]
}
