// Replacements that last for one scenario.
import { recipeOf, SOURCE_RULES, type BeanSource, type UncheckedSpec } from '../container/declare/bean-spec'
import { definitionOf, type Definition } from '../container/declare/definition'
import type { Injectable } from '../container/declare/dependencies'
import { checkOptions, TEXT } from '../container/declare/options'
import { declare, type Declaration } from '../container/declare/registry'
import { OverrideError } from '../container/errors'
import { applyOverride } from '../container/resolve/amendments'
import type { Store } from '../container/resolve/store'
import { CallSite } from '../platform/source/call-site'
import { tagCondition } from './tags'

/**
 * Replaces a bean in the scenarios that match `tags`, or in all of them. The worker's beans that hold it use the
 * replacement too.
 *
 * @example
 * ```ts
 * import { defineBean, override } from 'cucumber-scenario-scope'
 *
 * const clock = defineBean({ scope: 'worker', useFactory: () => ({ now: () => new Date() }) })
 *
 * override(clock, { useValue: { now: () => new Date('2030-01-01') } }, { tags: '@new-year' })
 * ```
 */
export function override<T, const D extends readonly Injectable[] = readonly []>(
  target: Injectable<T>,
  replacement: BeanSource<NoInfer<T>, D>,
  options: { tags?: string } = {},
): Declaration {
  const site = new CallSite(override)
  checkOptions('override', site, options, { tags: TEXT })
  return declare({
    kind: 'override',
    definition: replacementDefinition(target, replacement as UncheckedSpec, site),
    condition: options.tags === undefined ? undefined : tagCondition(options.tags, site),
  })
}

/** @internal */
export function replacementDefinition(target: unknown, source: UncheckedSpec, site: CallSite): Definition {
  checkOptions('override', site, source, SOURCE_RULES)
  return definitionOf(target, recipeOf(target, source, site), source, site)
}

/** @internal As with steps, a tagged override beats an untagged one, and a tie is an error. */
export function applyDeclaredOverrides(store: Store, tags: readonly string[]): void {
  const matching = store.runtime.graph.overrides.filter(({ condition }) => condition?.(tags) ?? true)
  for (const original of new Set(matching.map(({ plan }) => plan.replaces))) {
    const candidates = matching.filter(({ plan }) => plan.replaces === original)
    const tagged = candidates.filter(({ condition }) => condition)
    const best = (tagged.length > 0 ? tagged : candidates).map(({ plan }) => plan)
    if (best.length > 1) {
      throw new OverrideError(
        `Several overrides apply to ${store.label}: ${best.join(', ')}.`,
        'give them tags that exclude each other.',
      )
    }
    for (const plan of best) applyOverride(store, plan)
  }
}
