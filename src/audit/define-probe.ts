// How users show the audit something that it cannot see for itself.
import { definitionOf, type Definition, type Recipe } from '../container/declare/definition'
import type { Injectable, InjectedArguments } from '../container/declare/dependencies'
import { token } from '../container/declare/keys'
import { checkOptions, FUNCTION, LIST, TEXT } from '../container/declare/options'
import { declareBean, type Declaration } from '../container/declare/registry'
import { DefinitionError } from '../container/errors'
import { CallSite } from '../platform/source/call-site'

/** The argument of `defineAuditProbe`. */
export interface AuditProbe<D extends readonly Injectable[] = readonly []> {
  /** What findings call it. */
  name: string
  /** The arguments of `read`. It runs outside every scenario, so scenario beans are of no use to it. */
  inject?: D
  /** Called before and after each scenario. It may be async. */
  read(...args: InjectedArguments<D>): unknown
}

/** @internal The name of each probe, by its bean: a function that reads it. */
export const probeNames = new WeakMap<Definition, string>()

/**
 * Adds something to the audit, such as a table or a folder. If `read` gives another result after a scenario than before
 * it, the audit reports that.
 *
 * @example
 * ```ts
 * import { readdirSync } from 'node:fs'
 * import { defineAuditProbe } from 'cucumber-scenario-scope'
 *
 * defineAuditProbe({ name: 'uploads', read: () => readdirSync('uploads') })
 * ```
 */
export function defineAuditProbe<const D extends readonly Injectable[] = readonly []>(
  probe: AuditProbe<D>,
): Declaration {
  const site = new CallSite(defineAuditProbe)
  checkOptions('defineAuditProbe', site, probe, { name: TEXT, inject: LIST, read: FUNCTION })
  const { name, inject = [], read } = probe
  if (!name || !read) throw new DefinitionError(`An audit probe is incomplete (${site}).`, 'give both name and read.')
  // As a bean, its arguments are checked at start-up, and follow a singleton that is built anew.
  const create = (args: unknown[]) => (): unknown => read(...(args as InjectedArguments<D>))
  const recipe: Recipe = { kind: 'factory', inject, declared: read, create }
  const definition = {
    ...definitionOf(token(`the probe ${JSON.stringify(name)}`), recipe, { mutable: true }, site),
    internal: true,
  }
  probeNames.set(definition, name)
  return declareBean(definition)
}
